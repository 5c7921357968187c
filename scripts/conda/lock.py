"""Writes linux-64.lock: the newest versions of packages.txt that conda-forge resolves together.

It needs micromamba. Each section lists the packages that it adds to those before it.
"""

import json
import os
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
# The least machine to serve, whichever writes the lock. Ubuntu 20.04 and Debian 11 have glibc 2.31,
# and robots' Atoms and Celerons have no AVX2.
LEAST_MACHINE = {
    "CONDA_OVERRIDE_GLIBC": "2.28",
    "CONDA_OVERRIDE_ARCHSPEC": "x86_64",
    "CONDA_OVERRIDE_CUDA": "",
}
# Each build of this empty package installs on one kind of processor only, so it is not pinned.
PROCESSOR_MARKER = "_x86_64-microarch-level"


def read_sections() -> dict[str, list[str]]:
    sections: dict[str, list[str]] = {}
    for line in (HERE / "packages.txt").read_text().splitlines():
        if line.startswith("["):
            specs = sections.setdefault(line, [])
        elif line and not line.startswith("#"):
            specs.append(line)
    return sections


def solve(specs: list[str]) -> dict[str, Any]:
    """Each package's record, by its name."""
    with tempfile.TemporaryDirectory() as scratch:
        output = subprocess.check_output(
            ["micromamba", "create", "--dry-run", "--json", "--yes", "--prefix", f"{scratch}/env"]
            + ["--platform", "linux-64", "--override-channels", "--channel", "conda-forge", *specs],
            env={**os.environ, **LEAST_MACHINE},
        )
    return {record["name"]: record for record in json.loads(output)["actions"]["LINK"]}


def main() -> None:
    sections = read_sections()
    unlisted = solve([spec for specs in sections.values() for spec in specs])
    unlisted.pop(PROCESSOR_MARKER, None)
    lines = ["# Written by lock.py from packages.txt."]
    for heading, specs in sections.items():
        pins = []
        needed = list(specs)
        while needed:
            if record := unlisted.pop(re.split(r"[ =<>\[]", needed.pop())[0], None):
                pins.append(f"{record['name']}=={record['version']}={record['build']}")
                needed += record["depends"]
        lines += ["", heading, *sorted(pins)]
    (HERE / "linux-64.lock").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
