"""What a job has to say beside its numbers."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Finding:
    """One observation with its advice. Match on `code`, since the wording may change."""

    code: str
    severity: Literal["info", "warn", "fail"]
    message: str
    advice: str


def findings_of(listed: Iterable[dict[str, Any]]) -> tuple[Finding, ...]:
    return tuple(Finding(f["code"], f["severity"], f["message"], f["advice"]) for f in listed)
