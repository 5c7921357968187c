"""A calibration: cameras that project, IMUs, and the transforms between them."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt

from . import _core
from ._arrays import Floats, constant, floats, rows_of
from ._findings import Finding, findings_of
from ._running import PathLike, encoded_path, run, scratch_folder
from ._summary import Result


@dataclasses.dataclass(frozen=True)
class ImuNoise:
    """Continuous-time densities under Kalibr's names. It may stand for an imu.yaml."""

    gyroscope_noise_density: float  # rad/s/sqrt(Hz)
    gyroscope_random_walk: float  # rad/s^2/sqrt(Hz)
    accelerometer_noise_density: float  # m/s^2/sqrt(Hz)
    accelerometer_random_walk: float  # m/s^3/sqrt(Hz)
    update_rate: float  # Hz

    @staticmethod
    def read(path: PathLike) -> "ImuNoise | None":
        """From Kalibr's imu.yaml. None if the file states no noise."""
        numbers = _core.load_imu_noise(encoded_path(path))
        return ImuNoise(*numbers) if numbers else None

    def _store(self, folder: Path) -> list[Path]:
        lines = (f"{key}: {float(value)!r}\n" for key, value in dataclasses.asdict(self).items())
        (folder / "imu.yaml").write_text("".join(lines))
        return [folder / "imu.yaml"]


@dataclasses.dataclass(frozen=True, eq=False)
class Imu:
    """One IMU of a rig. The first is the rig's body, and t_first = t_own + timeshift."""

    name: str
    topic: str
    noise: ImuNoise | None
    T_imu_body: Floats
    timeshift: float


@dataclasses.dataclass(frozen=True, eq=False)
class Camera:
    """One camera of a rig. Its frame has x right, y down and z ahead.

    Attributes:
        model: The lens model, as `models` names it: "pinhole-radtan".
        parameters: fx, fy, cx, cy and then the model's own, as `parameter_names` lists them.
        T_cam_body: 4 x 4. The body is the first IMU, or with no IMU the first camera.
        T_cam_imu: The same, or None if the rig has no IMU.
        timeshift: Seconds, with t_imu = t_cam + timeshift, or None if the rig has no IMU.
        line_delay: Of a rolling shutter, the seconds from one row to the next; otherwise 0.
    """

    name: str
    topic: str
    width: int
    height: int
    model: str
    parameter_names: tuple[str, ...] = dataclasses.field(repr=False)
    parameters: Floats
    T_cam_body: Floats = dataclasses.field(repr=False)
    T_cam_imu: Floats | None
    timeshift: float | None
    line_delay: float
    _calibration: _core.Calibration = dataclasses.field(repr=False)
    _index: int = dataclasses.field(repr=False)

    def project(self, points: npt.ArrayLike) -> Floats:
        """N x 3 points in this camera's frame to N x 2 pixels, which may lie outside the image.

        A pixel is NaN where the lens does not hold, as behind a pinhole. Any leading axes will do.
        """
        rows = rows_of(points, 3, "points")
        return floats(self._calibration.project(self._index, rows), *rows.shape[:-1], 2)

    def unproject(self, pixels: npt.ArrayLike) -> Floats:
        """N x 2 pixels to N x 3 unit rays. A ray is NaN if no point projects to its pixel."""
        rows = rows_of(pixels, 2, "pixels")
        return floats(self._calibration.unproject(self._index, rows), *rows.shape[:-1], 3)


class Rig:
    """Sensors that are bolted together. It never changes, and may stand for a calibration file.

    Attributes:
        cameras, imus: In the file's order.
        is_metric: If False, nothing gave the rig a size, and its lengths have no unit.
        covariance, covariance_names: Of all that was estimated; empty if the file has none.
        findings: What in the file was left out, or had to be assumed.
    """

    def __init__(self, calibration: _core.Calibration) -> None:
        fields = calibration.fields()
        self._calibration = calibration
        self.imus: tuple[Imu, ...] = tuple(map(self._imu, fields["imus"]))
        self.cameras: tuple[Camera, ...] = tuple(
            self._camera(index, own) for index, own in enumerate(fields["cameras"])
        )
        self.is_metric: bool = fields["is_metric"]
        self.covariance_names: tuple[str, ...] = tuple(fields["covariance_names"])
        size = len(self.covariance_names)
        self.covariance: Floats = constant(fields["covariance"], size, size)
        self.findings: tuple[Finding, ...] = findings_of(fields["findings"])

    def T_a_b(self, a: int, b: int) -> Floats:
        """The 4 x 4 transform that maps points from camera b to camera a."""
        return self.cameras[a].T_cam_body @ np.linalg.inv(self.cameras[b].T_cam_body)

    def export(self, to: str | Sequence[str], output: PathLike) -> Result:
        """Writes another tool's files into a folder, as `convert` does.

        The result's findings say what the format has no place for.
        """
        return run("convert", {"calibration": self, "to": to, "output": output}, Result)

    def __repr__(self) -> str:
        cameras = (f"{c.name}: {c.model} {c.width} x {c.height}" for c in self.cameras)
        return f"<Rig {', '.join([*cameras, *(imu.name for imu in self.imus)])}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _rig_of_yaml, (self._calibration.yaml(),)

    def _store(self, folder: Path) -> list[Path]:
        (folder / "calibration.yaml").write_bytes(self._calibration.yaml())
        return [folder / "calibration.yaml"]

    @staticmethod
    def _imu(own: dict[str, Any]) -> Imu:
        noise = ImuNoise(*own["noise"]) if own["noise"] else None
        pose = constant(own["T_imu_body"], 4, 4)
        return Imu(own["name"], own["topic"], noise, pose, own["timeshift"])

    def _camera(self, index: int, own: dict[str, Any]) -> Camera:
        pose = constant(own["T_cam_body"], 4, 4)
        return Camera(
            name=own["name"],
            topic=own["topic"],
            width=own["width"],
            height=own["height"],
            model=own["model"],
            parameter_names=tuple(own["parameter_names"]),
            parameters=constant(own["parameters"], -1),
            T_cam_body=pose,
            T_cam_imu=pose if self.imus else None,
            timeshift=own["timeshift"] if self.imus else None,
            line_delay=own["line_delay"],
            _calibration=self._calibration,
            _index=index,
        )


def load(path: PathLike, *more: PathLike, imu: PathLike | None = None) -> Rig:
    """Reads a calibration in any format that `convert` reads: a file, a folder or a bag.

    Several paths are the files of one rig's cameras. `imu` is Kalibr's imu.yaml.
    """
    paths = [encoded_path(each) for each in (path, *more)]
    return Rig(_core.load_calibration(paths, encoded_path(imu or "")))


def _rig_of_yaml(text: bytes) -> Rig:
    with scratch_folder() as folder:
        (folder / "calibration.yaml").write_bytes(text)
        return load(folder / "calibration.yaml")
