"""What every command's result has."""

import json
from pathlib import Path
from typing import Any, Literal

from ._findings import Finding, findings_of


class Result:
    """A job's outcome. A verdict of "fail" is a result and no exception, so look at it.

    Attributes:
        verdict: "pass", "warn" or "fail".
        findings: The reasons for the verdict, each with its advice.
        summary: The whole of summary.json.
        report: The text of report.html, or None if the command makes none.
        folder: Where the files were written, or None if no `output` was given.

    `str(result)` is what the command would have printed.
    """

    def __init__(self, files: Path, text: str, folder: Path | None) -> None:
        self.summary: dict[str, Any] = json.loads((files / "summary.json").read_bytes())
        self.verdict: Literal["pass", "warn", "fail"] = self.summary["verdict"]
        self.findings: tuple[Finding, ...] = findings_of(self.summary["findings"])
        self.report: str | None = None
        # A folder of the caller's may hold the report of another command.
        if "input_format" not in self.summary:
            self.report = (files / "report.html").read_text("utf-8", "replace")
        self.folder = folder
        self._text = text

    def __str__(self) -> str:
        return self._text.rstrip("\n")

    def __repr__(self) -> str:
        codes = ", ".join(f.code for f in self.findings if f.severity != "info")
        return f"<{type(self).__name__} {self.verdict}{': ' + codes if codes else ''}>"
