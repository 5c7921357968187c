"""Corners and IMU samples as arrays, which may stand for a recording."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import numpy.typing as npt

from ._arrays import Floats, Integers, floats, rows_of, whole_numbers
from ._errors import UsageError


def require_finite(array: Floats, name: str) -> Floats:
    if not np.isfinite(array).all():
        raise UsageError(name, "some of its numbers are not finite", "Leave those rows out")
    return array


def require_one_length(name: str, **lengths: int) -> None:
    if len(set(lengths.values())) > 1:
        counts = ", ".join(f"{count} {what}" for what, count in lengths.items())
        raise UsageError(name, f"it has {counts}", "Give as many of each")


class Corners:
    """A board's corners in one image.

    Attributes:
        ids: N rows of `Board.points`.
        pixels: N x 2, as u and v. OpenCV's N x 1 x 2 is taken too.
        floating: It is a piece of a checkerboard, whose ids are right only relative to each other.
    """

    def __init__(self, ids: npt.ArrayLike, pixels: npt.ArrayLike, floating: bool = False) -> None:
        self.ids: Integers = whole_numbers(ids, "ids", "the rows of the board's points")
        self.pixels: Floats = require_finite(rows_of(pixels, 2, "pixels").reshape(-1, 2), "pixels")
        self.floating = floating
        require_one_length("Corners", ids=len(self.ids), pixels=len(self.pixels))

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<{len(self)} Corners>"


def corners_of(ids: bytearray, pixels: bytearray, floating: bool) -> Corners:
    return Corners(np.frombuffer(ids, np.int32), floats(pixels, -1, 2), floating)


@dataclass(frozen=True)
class CameraCorners:
    """One camera's image size, and its views of the board.

    `views` maps stamps in nanoseconds to corners. For stills it may be a list instead, in which
    the views that several cameras took together have the same place. A view may be empty.
    """

    width: int
    height: int
    views: Mapping[int, Corners] | Sequence[Corners]

    def _write(self, folder: Path) -> None:
        if isinstance(self.views, Mapping):
            stamps = whole_numbers(list(self.views), "stamps", "nanoseconds").tolist()
            views = dict(zip(stamps, self.views.values()))
        else:
            views = {place * 10**9: view for place, view in enumerate(self.views)}
        if not any(map(len, views.values())):
            raise UsageError(folder.name, "it has no corners", "Give views that show the board")
        timed = json.dumps(isinstance(self.views, Mapping))
        (folder / "sensor.yaml").write_text(
            f"resolution: [{self.width}, {self.height}]\ntimed: {timed}\n"
        )
        with open(folder / "corners.csv", "w") as table, open(folder / "frames.csv", "w") as frames:
            table.write("#timestamp [ns],corner_id,u [px],v [px]\n")
            frames.write("#timestamp [ns],floating\n")
            for stamp, view in sorted(views.items()):
                frames.write(f"{stamp},{int(view.floating)}\n")
                for corner, (u, v) in zip(view.ids.tolist(), view.pixels.tolist()):
                    table.write(f"{stamp},{corner},{u!r},{v!r}\n")


class ImuSamples:
    """An IMU's readings. It may stand for a table of them.

    Attributes:
        stamps: N nanoseconds.
        gyro: N x 3 angular rates in rad/s.
        accel: N x 3 specific forces in m/s^2, which at rest are +g upwards.
    """

    def __init__(
        self, stamps: npt.ArrayLike, gyro: npt.ArrayLike, accel: npt.ArrayLike, topic: str = ""
    ) -> None:
        self.stamps: Integers = whole_numbers(stamps, "stamps", "nanoseconds")
        self.gyro: Floats = require_finite(rows_of(gyro, 3, "gyro").reshape(-1, 3), "gyro")
        self.accel: Floats = require_finite(rows_of(accel, 3, "accel").reshape(-1, 3), "accel")
        self.topic = topic
        require_one_length(
            "ImuSamples", stamps=len(self.stamps), rates=len(self.gyro), forces=len(self.accel)
        )

    def __len__(self) -> int:
        return len(self.stamps)

    def __repr__(self) -> str:
        return f"<{len(self)} ImuSamples>"

    def _store(self, folder: Path) -> list[Path]:
        with open(folder / "data.csv", "w") as table:
            table.write(
                "#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],"
                "a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]\n"
            )
            for stamp, rate, force in zip(self.stamps, self.gyro, self.accel):
                table.write(",".join(map(repr, [int(stamp), *rate.tolist(), *force.tolist()])) + "\n")
        return [folder / "data.csv"]


@dataclass(frozen=True)
class Measurements:
    """The caller's own corners and samples. It may stand for a recording, and needs a `target`."""

    cameras: Sequence[CameraCorners]
    imus: Sequence[ImuSamples] = ()

    def _store(self, folder: Path) -> list[Path]:
        # As a recording, so that they pass through every check that one does.
        if not self.cameras:
            raise UsageError("Measurements", "it has no camera", "Give a CameraCorners for each")
        for index, camera in enumerate(self.cameras):
            (own := folder / f"cam{index}").mkdir()
            camera._write(own)
        for index, imu in enumerate(self.imus):
            (own := folder / f"imu{index}").mkdir()
            imu._store(own)
            if imu.topic:
                topic = json.dumps(imu.topic, ensure_ascii=False)
                (own / "sensor.yaml").write_text(f"rostopic: {topic}\n", "utf-8")
        return [folder]
