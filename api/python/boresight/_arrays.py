"""Arrays to and from the compiled part."""

from typing import Any

import numpy as np
import numpy.typing as npt

from ._errors import UsageError

Floats = npt.NDArray[np.float64]
Integers = npt.NDArray[np.int64]


def floats(packed: bytearray, *shape: int) -> Floats:
    return np.frombuffer(packed, np.float64).reshape(shape)


def constant(packed: bytearray, *shape: int) -> Floats:
    """For an object that does not change: a write to the array would silently do nothing to it."""
    array = floats(packed, *shape)
    array.flags.writeable = False
    return array


def rows_of(given: npt.ArrayLike, width: int, name: str) -> Floats:
    """Packed, with any leading axes."""
    array = np.ascontiguousarray(given, np.float64)
    if array.shape == (0,):
        return array.reshape(0, width)
    if array.shape[-1] != width:
        raise UsageError(name, f"its shape is {array.shape}", f"Give an array of N x {width}")
    return array


def whole_numbers(given: npt.ArrayLike, name: str, meaning: str) -> Integers:
    """Floats are refused: they are usually seconds, and cannot hold a date's nanoseconds."""
    array: npt.NDArray[Any] = np.asarray(given)
    if array.size > 0 and array.dtype.kind not in "iu":
        raise UsageError(name, f"they are of type {array.dtype}", f"Give {meaning} as integers")
    return array.astype(np.int64).reshape(-1)
