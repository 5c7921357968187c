"""The results of the commands that give more than a verdict."""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np

from ._arrays import Floats, Integers
from ._rig import ImuNoise, Rig, load
from ._summary import Result

__all__ = ["CalibrationResult", "NoiseResult", "Result", "Trajectory", "VioResult"]


class CalibrationResult(Result):
    """Also has `rig`, the calibration with its covariance."""

    def __init__(self, files: Path, text: str, folder: Path | None) -> None:
        super().__init__(files, text, folder)
        self.rig: Rig = load(files / "calibration.yaml")


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The IMU's poses in the world: N stamps, N x 3 positions, and N x 4 quaternions as x y z w."""

    stamps: Integers
    positions: Floats
    quaternions: Floats


class VioResult(Result):
    """Also has `trajectory`, which is empty if the estimator never started."""

    def __init__(self, files: Path, text: str, folder: Path | None) -> None:
        super().__init__(files, text, folder)
        lines = (files / "trajectory.txt").read_text().splitlines()
        rows = [line.split() for line in lines if line and not line.startswith("#")]
        stamps = np.array([int(Decimal(row[0]).scaleb(9)) for row in rows], np.int64)
        poses = np.array([row[1:8] for row in rows], np.float64).reshape(-1, 7)
        self.trajectory = Trajectory(stamps, poses[:, :3], poses[:, 3:])


class NoiseResult(Result):
    """Also has `noise`, as in imu.yaml, or None if the log gave none."""

    def __init__(self, files: Path, text: str, folder: Path | None) -> None:
        super().__init__(files, text, folder)
        self.noise: ImuNoise | None = None
        if "gyroscope" in self.summary:
            self.noise = ImuNoise.read(files / "imu.yaml")
