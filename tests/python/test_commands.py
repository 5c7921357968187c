import inspect
import json
import pickle
import re
import signal
import threading

import numpy as np
import pytest

import boresight
from boresight import _core, _running
from conftest import ROOT


def timeless(summary):
    return {key: value for key, value in summary.items() if key != "seconds"}


@pytest.mark.parametrize("name", ["calibrate", "check", "compare", "vio", "convert", "imu_noise"])
def test_the_keywords_are_the_commands_options(name):
    keywords = set(inspect.signature(getattr(boresight, name)).parameters) - {"threads", "progress"}
    options = set(_core.option_names(name.replace("_", "-")))
    assert set(map(_running.option_name, keywords)) == options


def test_calibrate_gives_the_command_lines_result(program, corners, target, result, tmp_path):
    printed = program("calibrate", corners, "--target", target, "-o", tmp_path / "cli")
    assert timeless(result.summary) == timeless(json.loads((tmp_path / "cli/summary.json").read_text()))
    assert printed.startswith(str(result))
    assert result.verdict == "pass" and result.folder is None and "<html" in result.report
    truth = boresight.load(corners / "truth/camchain.yaml")
    for ours, true in zip(result.rig.cameras, truth.cameras, strict=True):
        np.testing.assert_allclose(ours.T_cam_imu, true.T_cam_imu, atol=3e-3)
        assert ours.timeshift == pytest.approx(true.timeshift, abs=2e-4)
    boresight.calibrate(corners, target=target, output=tmp_path / "python", threads=1)
    for name in ["calibration.yaml", "camchain.yaml", "imu.yaml"]:
        assert (tmp_path / "python" / name).read_bytes() == (tmp_path / "cli" / name).read_bytes()


def test_tum_vi_gives_the_command_lines_result(program, shared, tmp_path):
    recording = shared / "recordings/tumvi-calib-imu1"
    program("calibrate", recording, "-o", tmp_path)
    expected = json.loads((tmp_path / "summary.json").read_text())
    assert timeless(boresight.calibrate(recording).summary) == timeless(expected)


