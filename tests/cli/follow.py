"""`guide --follow` against a recorder in another process. Usage: follow.py BORESIGHT

Nothing here is timed: the recorder pauses until the guidance has reached its last flush.
"""

import os
import pty
import signal
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

PROGRAM = str(Path(sys.argv.pop(1)).resolve())
RECORDER = Path(__file__).resolve().parents[1] / "io/bags/live_recorder.py"
SCRATCH = tempfile.TemporaryDirectory()
FOLDER = Path(SCRATCH.name)
TARGET = ["--target", str(FOLDER / "sim/truth/target.yaml")]


def setUpModule() -> None:
    command = [PROGRAM, "simulate", "--seconds", "6", "--rate", "10", "-o", str(FOLDER / "sim")]
    subprocess.run(command, check=True, capture_output=True)


def guide(path: Path, *options: str) -> "subprocess.CompletedProcess[str]":
    return subprocess.run([PROGRAM, "guide", str(path), *options], capture_output=True, text=True)


def last_word(printed: str) -> str:
    return printed[printed.rindex("That is ") :]


class Following(unittest.TestCase):
    def start(self, *command: str) -> "subprocess.Popen[str]":
        pipe = subprocess.PIPE
        process = self.enterContext(subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True))
        self.addCleanup(process.kill)
        return process

    def paused_halfway(
        self, path: Path, storage: str = "", options: tuple[str, ...] = tuple(TARGET)
    ) -> "tuple[subprocess.Popen[str], subprocess.Popen[str]]":
        """The guide, once it has shown the last flush, and the recorder, which started after it."""
        guiding = self.start(PROGRAM, "guide", str(path), "--follow", *options)
        assert guiding.stdout
        self.assertIn("Waiting for the recorder", guiding.stdout.readline())
        recorder = self.start(sys.executable, "-B", str(RECORDER), str(FOLDER / "sim/mav0"),
                              str(path), "--speed=4", "--pause-at=3", f"--storage={storage}")
        assert recorder.stdout
        flushed = float(list(iter(recorder.stdout.readline, "paused\n"))[-1])
        self.assertTrue(any(line.startswith(f"{flushed:.2f} s |") for line in guiding.stdout))
        return guiding, recorder

    def test_each_kind_is_followed_and_ends_as_the_finished_file_does(self) -> None:
        kinds = [("a.bag", "none"), ("b.bag", "lz4"), ("a.mcap", ""), ("a.db3", "MEMORY"),
                 ("b.db3", "WAL"), ("folder", "")]
        ends = set()
        for name, storage in kinds:
            with self.subTest(name=name):
                # A file that says when it is closed needs no patience to end.
                patience = "1000" if name.endswith((".bag", ".mcap")) else "5"
                options = (*TARGET, "--patience", patience)
                guiding, recorder = self.paused_halfway(FOLDER / name, storage, options)
                recorder.communicate("\n")
                self.assertEqual(recorder.returncode, 0)
                followed = last_word(guiding.communicate()[0])
                self.assertEqual(guiding.returncode, 0)
                self.assertEqual(followed, last_word(guide(FOLDER / name, *TARGET).stdout))
                ends.add(followed.split("At 5.")[0])
        self.assertEqual(ends, {last_word(guide(FOLDER / "sim", *TARGET).stdout).split("At 5.")[0]})

    def test_it_ends_with_what_there_is_when_the_recorder_dies(self) -> None:
        for name, code in [("dead.bag", "unindexed-recording"), ("dead.mcap", "truncated-recording")]:
            with self.subTest(name=name):
                guiding, recorder = self.paused_halfway(FOLDER / name)
                recorder.kill()
                end = last_word(guiding.communicate()[0])
                self.assertEqual(guiding.returncode, 0)
                self.assertIn("not enough", end)
                self.assertIn(code, end)

    def test_a_board_is_recognised_with_no_target_and_ctrl_c_stops_it(self) -> None:
        guiding, _ = self.paused_halfway(FOLDER / "bare.mcap", options=("--patience", "1000"))
        guiding.send_signal(signal.SIGINT)
        self.assertEqual(guiding.wait(), -signal.SIGINT)
        self.assertIn("Tilt", guide(FOLDER / "bare.mcap").stdout)

    def test_a_terminal_gets_gauges_that_are_redrawn_in_place(self) -> None:
        screen, device = pty.openpty()
        command = [PROGRAM, "guide", str(FOLDER / "sim"), "--follow", "--patience", "1", *TARGET]
        with subprocess.Popen(command, stdout=device, env={**os.environ, "TERM": "xterm"}):
            os.close(device)
            shown = b""
            with open(screen, "rb", buffering=0) as stream:
                while b"That is " not in shown:
                    shown += stream.read(4096)
        first, erasure, _ = shown.partition(b"A\x1b[J")
        self.assertTrue(erasure and b"Coverage" in first)
        self.assertTrue(first.endswith(b"\x1b[%d" % first.count(b"\n")))

    def test_what_cannot_be_followed_is_refused_at_once(self) -> None:
        (FOLDER / "video.mp4").write_bytes(bytes(100))
        for path, cause in [("video.mp4", "can be followed"), ("no/run.bag", "does not exist")]:
            result = guide(FOLDER / path, "--follow")
            self.assertEqual(result.returncode, 1)
            self.assertIn(cause, result.stderr)


if __name__ == "__main__":
    unittest.main()
