"""Checks docs/findings.md against core/catalogue/, or with --write makes it anew."""

import re
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGE = ROOT / "docs/findings.md"
FIRST = ["calibration", "causes", "detection", "scene", "changes", "odometry", "refit", "recordings", "formats"]

HEAD = """\
# Findings

A verdict is the worst severity among its findings; `info` alone passes. Each finding has a code that
never changes, a message with its figure, and advice. A code that has several measures has a row for
each. Limits on a calibration's errors in pixels are for images up to 1,000 px on the diagonal, and
grow in proportion beyond that.

This page is made from `core/catalogue/` by `python3 tests/structure/findings.py --write`.
"""
COLUMNS = "\n| code | meaning | warn | fail | reason for the limits |\n| --- | --- | --- | --- | --- |\n"
RULE = re.compile(r'((?:^///.*\n)*)inline constexpr Rule (\w+)\{\s*"([^"]+)"([^}]*)\};', re.MULTILINE)


def words(comment: str) -> str:
    return " ".join(re.sub(r"(?m)^/+", "", comment).split())


def row(comment: str, name: str, code: str, numbers: str) -> str:
    meaning, _, reason = words(comment).partition(" Why: ")
    limits = [limit.strip().replace("NAN", "") for limit in numbers.split(",")[1:]] or ["", ""]
    if not meaning or (any(limits) and not reason):
        sys.exit(f"{name} needs a meaning, and a reason after 'Why:' for any limit")
    family = "QUANTITY" if code.endswith("-") else ""
    cells = [f"`{code}{family}`", meaning, *limits, reason[:1].upper() + reason[1:]]
    return "| " + " | ".join(cells) + " |\n"


def sections(header: Path) -> Iterator[str]:
    text = header.read_text()
    parts = re.split(r"(?m)^// # (.*)\n((?://(?: .*)?\n)*)", text)
    if sum(len(RULE.findall(body)) for body in parts[3::3]) != text.count("constexpr Rule "):
        sys.exit(f"{header} has a rule that is outside a section, or not in the usual form")
    for title, introduction, body in zip(parts[1::3], parts[2::3], parts[3::3]):
        yield f"\n## {title}\n"
        for paragraph in filter(None, map(words, re.split(r"(?m)^//\n", introduction))):
            yield "\n" + textwrap.fill(paragraph, 100, break_on_hyphens=False) + "\n"
        yield COLUMNS
        yield from (row(*rule) for rule in RULE.findall(body))


def unused(headers: list[Path]) -> list[str]:
    """The rules that no source names."""
    folders = [f for f in ROOT.iterdir() if (f / "CMakeLists.txt").exists() and f.name != "tests"]
    files = [file for folder in folders for file in folder.rglob("*") if file.suffix in (".h", ".cpp")]
    used = {name for file in files if file not in headers for name in re.findall(r"\bk\w+", file.read_text())}
    return [rule[1] for header in headers for rule in RULE.findall(header.read_text()) if rule[1] not in used]


def main() -> None:
    headers = sorted(ROOT.glob("core/catalogue/*.h"))
    headers.sort(key=lambda header: [*FIRST, header.stem].index(header.stem))
    page = HEAD + "".join(part for header in headers for part in sections(header))
    if sys.argv[1:] == ["--write"]:
        PAGE.write_text(page)
    if PAGE.read_text() != page:
        sys.exit(f"{PAGE} is out of date: run {sys.argv[0]} --write")
    if names := unused(headers):
        sys.exit(f"Nothing uses these rules: {', '.join(names)}")


if __name__ == "__main__":
    main()
