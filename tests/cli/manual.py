"""The installed manual page and completions agree with --help, in a real man, bash and zsh.

Usage: manual.py PREFIX
"""

import os
import pty
import re
import select
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

PREFIX = Path(sys.argv.pop(1)).resolve()
ENVIRONMENT = {
    "PATH": f"{PREFIX}/bin:/usr/bin:/bin",
    "MANPATH": f"{PREFIX}/share/man",
    "XDG_DATA_DIRS": f"{PREFIX}/share",
    "TERM": "dumb",
    "LC_ALL": "C.UTF-8",
}
KALIBR_PROGRAMS = [
    "kalibr_bagcreater",
    "kalibr_bagextractor",
    "kalibr_calibrate_cameras",
    "kalibr_calibrate_imu_camera",
    "kalibr_calibrate_rs_cameras",
    "kalibr_create_target_pdf",
]
# Each shell finds the completions by itself, and prints a line in place of running it.
SHELLS = {
    "bash": (["bash", "--norc", "-i"], "source /usr/share/bash-completion/bash_completion"),
    "zsh": (
        ["zsh", "-f", "-i"],
        f"bindkey -e; fpath=({PREFIX}/share/zsh/vendor-completions $fpath); "
        "autoload compinit; compinit -u -D",
    ),
}


def output_of(*command: str) -> str:
    done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, check=True)
    assert done.stderr == "", done.stderr
    return done.stdout


def flags_in_help() -> dict[str, list[str]]:
    """The long flags of each command, by the words that start it."""
    listing = output_of("boresight", "--help").split("Commands:\n")[1].split("\n\n")[0]
    commands = [f"boresight {name}" for name in re.findall(r"(?m)^  (\S+)", listing)]
    return {
        command: re.findall(r"(?m)^  (?:-\w,)?(--[\w-]+)", output_of(*command.split(), "--help"))
        for command in commands + KALIBR_PROGRAMS
    }


def after_tab(shell: str, lines: list[str]) -> list[str]:
    """What each line becomes when Tab is pressed at its end."""
    command, setup = SHELLS[shell]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "my board.yaml").touch()
        ours, theirs = pty.openpty()
        process = subprocess.Popen(
            command,
            stdin=theirs,
            stdout=theirs,
            stderr=theirs,
            cwd=folder,
            env={**ENVIRONMENT, "HOME": folder, "PS1": "ready> "},
            start_new_session=True,
        )

        def answer_to(keys: str) -> str:
            os.write(ours, keys.encode())
            seen = ""
            while not (answer := re.search(r"<<(.*)>>.*ready> ", seen, re.DOTALL)):
                assert select.select([ours], [], [], 60)[0], f"{shell} stopped at {seen!r}"
                seen += os.read(ours, 4096).decode(errors="replace")
            return answer[1]

        try:
            answer_to(setup + "; show() { printf '<''<%s>''>' \"$*\"; }; show\n")
            return [answer_to(f"{line}\t\x01show \n") for line in lines]
        finally:
            process.kill()
            process.wait()
            os.close(ours)
            os.close(theirs)


class Manual(unittest.TestCase):
    def test_the_page_has_every_command_with_its_flags(self) -> None:
        page = output_of("man", "--warnings", "boresight")
        shared, *rest = re.split(r"(?m)^   (\S+)\n", page)
        sections = dict(zip(rest[::2], rest[1::2]))
        commands = flags_in_help()
        self.assertIn("--target", commands["boresight calibrate"])
        for command, flags in commands.items():
            for flag in flags:
                section = sections[command.split()[-1]]
                self.assertRegex(shared + section, rf"(?m)^ +(-\w, )?{flag}\s")
        for name in KALIBR_PROGRAMS:
            self.assertEqual(output_of("man", name), page)

    def test_tab_completes_commands_flags_choices_and_files(self) -> None:
        cases = {
            "kalibr_create_target_pdf --type a": "kalibr_create_target_pdf --type apriltag",
            "boresight cali": "boresight calibrate",
            "boresight --threads 2 dem": "boresight --threads 2 demo",
            "boresight calibrate --models x eu": "boresight calibrate --models x eucm-none",
            "boresight calibrate --target my": "boresight calibrate --target my board.yaml",
            "boresight detect my": "boresight detect my board.yaml",
            "boresight detect --board-sh": "boresight detect --board-sh",
        }
        for command, flags in flags_in_help().items():
            for flag in flags:
                if sum(other.startswith(flag[:-1]) for other in [*flags, "--threads"]) == 1:
                    cases[f"{command} {flag[:-1]}"] = f"{command} {flag}"
        for shell in SHELLS:
            with self.subTest(shell):
                self.assertEqual(after_tab(shell, list(cases)), list(cases.values()))


if __name__ == "__main__":
    unittest.main()
