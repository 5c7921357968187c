"""Runs clang-tidy on a unity build, and remembers which units were clean.

clang-tidy spends most of its time in Eigen and the standard library, so it is given a folder's
files together. A unit is checked again only when the content of a file that it includes changes,
or the compiler's flags, the checks or clang-tidy itself.
"""

import argparse
import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SETTINGS = ROOT / ".clang-tidy"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "boresight" / "tidy"


@dataclass
class Unit:
    file: Path
    flags: list[str]
    compiler: str

    def sources(self) -> list[Path]:
        """The project's .cpp files in this unit."""
        if self.file.parent.name != "Unity":
            return [self.file]
        return [Path(name) for name in re.findall(r'#include "(.*)"', self.file.read_text())]

    def label(self) -> str:
        first, *rest = self.sources()
        return f"{first.resolve().relative_to(ROOT)}" + (f" and {len(rest)} more" if rest else "")


def read_units(build: Path) -> list[Unit]:
    units = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        compiler, *arguments = shlex.split(entry["command"])
        units.append(Unit(Path(entry["file"]), arguments[: arguments.index("-o")], compiler))
    return units


def run(command: list[str]) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
    )


@functools.cache
def content_hash(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def fingerprint(unit: Unit, tool_version: str) -> str | None:
    """The same for the same code in another checkout. None if the unit does not preprocess."""
    rule = run([unit.compiler, *unit.flags, "-M", str(unit.file)])
    if rule.returncode != 0:
        return None
    included = [Path(name) for name in shlex.split(rule.stdout.replace("\\\n", " "))[1:]]
    files = [file for file in included if file.parent.name != "Unity"]
    hashes = [f"{file} {content_hash(file)}" for file in [*files, SETTINGS, Path(__file__)]]
    text = "\n".join([tool_version, *unit.flags, *hashes]).replace(str(ROOT), "")
    return hashlib.sha256(text.encode()).hexdigest()


def is_clean(unit: Unit, tool_version: str) -> bool:
    key = fingerprint(unit, tool_version)
    if key and (CACHE / key).exists():
        return True
    start = time.monotonic()
    result = run(
        ["clang-tidy", "--quiet", f"--config-file={SETTINGS}", str(unit.file)]
        + ["--", *unit.flags, "-Wno-unknown-warning-option"]
    )
    report = re.sub(r"(?m)^\d+ warnings? .*generated\.\n", "", result.stdout)
    if "redefinition of" in report or "is ambiguous" in report:
        report += "A folder's files are compiled together: their private names must differ.\n"
    if "no matching function for call to '__begin'" in report:
        report += "Clang 14 cannot parse std::views or subrange: use the forms with iterators.\n"
    print(f"{report}clang-tidy: {unit.label()}, {time.monotonic() - start:.0f} s", flush=True)
    if result.returncode == 0 and key:
        try:
            CACHE.mkdir(parents=True, exist_ok=True)
            (CACHE / key).touch()
        except OSError as error:
            print(f"clang-tidy: cannot remember this result: {error}")
    return result.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("build", type=Path, help="holds compile_commands.json")
    parser.add_argument("folders", type=Path, nargs="+")
    arguments = parser.parse_args()

    def is_wanted(file: Path) -> bool:
        return any(file.resolve().is_relative_to(folder.resolve()) for folder in arguments.folders)

    units = [unit for unit in read_units(arguments.build) if any(map(is_wanted, unit.sources()))]
    units.sort(key=lambda unit: -sum(file.stat().st_size for file in unit.sources()))
    tool_version = run(["clang-tidy", "--version"]).stdout
    with ThreadPoolExecutor(arguments.jobs) as pool:
        clean = list(pool.map(lambda unit: is_clean(unit, tool_version), units))
    print(f"clang-tidy: {sum(clean)} of {len(clean)} units are clean")
    return 0 if all(clean) else 1


if __name__ == "__main__":
    sys.exit(main())
