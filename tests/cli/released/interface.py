"""What users script against stays: flags, the keys of summary.json, and finding codes.

The lists beside this file hold what has been released. No line is ever removed from them, and
what is not in them yet is allowed.

Usage: interface.py [--print] flags PROGRAM
       interface.py [--print] keys PROGRAM
       interface.py [--print] summary CASE FILE    for a slow run that another test has made
       interface.py codes
--print shows what there is, in the form of the list, in place of checking it.
"""

import json
import math
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
KALIBR_PROGRAMS = [
    "kalibr_bagcreater",
    "kalibr_bagextractor",
    "kalibr_calibrate_cameras",
    "kalibr_calibrate_imu_camera",
    "kalibr_calibrate_rs_cameras",
    "kalibr_create_target_pdf",
]
# Their summaries come from calibrate_test.cpp and odometry_test.cpp.
SLOW_CASES = {"demo", "vio-all-estimators"}
FIRST_STAMP = 1_700_000_000 * 10**9


def released(name: str) -> set[str]:
    return set((HERE / name).read_text().splitlines())


def flags(program: Path) -> Iterator[str]:
    """Lines of "command argument": flags, positional arguments, and "flag=choice"."""

    def help_of(command: str) -> str:
        first, *rest = command.split()
        words = [str(program.with_name(first)), *rest, "--help"]
        return subprocess.run(words, capture_output=True, text=True).stdout

    listing = help_of("boresight").split("Commands:\n")[1].split("\n\n")[0]
    commands = [f"boresight {name}" for name in re.findall(r"(?m)^  (\S+)", listing)]
    for command in ["boresight", *commands, *KALIBR_PROGRAMS]:
        options = re.split(r"(?m)^(?:Commands|Examples?):", help_of(command))[0]
        for names in re.findall(r"(?m)^  (\S+)", options):
            yield from (f"{command} {name}" for name in names.split(","))
    script = subprocess.run([program, "--generate", "bash"], capture_output=True, text=True).stdout
    for name, flag, choices in re.findall(r"'(\S+) (\S+)'\) choices='(.*)'", script):
        command = name if name in ["boresight", *KALIBR_PROGRAMS] else f"boresight {name}"
        yield from (f"{command} {flag}={choice}" for choice in choices.split())


def paths(value: object, path: str = "") -> Iterator[str]:
    """Of all keys, as in ".cameras[].sigma"."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from paths(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from paths(inner, path + "[]")


def summary_keys(case: str, file: Path) -> Iterator[str]:
    """Lines of "case path". A finding's keys are taken from one run that must raise one."""
    for path in paths(json.loads(file.read_text())):
        if case == "imu-noise" or not path.startswith(".findings[]"):
            yield f"{case} {path}"


