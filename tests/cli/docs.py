"""The manual's examples run, and its links and flags exist. Usage: docs.py BORESIGHT"""

import os
import re
import subprocess
import sys
import tempfile
import unittest
from functools import cache
from pathlib import Path

PROGRAM = Path(sys.argv.pop(1)).resolve()
ROOT = Path(__file__).resolve().parents[2]
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]


def blocks(page: Path, language: str) -> str:
    return "".join(re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text()))


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}


@cache
def flags_of(command: str) -> set[str]:
    return set(re.findall(r"--[\w-]+", subprocess.getoutput(f"'{PROGRAM}' {command} --help")))


class Manual(unittest.TestCase):
    def test_the_tutorial_and_the_python_page_run_and_pass(self) -> None:
        environment = {
            **os.environ,
            "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}",
            "PYTHONPATH": str(PROGRAM.parents[1] / "python"),
        }
        with tempfile.TemporaryDirectory() as folder:
            for command, passes in [
                (["bash", "-ec", blocks(ROOT / "docs/tutorial.md", "sh")], 7),
                ([sys.executable, "-Bc", blocks(ROOT / "docs/python.md", "python")], 1),
            ]:
                printed = subprocess.check_output(command, cwd=folder, env=environment, text=True)
                self.assertGreaterEqual(printed.count("Verdict: pass"), passes, printed)
                self.assertNotIn("Verdict: fail", printed)

    def test_every_link_leads_somewhere(self) -> None:
        for page in PAGES:
            for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
                with self.subTest(page=page.name, link=f"{file}#{anchor}"):
                    goal = page.parent / file if file else page
                    self.assertTrue(goal.exists())
                    self.assertTrue(not anchor or anchor in anchors(goal))

    def test_every_command_has_the_flags_that_it_is_shown_with(self) -> None:
        for page in PAGES:
            pattern = r"(?m)^(?:boresight|scripts/run) (?!gui\b|python\b)([a-z][a-z-]*)([^#\n]*)"
            for command, words in re.findall(pattern, blocks(page, "sh")):
                with self.subTest(page=page.name, command=command + words):
                    self.assertLessEqual(set(re.findall(r" (--[\w-]+)", words)), flags_of(command))


if __name__ == "__main__":
    unittest.main()
