"""Recordings as arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt

from . import _core
from ._arrays import Integers, floats
from ._errors import Error
from ._findings import Finding, findings_of
from ._measurements import Corners, ImuSamples, corners_of
from ._running import OnProgress, PathLike, given_options

Image = npt.NDArray[np.unsignedinteger[Any]]


class CameraStream:
    """One camera's frames. Images are read when they are asked for, so memory does not grow.

    Attributes:
        stamps: Nanoseconds, one for each frame, in rising order.
        timed: If False, the frames are stills, whose stamps give only their order.
        has_images: If False, the recording holds corners or tracks in their place.
        views: Those corners, by stamp.
    """

    def __init__(self, recording: _core.Recording, index: int, fields: dict[str, Any]) -> None:
        self._recording = recording
        self._index = index
        self.name: str = fields["name"]
        self.topic: str = fields["topic"]
        self.width: int = fields["width"]
        self.height: int = fields["height"]
        self.stamps: Integers = np.frombuffer(fields["stamps"], np.int64)
        self.timed: bool = fields["timed"]
        self.has_images: bool = fields["has_images"]
        self.views: dict[int, Corners] = {
            stamp: corners_of(*view) for stamp, view in fields["views"].items()
        }

    def image(self, frame: int) -> Image:
        """A frame's grey image, as H x W uint8 or uint16. A video is quickest to read in order."""
        if not self.has_images:
            raise Error(self.name, "it has no images", "Its corners, if any, are in `views`")
        pixels, rows, columns, depth = self._recording.image(self._index, range(len(self))[frame])
        image: Image = np.frombuffer(pixels, f"u{depth}").reshape(rows, columns)
        return image

    def __len__(self) -> int:
        return len(self.stamps)

    def __iter__(self) -> Iterator[tuple[int, Image]]:
        """Each frame's stamp and image."""
        for frame, stamp in enumerate(self.stamps.tolist()):
            yield stamp, self.image(frame)

    def __repr__(self) -> str:
        return f"<CameraStream {self.topic}: {len(self)} frames of {self.width} x {self.height}>"


@dataclass(frozen=True)
class Recording:
    """A recording's streams in SI units, and findings on what was skipped or assumed."""

    cameras: tuple[CameraStream, ...]
    imus: tuple[ImuSamples, ...]
    findings: tuple[Finding, ...]


def read_recording(
    *inputs: PathLike,
    topics: str | Sequence[str] | None = None,
    imu_data: PathLike | None = None,
    stamps: PathLike | Sequence[PathLike] | None = None,
    side_by_side: bool = False,
    from_: float | None = None,
    to: float | None = None,
    rate: float | None = None,
    progress: OnProgress | None = None,
) -> Recording:
    """Opens a bag, a video or a folder, as `calibrate` would with the same keywords."""
    options = dict(locals())
    del options["progress"]
    opened = _core.Recording(given_options(options), progress)
    fields = opened.fields()
    return Recording(
        tuple(CameraStream(opened, index, own) for index, own in enumerate(fields["cameras"])),
        tuple(
            ImuSamples(
                np.frombuffer(own["stamps"], np.int64),
                floats(own["gyro"], -1, 3),
                floats(own["accel"], -1, 3),
                own["topic"],
            )
            for own in fields["imus"]
        ),
        findings_of(fields["findings"]),
    )
