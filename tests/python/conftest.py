import os
import subprocess
from pathlib import Path

import pytest

import boresight

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def program():
    """Runs the command line, and returns what it printed."""

    def run(*arguments):
        command = [os.environ.get("BORESIGHT_PROGRAM", "boresight"), *map(str, arguments)]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    return run


def simulated(program, factory, *options):
    folder = factory.mktemp("simulated")
    program("simulate", *options, "-o", folder)
    return folder


@pytest.fixture(scope="session")
def corners(program, tmp_path_factory):
    return simulated(program, tmp_path_factory, "--data", "corners", "--seconds", 15)


@pytest.fixture(scope="session")
def images(program, tmp_path_factory):
    return simulated(program, tmp_path_factory, "--seconds", 3, "--rate", 5)


@pytest.fixture(scope="session")
def tracks(program, tmp_path_factory):
    return simulated(program, tmp_path_factory, "--data", "tracks", "--seconds", 12)


@pytest.fixture(scope="session")
def target(corners):
    return corners / "truth/target.yaml"


@pytest.fixture(scope="session")
def result(corners, target):
    return boresight.calibrate(corners, target=target)


@pytest.fixture
def shared():
    data = ROOT.parent / "shared/data"
    if not data.exists():
        pytest.skip("../shared/data is absent")
    return data