def write_imu_table(file: Path, rate_hz: int, samples: list[list[float]]) -> None:
    noise = random.Random(1)
    with file.open("w") as table:
        for i, sample in enumerate(samples):
            noisy = [x + noise.gauss(0, 0.002 if k < 3 else 0.02) for k, x in enumerate(sample)]
            print(FIRST_STAMP + i * 10**9 // rate_hz, *noisy, sep=",", file=table)


def write_imu_at_rest(file: Path) -> None:
    """With a vibration and a bump."""
    samples = [[0, 0, 0, 0.05 * math.sin(i), 0, 9.81] for i in range(24_000)]
    for sample in samples[9000:9040]:
        sample[4] = 2
    write_imu_table(file, 200, samples)


def write_imu_in_poses(file: Path) -> None:
    """It rests for 3 s, and then turns for 2 s about one of its axes."""
    angles = random.Random(2)
    up = [0.0, 0.0, 9.81]
    samples: list[list[float]] = []
    for pose in range(36):
        axis, a, b = pose % 3, (pose + 1) % 3, (pose + 2) % 3
        angle = angles.uniform(1, 2)
        radius, start = math.hypot(up[a], up[b]), math.atan2(up[b], up[a])
        for i in range(500):
            phase = 2 * math.pi * max(0, i - 300) / 200
            now = start - angle * (phase - math.sin(phase)) / (2 * math.pi)
            up[a], up[b] = radius * math.cos(now), radius * math.sin(now)
            rate = angle * (1 - math.cos(phase)) / 2
            samples.append([rate if k == axis else 0 for k in range(3)] + up)
    write_imu_table(file, 100, samples)


def write_sweep(folder: Path) -> None:
    """A still scene at rising exposures, with a pause."""
    (folder / "sweep").mkdir()
    (folder / "camera.yaml").write_text(
        "cam0: {camera_model: pinhole, intrinsics: [50, 50, 32, 32], distortion_model: none, "
        "resolution: [64, 64]}"
    )
    noise = random.Random(3)
    exposures = [2.0 ** min(frame // 3 - 8, 0) for frame in range(60)]
    (folder / "times.txt").write_text("".join(f"{exposure}\n" for exposure in exposures))
    for frame, exposure in enumerate(exposures):
        levels = (230 * math.sqrt(exposure * i / 4096) + noise.gauss(5, 1) for i in range(4096))
        pixels = bytes(max(0, round(level)) for level in levels)
        stamp = FIRST_STAMP + (frame if frame < 45 else frame + 10) * 50_000_000
        (folder / f"sweep/{stamp}.pgm").write_bytes(b"P5 64 64 255\n" + pixels)


def write_circle(file: Path) -> None:
    """A trajectory that comes back to where it has been, with x forward and z up."""
    with file.open("w") as table:
        for i in range(1, 1700):
            t = i / 100
            angle = 0.6 * t * (1 - math.exp(-t * t / 9))
            x, y, z = 1.5 * math.sin(angle), -1.5 * math.cos(angle), 1.3 + 0.1 * math.sin(3 * angle)
            print(t, x, y, z, 0, 0, math.sin(angle / 2), math.cos(angle / 2), file=table)


def keys(program: Path) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def run(case: str, line: str) -> list[str]:
            """Runs a command into the folder `case`."""
            words = [*line.split(), "-o", case]
            if words[0] not in KALIBR_PROGRAMS:
                words.insert(0, "boresight")
            words[0] = str(program.with_name(words[0]))
            done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
            assert done.returncode in (0, 3), f"{line}\n{done.stderr}"
            return [*summary_keys(case, next((folder / case).glob("*summary*.json")))]

        (folder / "bag").symlink_to(ROOT / "tests/io/samples/bags/split")
        write_imu_at_rest(folder / "rest.csv")
        write_imu_in_poses(folder / "poses.csv")
        write_sweep(folder)
        write_circle(folder / "circle.txt")
        truth, board = "simulate/truth/calibration.yaml", "--target simulate/truth/target.yaml"
        corners = "corners --target corners/truth/target.yaml"
        yield from run("target", "target")
        yield from run("simulate", "simulate --seconds 12 --rate 1.5")
        yield from run("detect", f"detect simulate {board}")
        yield from run("inspect", "inspect bag")
        yield from run("stereo", f"stereo {truth} simulate {board} --frames 1")
        yield from run("photometric", f"photometric {truth} simulate {board}")
        yield from run("photometric-sweep", "photometric camera.yaml sweep --exposures times.txt")
        yield from run("photometric-pause", "photometric camera.yaml sweep")
        yield from run("imu-noise", "imu-noise rest.csv")
        yield from run("imu-intrinsics", "imu-intrinsics poses.csv")

        run("corners", "simulate --data corners --seconds 12 --rate 5")
        yield from run("calibrate", f"calibrate {corners} --export ros")
        yield from run("check", f"check calibrate/calibration.yaml {corners}")
        yield from run("compare", f"compare {truth} calibrate/calibration.yaml")
        yield from run("compare-fleet", "compare" + 4 * f" {truth}" + " calibrate/calibration.yaml")
        yield from run(
            "kalibr-cameras",
            f"kalibr_calibrate_cameras --bag {corners} --topics cam0 cam1 --models ds-none ds-none",
        )
        chain = "kalibr-cameras/corners-camchain.yaml"
        yield from run("convert", f"convert {chain} --to ros")
        sensors = f"--cams {chain} --imu corners/truth/imu.yaml"
        yield from run("kalibr-imu", f"kalibr_calibrate_imu_camera --bag {corners} {sensors}")
        shutil.copytree(folder / "corners/mav0/imu0", folder / "corners/mav0/imu1")
        yield from run(
            "calibrate-everything",
            f"calibrate {corners} --models pinhole-radtan --board-shape estimate --clock-drift on "
            "--rolling-shutter on --imu-models scale-misalignment",
        )

        run("walk", "simulate --data room --rig mono --trajectory circle.txt --rate 8")
        yield from run("vio", "vio walk/truth/calibration.yaml walk --loop-closure")
        yield from run("evaluate", "evaluate vio/trajectory-covariance.txt circle.txt")


def codes() -> Iterator[str]:
    """A family, such as "wrong-", is spelt out with every quantity's key."""
    catalogue = "".join(file.read_text() for file in (ROOT / "core/catalogue").glob("*.h"))
    rules = re.findall(r'Rule k\w+\{\s*"([a-z-]+)"', catalogue)
    quantities = [code.removeprefix("wrong-") for code in rules if code.startswith("wrong-")]
    for code in rules:
        yield from (code + key for key in (quantities if code.endswith("-") else [""]))


def main(arguments: list[str]) -> int:
    match [argument for argument in arguments if argument != "--print"]:
        case ["flags", program]:
            found, pinned = set(flags(Path(program).absolute())), released("flags.txt")
        case ["keys", program]:
            found = set(keys(Path(program).absolute()))
            pinned = {line for line in released("keys.txt") if line.split()[0] not in SLOW_CASES}
        case ["summary", case, file] if case in SLOW_CASES:
            found = set(summary_keys(case, Path(file)))
            pinned = {line for line in released("keys.txt") if line.split()[0] == case}
        case ["codes"]:
            found, pinned = set(codes()), released("codes.txt")
        case _:
            sys.exit(__doc__)
    if "--print" in arguments:
        print(*sorted(found), sep="\n")
        return 0
    assert pinned
    for line in sorted(pinned - found):
        print("It was released, and is gone:", line)
    return 1 if pinned - found else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
