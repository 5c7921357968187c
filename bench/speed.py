#!/usr/bin/python3
"""Times Boresight on folders of images, beside OpenCV on the same images.

Usage: bench/speed.py [--program FILE] [--yardstick FOLDER] FOLDER...

A folder with a target.yaml is calibrated; any other is navigated with its truth/camchain.yaml.
D is the time that one thread takes to read its images with cv::imread. A folder with no images
takes the D of --yardstick. Each time is the least of three runs.
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

cv2: Any = import_module("cv2")
np: Any = import_module("numpy")
yaml: Any = import_module("yaml")

REPEATS = 3


@dataclass
class Run:
    seconds: float
    peak_mb: float
    summary: dict[str, Any]
    result: bytes


def least_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def images_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.suffix in (".png", ".jpg"))


def yardstick(folder: Path) -> float:
    images = images_in(folder)

    def read_all() -> None:
        for image in images:
            cv2.imread(str(image), cv2.IMREAD_UNCHANGED)

    return least_seconds(read_all) if images else 0.0


def run_once(command: list[str], threads: int) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "out"
        # Through time(1), since a forked child's peak memory starts at this program's.
        timed = ["/usr/bin/time", "-f", "%M", "-o", f"{scratch}/peak", *command]
        start = time.perf_counter()
        subprocess.run([*timed, "--threads", str(threads), "-o", str(out)],
                       stdout=subprocess.DEVNULL, check=True)
        seconds = time.perf_counter() - start
        results = [out / "calibration.yaml", out / "trajectory.txt"]
        return Run(seconds, int(Path(scratch, "peak").read_text()) / 1024,
                   json.loads((out / "summary.json").read_text()),
                   b"".join(path.read_bytes() for path in results if path.exists()))


def best_run(command: list[str], threads: int) -> Run:
    return min((run_once(command, threads) for _ in range(REPEATS)), key=lambda run: run.seconds)


def compare_with_opencv(folder: Path, target: dict[str, Any], ours: Run) -> None:
    """One thread each, reading included. OpenCV's RMS is of a pinhole, so a fisheye's is poor."""
    size = (target["targetCols"], target["targetRows"])
    board = np.array([[i % size[0], i // size[0], 0] for i in range(size[0] * size[1])], "f4")
    start = time.perf_counter()
    cameras: dict[str, list[Any]] = {}
    for path in images_in(folder):
        image = cv2.imread(str(path), cv2.IMREAD_GRAYSCALE)
        found, corners = cv2.findChessboardCornersSB(image, size)
        if found:
            cameras.setdefault(path.parent.name + path.stem.rstrip("0123456789"), []).append(corners)
    detecting = time.perf_counter() - start
    start = time.perf_counter()
    errors = [cv2.calibrateCamera([board] * len(views), views, image.shape[::-1], None, None)[0]
              for views in cameras.values()]
    solving = time.perf_counter() - start
    stages = ours.summary["seconds"]
    print(f"  findChessboardCornersSB takes {detecting / stages['detect']:.1f} times as long, "
          f"calibrateCamera {solving / stages['solve']:.1f} times")
    print("  RMS in px:", *(f"{camera['rms_px']:.3f}" for camera in ours.summary["cameras"]),
          "against", *(f"{error:.3f}" for error in errors))


def measure(program: Path, folder: Path, fallback: float) -> None:
    target = folder / "target.yaml"
    words = (["calibrate", folder, "--target", target] if target.exists() else
             ["vio", folder / "truth/camchain.yaml", folder, "--imu", folder / "imu.yaml"])
    command = [str(word) for word in [program, *words]]
    unit = yardstick(folder) or fallback
    two, one = best_run(command, 2), best_run(command, 1)

    def shown(seconds: float) -> str:
        return f"{seconds / unit:.2f} D" if unit else f"{seconds:.2f} s"

    print(f"{folder.name}: {words[0]} takes {shown(two.seconds)} (D = {unit:.2f} s) "
          f"and {two.peak_mb:.0f} MB on 2 threads")
    print("  " + ", ".join(f"{stage} {shown(s)}" for stage, s in two.summary["seconds"].items()))
    print(f"  1 thread takes {one.seconds / two.seconds:.2f} times as long, and gives "
          + ("the same bytes" if one.result == two.result else "ANOTHER RESULT"))
    board = yaml.safe_load(target.read_text()) if target.exists() else {}
    if board.get("target_type") == "checkerboard":
        compare_with_opencv(folder, board, one)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--program", type=Path,
                        default=Path(__file__).parents[1] / "build/bin/boresight")
    parser.add_argument("--yardstick", type=Path)
    arguments = parser.parse_args()
    cv2.setNumThreads(1)
    fallback = yardstick(arguments.yardstick) if arguments.yardstick else 0.0
    for folder in arguments.folders:
        measure(arguments.program, Path(os.path.abspath(folder)), fallback)


if __name__ == "__main__":
    main()
