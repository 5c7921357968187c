"""The program's commands as functions. Each keyword is the command's option of that name."""

from collections.abc import Mapping, Sequence
from typing import Literal, Union

from ._board import Board
from ._measurements import ImuSamples, Measurements
from ._results import CalibrationResult, NoiseResult, Result, VioResult
from ._rig import ImuNoise, Rig
from ._running import OnProgress, PathLike, run

Words = Union[str, Sequence[str]]
Paths = Union[PathLike, Sequence[PathLike]]
Input = Union[PathLike, Measurements]
Calibration = Union[PathLike, Rig]
Noise = Union[PathLike, ImuNoise]
Choice = Literal["auto", "on", "off"]


def calibrate(
    *inputs: Input,
    target: Paths | Board | None = None,
    no_board: bool = False,
    imu: Noise | None = None,
    no_imu: bool = False,
    models: Words | None = None,
    cams: Calibration | None = None,
    topics: Words | None = None,
    imu_data: PathLike | ImuSamples | None = None,
    stamps: Paths | None = None,
    side_by_side: bool = False,
    from_: float | None = None,
    to: float | None = None,
    rate: float | None = None,
    with_: Input | Sequence[Input] | None = None,
    poses: PathLike | None = None,
    odometry: PathLike | None = None,
    heights: Mapping[str, float | str] | Words | None = None,
    urdf: PathLike | None = None,
    board_shape: Literal["auto", "perfect", "estimate"] | None = None,
    scene: Choice | None = None,
    rolling_shutter: Choice | None = None,
    pupil_shift: Choice | None = None,
    imu_models: Words | None = None,
    more_imus: Sequence[Noise] | None = None,
    clock_drift: Choice | None = None,
    clock_refit: Choice | None = None,
    images: Literal["plain", "inverted", "faint"] | None = None,
    whole_boards: bool = False,
    second_look: Choice | None = None,
    drop: Words | None = None,
    export: Words | None = None,
    output: PathLike | None = None,
    threads: int | None = None,
    progress: OnProgress | None = None,
) -> CalibrationResult:
    """Calibrates all that a recording allows: the lenses, the rig, and the cameras to the IMU.

    Args:
        inputs: A bag, a video, a folder or `Measurements`. Several are the sensors of one rig.
        target: The board. If absent: the recording's target.yaml, a recognised board, or the scene.
        imu: The IMU's noise. If absent, it is measured from the recording.
        models: A lens model for each camera, or one for all. If absent, the data choose.
        cams: A calibration whose lenses and relative poses are kept.
        from_, to: The seconds into the recording at which to begin and to end.
        with_: Further recordings of the same rig, which are solved with it.
        output: A folder for the files. Without it, none is left on the disk.
        threads: The default is one for each core. The result is the same on any number.
        progress: Called on this thread with a stage's name and its fraction, from 0 to 1. If it
            raises, or on Ctrl-C, the job stops and writes nothing.

    `boresight calibrate --help` describes the other keywords.

    Raises:
        Error: The input cannot be used. A poor calibration is no error, but the verdict "fail".
    """
    return run("calibrate", locals(), CalibrationResult)


def check(
    calibration: Calibration,
    *inputs: Input,
    target: Paths | Board | None = None,
    no_board: bool = False,
    imu: Noise | None = None,
    topics: Words | None = None,
    imu_data: PathLike | ImuSamples | None = None,
    stamps: Paths | None = None,
    side_by_side: bool = False,
    from_: float | None = None,
    to: float | None = None,
    rate: float | None = None,
    with_: Input | Sequence[Input] | None = None,
    poses: PathLike | None = None,
    odometry: PathLike | None = None,
    heights: Mapping[str, float | str] | Words | None = None,
    urdf: PathLike | None = None,
    limits: PathLike | None = None,
    max_rotation_deg: float | None = None,
    max_translation_mm: float | None = None,
    max_timeshift_ms: float | None = None,
    max_focal_length_percent: float | None = None,
    max_principal_point_deg: float | None = None,
    max_stereo_rotation_deg: float | None = None,
    max_stereo_translation_mm: float | None = None,
    max_readout_ms: float | None = None,
    max_clock_drift_ppm: float | None = None,
    max_imu_rotation_deg: float | None = None,
    max_imu_translation_mm: float | None = None,
    max_imu_timeshift_ms: float | None = None,
    max_gyro_matrix_percent: float | None = None,
    max_accel_matrix_percent: float | None = None,
    max_g_sensitivity_deg_s_g: float | None = None,
    max_size_effect_mm: float | None = None,
    max_rms_px: float | None = None,
    output: PathLike | None = None,
    threads: int | None = None,
    progress: OnProgress | None = None,
) -> Result:
    """Tests whether a calibration still fits its rig, on a recording with a board or without.

    The verdict is "fail" if a refit would move anything by more than its limit, which the `max_`
    keywords or a file of `limits` set. The other keywords are as in `calibrate`.
    """
    return run("check", locals(), Result)


def compare(
    *calibration: Calibration,
    output: PathLike | None = None,
    threads: int | None = None,
    progress: OnProgress | None = None,
) -> Result:
    """Says how two calibrations differ, or which of a fleet's are odd.

    The differences are in `summary["cameras"][i]["changes"]`, or for a fleet under "spread".
    """
    return run("compare", locals(), Result)


def vio(
    calibration: Calibration,
    *inputs: PathLike,
    imu: Noise | None = None,
    estimator: str | None = None,
    loop_closure: bool = False,
    no_imu: bool = False,
    cameras: Words | None = None,
    truth: PathLike | None = None,
    poses: PathLike | None = None,
    topics: Words | None = None,
    imu_data: PathLike | ImuSamples | None = None,
    stamps: Paths | None = None,
    side_by_side: bool = False,
    from_: float | None = None,
    to: float | None = None,
    rate: float | None = None,
    output: PathLike | None = None,
    threads: int | None = None,
    progress: OnProgress | None = None,
) -> VioResult:
    """Runs visual-inertial odometry on a calibration, and says whether the calibration holds.

    With ground truth, in the recording or as `truth`, `summary["ate_m"]` is the error. The keywords
    that `boresight vio --help` does not describe are as in `calibrate`.
    """
    return run("vio", locals(), VioResult)


def convert(
    *calibration: Calibration,
    to: Words,
    output: PathLike,
    imu: Noise | None = None,
    cameras: Words | None = None,
    mode: str | None = None,
    crop: str | None = None,
    scale: str | float | None = None,
    turn: Literal[0, 90, 180, 270] | None = None,
    amend: PathLike | None = None,
) -> Result:
    """Writes a calibration in another tool's format, such as "kalibr", "openvins" or "ros".

    `crop`, `scale` and `turn` adapt it to another video mode. The result's findings say what the
    format has no place for.
    """
    return run("convert", locals(), Result)


def imu_noise(
    *inputs: PathLike | ImuSamples,
    imu: Noise | None = None,
    stated_rate: float | None = None,
    topics: Words | None = None,
    from_: float | None = None,
    to: float | None = None,
    output: PathLike | None = None,
    threads: int | None = None,
    progress: OnProgress | None = None,
) -> NoiseResult:
    """Measures an IMU's noise by Allan analysis, from a log of it at rest.

    The result's `noise` can be given to `calibrate` as `imu`. The keywords are as there.
    """
    return run("imu-noise", locals(), NoiseResult)
