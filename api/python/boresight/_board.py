"""Boards, and finding them in images."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt

from . import _core
from ._arrays import Floats, constant
from ._errors import UsageError
from ._measurements import Corners, corners_of
from ._running import PathLike, encoded_path, scratch_folder


class Board:
    """A board, or a set of them that are told apart by their ids. It may stand for a target file.

    Each is given as Kalibr's target file, or as a mapping with that file's keys.

    Attributes:
        points: N x 3 corners in metres, each in its own board's frame. An id is a row of it.
    """

    def __init__(self, *targets: PathLike | Mapping[str, Any]) -> None:
        with scratch_folder() as folder:
            files = []
            for index, target in enumerate(targets):
                if isinstance(target, Mapping):
                    file = folder / f"target{index}"
                    file.write_text(json.dumps(dict(target), default=lambda value: value.item()))
                    target = file
                files.append(encoded_path(target))
            self._boards = _core.Boards(files)
        self.points: Floats = constant(self._boards.points(), -1, 3)

    def detect(self, image: npt.ArrayLike) -> Corners:
        """The corners in an image of uint8 or uint16, which are none if no board is found.

        The image is H x W, or H x W x 3 or 4, of which the green channel is used.
        """
        array: npt.NDArray[Any] = np.asarray(image)
        if array.ndim == 3 and array.shape[2] in (1, 3, 4):
            array = array[:, :, min(1, array.shape[2] - 1)]
        if array.ndim != 2 or array.size == 0 or array.dtype.kind != "u" or array.itemsize > 2:
            raise UsageError(
                "image",
                f"it is {array.dtype} of shape {array.shape}",
                "Give uint8 or uint16, of H x W or H x W x 3",
            )
        native = np.ascontiguousarray(array, array.dtype.newbyteorder("="))
        return corners_of(*self._boards.detect(native))

    def __repr__(self) -> str:
        return f"<Board: {self._boards.describe()}>"

    def _store(self, folder: Path) -> list[Path]:
        files = []
        for index, text in enumerate(self._boards.files()):
            files.append(folder / f"target{index}.yaml")
            files[-1].write_text(text)
        return files
