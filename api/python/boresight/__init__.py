"""Camera-IMU calibration with error bars and a verdict.

    result = boresight.calibrate("run.bag", target="april.yaml")
    print(result.verdict, result.rig.cameras[0].T_cam_imu)
    result.rig.export("openvins", "config")

`T_a_b` maps points from frame b to frame a. Lengths are metres, times are seconds, and stamps are
int64 nanoseconds, with t_imu = t_cam + timeshift. The top-left pixel's centre is (0, 0).
"""

from . import _core
from ._board import Board
from ._commands import calibrate, check, compare, convert, imu_noise, vio
from ._errors import Error, UsageError
from ._findings import Finding
from ._measurements import CameraCorners, Corners, ImuSamples, Measurements
from ._recording import CameraStream, Recording, read_recording
from ._results import CalibrationResult, NoiseResult, Result, Trajectory, VioResult
from ._rig import Camera, Imu, ImuNoise, Rig, load

__version__: str = _core.version

__all__ = [
    "Board",
    "CalibrationResult",
    "Camera",
    "CameraCorners",
    "CameraStream",
    "Corners",
    "Error",
    "Finding",
    "Imu",
    "ImuNoise",
    "ImuSamples",
    "Measurements",
    "NoiseResult",
    "Recording",
    "Result",
    "Rig",
    "Trajectory",
    "UsageError",
    "VioResult",
    "calibrate",
    "check",
    "compare",
    "convert",
    "imu_noise",
    "load",
    "read_recording",
    "vio",
]
