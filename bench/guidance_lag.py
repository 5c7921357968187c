#!/usr/bin/python3
"""How far `guide --follow` lags a recorder that replays a recording in real time.

A flush's lag runs until the guidance first shows its newest image, or a later one.
"""

import argparse
import statistics
import subprocess
import sys
import threading
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def timed_lines(process: "subprocess.Popen[str]", lines: list[tuple[float, str]]) -> None:
    assert process.stdout
    lines.extend((time.monotonic(), line) for line in process.stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", type=Path, help="an EuRoC folder of images with a target.yaml")
    parser.add_argument("out", type=Path, help="a new .bag, .mcap, .db3 or folder")
    parser.add_argument("--storage", default="", help="the compression, or SQLite's journal mode")
    options = parser.parse_args()
    guide = [str(ROOT / "build/bin/boresight"), "guide", str(options.out)]
    guide += ["--target", str(options.recording / "target.yaml")]
    record = [sys.executable, "-B", str(ROOT / "tests/io/bags/live_recorder.py")]
    record += [str(options.recording / "mav0"), str(options.out), f"--storage={options.storage}"]

    printed: list[tuple[float, str]] = []
    flushes: list[tuple[float, str]] = []
    with subprocess.Popen([*guide, "--follow"], stdout=subprocess.PIPE, text=True) as guiding:
        reader = threading.Thread(target=timed_lines, args=(guiding, printed))
        reader.start()
        with subprocess.Popen(record, stdout=subprocess.PIPE, text=True) as recorder:
            timed_lines(recorder, flushes)
        reader.join()

    shown = [(at, float(line.split()[0])) for at, line in printed if " s | " in line]
    lags = [
        next(at - flushed_at for at, seconds in shown if seconds >= float(line) - 0.006)
        for flushed_at, line in flushes
        if float(line) <= shown[-1][1]
    ]
    enough = next((line.split()[0] for _, line in printed if "| That is enough" in line), "never")
    finished = subprocess.check_output(guide, text=True)
    print(f"{len(lags)} of {len(flushes)} flushes were shown before the last word.")
    print(f"Lag: median {statistics.median(lags):.2f} s, longest {max(lags):.2f} s.")
    print(f"Enough at: {enough} s. The last word came {printed[-1][0] - flushes[-1][0]:.1f} s after.")
    print("It ends as on the finished file:", "".join(t for _, t in printed).endswith(finished))


if __name__ == "__main__":
    main()
