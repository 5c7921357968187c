"""Runs one of the program's commands in this process, with keywords for its options."""

import contextlib
import numbers
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Protocol, TypeVar, Union, runtime_checkable

from . import _core
from ._errors import Error, UsageError

PathLike = Union[str, "os.PathLike[str]"]
OnProgress = Callable[[str, float], object]
Outcome = TypeVar("Outcome")

MOST_THREADS = 256
POSITIONAL = {"inputs": "INPUT", "calibration": "CALIB"}


@runtime_checkable
class Storable(Protocol):
    """Stands where a command takes a path."""

    def _store(self, folder: Path) -> list[Path]:
        """Writes itself into an empty folder, and returns the paths to give in its place."""


def option_name(keyword: str) -> str:
    return POSITIONAL.get(keyword) or "--" + keyword.rstrip("_").replace("_", "-")


def encoded_path(path: PathLike) -> bytes:
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise UsageError(repr(path), "it holds a null character", "Check where it came from")
    return encoded


def words_of(keyword: str, value: Any, scratch: Path | None) -> list[bytes]:
    if isinstance(value, (str, os.PathLike)):
        return [encoded_path(value)]
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return [str(value).encode()]
    if isinstance(value, Storable) and scratch is not None:
        folder = scratch / keyword
        while folder.exists():
            folder = folder.with_name(folder.name + "+")
        folder.mkdir()
        return [os.fsencode(path) for path in value._store(folder)]
    if isinstance(value, Mapping) and keyword == "heights":
        return [f"{sensor}={height}".encode() for sensor, height in value.items()]
    if isinstance(value, Iterable) and not isinstance(value, (bytes, Mapping)):
        return [word for item in value for word in words_of(keyword, item, scratch)]
    raise TypeError(f"{keyword} cannot be of type {type(value).__name__}")


def given_options(
    keywords: Mapping[str, Any], scratch: Path | None = None
) -> list[tuple[str, list[bytes]]]:
    """None, False and an empty list all leave an option out."""
    given: list[tuple[str, list[bytes]]] = []
    for keyword, value in keywords.items():
        if value is True:
            given.append((option_name(keyword), []))
        elif value is not None and value is not False:
            if words := words_of(keyword, value, scratch):
                given.append((option_name(keyword), words))
    return given


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    """It is gone by the time that an error is read, so the error does not name it."""
    with tempfile.TemporaryDirectory(prefix="boresight-") as name:
        try:
            yield Path(name)
        except Error as error:
            parts = (error.place, error.cause, error.remedy)
            raise type(error)(*(part.replace(name + os.sep, "") for part in parts)) from None


def run(
    command: str, keywords: dict[str, Any], read: Callable[[Path, str, Path | None], Outcome]
) -> Outcome:
    """`read` takes the folder of the results, the printed text, and the caller's own folder."""
    options = dict(keywords)
    threads, progress, output = (options.pop(key, None) for key in ("threads", "progress", "output"))
    if threads is not None and not 1 <= threads <= MOST_THREADS:
        raise UsageError("threads", f"it is {threads}", f"Give a number from 1 to {MOST_THREADS}")
    with scratch_folder() as scratch:
        folder = scratch / "results" if output is None else output
        given = given_options({**options, "output": folder}, scratch)
        text = _core.run_command(command, given, threads or 0, progress)
        if output is None:
            text = text[: text.rfind("Wrote into ")]
        return read(Path(folder), text, None if output is None else Path(output))