def test_options_of_each_kind_arrive_and_nothing_is_left(corners, target, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    models = ["pinhole-equi", "pinhole-radtan"]
    alone = boresight.calibrate(
        corners, target=[target], models=models, no_imu=True, from_=np.float32(5), rate=2
    )
    assert [camera.model for camera in alone.rig.cameras] == models
    assert alone.rig.cameras[0].T_cam_imu is None and alone.rig.imus == ()
    assert alone.summary["cameras"][0]["frames"] in (20, 21)
    assert list(tmp_path.iterdir()) == []


def test_a_callers_own_arrays_give_what_their_recording_gives(corners, target, result):
    recording = boresight.read_recording(corners)
    cameras = [boresight.CameraCorners(c.width, c.height, c.views) for c in recording.cameras]
    own = boresight.Measurements(cameras, recording.imus)
    rig = boresight.calibrate(own, target=boresight.Board(target)).rig
    np.testing.assert_array_equal(rig.cameras[1].T_cam_imu, result.rig.cameras[1].T_cam_imu)

    views = list(recording.cameras[0].views.values())[::10]
    stills = boresight.Measurements([boresight.CameraCorners(cameras[0].width, cameras[0].height, views)])
    lens = boresight.calibrate(stills, target=target).rig.cameras[0].parameters
    np.testing.assert_allclose(lens[:4], result.rig.cameras[0].parameters[:4], atol=1.5)


def test_check_compare_and_convert_take_a_rig(corners, target, result, tmp_path):
    assert boresight.check(result.rig, corners, target=target).verdict == "pass"
    boresight.convert(result.rig, to="kalibr", scale=0.5, output=tmp_path / "half")
    half = boresight.load(tmp_path / "half/camchain.yaml")
    assert half.cameras[0].parameters[0] == pytest.approx(result.rig.cameras[0].parameters[0] / 2)
    true = corners / "truth/camchain.yaml"
    assert boresight.compare(result.rig, true).summary["cameras"][0]["lens_px"] < 1
    assert boresight.check(true, corners, target=target, max_rms_px=0.01).verdict == "fail"
    assert result.rig.export("openvins", tmp_path / "config").report is None
    assert (tmp_path / "config/kalibr_imucam_chain.yaml").exists()


def test_vio_gives_the_path_as_arrays(tracks):
    flown = boresight.vio(tracks / "truth/calibration.yaml", tracks)
    path = flown.trajectory
    assert flown.verdict != "fail" and flown.summary["ate_m"] < 0.05
    assert path.positions.shape == (len(path.stamps), 3) and len(path.stamps) > 100
    np.testing.assert_allclose(np.linalg.norm(path.quaternions, axis=1), 1, atol=1e-6)
    stamps = boresight.read_recording(tracks).cameras[0].stamps
    assert abs(path.stamps[-1] - stamps[-1]) < 10**8


def test_imu_noise_from_arrays_can_be_given_to_calibrate(corners, target):
    random, count, rate = np.random.default_rng(1), 60_000, 200
    gyro = random.normal(0, 3e-4 * rate**0.5, (count, 3))
    accel = random.normal([0, 0, 9.81], 4e-3 * rate**0.5, (count, 3))
    noise = boresight.imu_noise(boresight.ImuSamples(np.arange(count) * 5_000_000, gyro, accel)).noise
    assert noise.gyroscope_noise_density == pytest.approx(3e-4, rel=0.03)
    assert noise.accelerometer_noise_density == pytest.approx(4e-3, rel=0.03)
    rig = boresight.calibrate(corners, target=target, imu=noise, to=8).rig
    assert rig.imus[0].noise == noise


def test_errors_carry_the_programs_message(corners, target, tmp_path):
    odd = tmp_path / "--it's $(a) b\udcff.bag"
    with pytest.raises(boresight.Error, match="no such file") as caught:
        boresight.calibrate(odd)
    assert "--it's $(a) b" in caught.value.place and caught.value.remedy
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    for wrong, words in [
        ({"models": "pinhole"}, "takes one of"),
        ({"no_board": True}, "cannot go with"),
        ({"rate": [1, 2]}, "one value"),
        ({"no_imu": "no"}, "no value"),
        ({"imu": True}, "needs a value"),
        ({"threads": 0}, "from 1 to"),
        ({"imu": "a\0b"}, "null"),
    ]:
        with pytest.raises(boresight.UsageError, match=words):
            boresight.calibrate(corners, target=target, **wrong)
    with pytest.raises(boresight.UsageError, match="INPUT is required"):
        boresight.calibrate()
    with pytest.raises(TypeError, match="target"):
        boresight.calibrate(corners, target=object())


def test_progress_comes_on_this_thread_while_others_run(corners, target):
    calls, ticks, done = [], [], threading.Event()

    def tick():
        while not done.wait(0.001):
            ticks.append(None)

    def note(stage, fraction):
        calls.append((fraction, threading.current_thread(), len(ticks)))

    threading.Thread(target=tick).start()
    boresight.calibrate(corners, target=target, progress=note)
    done.set()
    assert all(0 <= fraction <= 1 and by is threading.main_thread() for fraction, by, _ in calls)
    assert calls[-1][2] > calls[0][2]


def test_ctrl_c_or_a_callbacks_exception_stops_it_with_nothing_written(corners, target, tmp_path):
    def interrupt(*_):
        if not timer.ident:
            timer.start()

    timer = threading.Timer(0, signal.raise_signal, [signal.SIGINT])
    for progress, raised in [(interrupt, KeyboardInterrupt), (lambda *_: 1 / 0, ZeroDivisionError)]:
        with pytest.raises(raised):
            boresight.calibrate(corners, target=target, output=tmp_path / "out", progress=progress)
        assert list(tmp_path.iterdir()) == []


def test_the_package_has_one_version_and_documents_its_names():
    for file, pattern in [("pyproject.toml", r'(?m)^version = "(.*)"'),
                          ("scripts/conda/recipe.yaml", r'version: "(.*)"')]:
        assert re.search(pattern, (ROOT / file).read_text())[1] == boresight.__version__
    manual = (ROOT / "docs/python.md").read_text()
    for name in boresight.__all__:
        assert getattr(boresight, name).__doc__ and name in manual, name
    assert set((ROOT / "tests/python/released_names.txt").read_text().split()) <= set(public_names())


def public_names():
    for name in boresight.__all__:
        yield name
        thing = getattr(boresight, name)
        if inspect.isfunction(thing):
            yield from (f"{name}({keyword})" for keyword in inspect.signature(thing).parameters)
        else:
            members = {*vars(thing), *getattr(thing, "__dataclass_fields__", ())}
            yield from (f"{name}.{member}" for member in members if not member.startswith("_"))
