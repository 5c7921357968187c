import pickle

import numpy as np
import pytest

import boresight

CHAIN = """cam0:
  camera_model: pinhole
  intrinsics: [460.0, 458.0, 370.0, 245.0]
  distortion_model: {model}
  distortion_coeffs: {terms}
  resolution: [752, 480]
  rostopic: /cam0/image_raw
"""
TERMS = {"radtan": [-0.28, 0.07, 0.0002, -0.0001], "equidistant": [0.01, -0.02, 0.003, -0.0004]}


def camera_of(model, folder):
    (folder / "camchain.yaml").write_text(CHAIN.format(model=model, terms=TERMS[model]))
    return boresight.load(folder / "camchain.yaml").cameras[0]


def points_ahead(count):
    return np.random.default_rng(1).uniform([-1, -1, 2], [1, 1, 5], (count, 3))


@pytest.mark.parametrize("model", TERMS)
def test_project_equals_opencv(model, tmp_path):
    cv2 = pytest.importorskip("cv2")
    points = points_ahead(10_000)
    project = cv2.projectPoints if model == "radtan" else cv2.fisheye.projectPoints
    matrix = np.array([[460.0, 0, 370], [0, 458, 245], [0, 0, 1]])
    expected = project(points[:, None], np.zeros(3), np.zeros(3), matrix, np.array(TERMS[model]))[0]
    assert np.abs(camera_of(model, tmp_path).project(points) - expected[:, 0]).max() < 1e-9


@pytest.mark.parametrize("model", TERMS)
def test_unproject_undoes_project(model, tmp_path):
    camera, points = camera_of(model, tmp_path), points_ahead(1000)
    rays = points / np.linalg.norm(points, axis=1, keepdims=True)
    np.testing.assert_allclose(camera.unproject(camera.project(points)), rays, atol=1e-9)


def test_any_layout_of_an_array_projects_alike(tmp_path):
    camera, points = camera_of("radtan", tmp_path), points_ahead(12).astype(np.float32)
    expected = camera.project(points.astype(float))
    wide = np.repeat(points, 2, axis=1)[:, ::2]
    for given in [points, np.asfortranarray(points), wide, points.astype(">f8"), points.tolist()]:
        np.testing.assert_array_equal(camera.project(given), expected)
    np.testing.assert_array_equal(camera.project(points.reshape(3, 4, 3)), expected.reshape(3, 4, 2))
    assert camera.project([0, 0, 1]).tolist() == [370, 245]
    assert camera.project([]).shape == (0, 2)
    assert np.isnan(camera.project([[0, 0, -1], [0, 0, 0], [np.nan, 0, 1], [np.inf, 0, 1]])).all()
    with pytest.raises(ValueError, match="N x 3"):
        camera.project(points.T)


def test_a_rig_chains_its_transforms_and_survives_pickling(result):
    rig = pickle.loads(pickle.dumps(result.rig))
    np.testing.assert_allclose(rig.T_a_b(1, 0) @ rig.cameras[0].T_cam_imu, rig.cameras[1].T_cam_imu, atol=1e-12)
    np.testing.assert_array_equal(rig.covariance, result.rig.covariance)
    place = rig.covariance_names.index("cam0.timeshift")
    sigma_ms = result.summary["cameras"][0]["sigma"]["timeshift_ms"]
    assert 1e3 * rig.covariance[place, place] ** 0.5 == pytest.approx(sigma_ms, rel=1e-4)
    with pytest.raises(ValueError, match="read-only"):
        rig.cameras[0].parameters[0] = 1


def test_a_recording_holds_what_its_files_do(images):
    recording = boresight.read_recording(images, topics="cam1")
    table = np.loadtxt(images / "mav0/imu0/data.csv", delimiter=",")
    np.testing.assert_array_equal(np.hstack([recording.imus[0].gyro, recording.imus[0].accel]), table[:, 1:])
    (camera,) = recording.cameras
    files = sorted((images / "mav0/cam1/data").iterdir())
    assert [stamp for stamp, _ in camera] == [int(file.stem) for file in files]
    with pytest.raises(IndexError):
        camera.image(len(camera))
    cv2 = pytest.importorskip("cv2")
    np.testing.assert_array_equal(camera.image(-1), cv2.imread(str(files[-1]), cv2.IMREAD_UNCHANGED))


def test_detected_corners_are_a_plane_under_the_true_lens(images):
    board = boresight.Board(images / "truth/target.yaml")
    image = boresight.read_recording(images).cameras[0].image(0)
    found = board.detect(image)
    assert len(found) > 60
    rays = boresight.load(images / "truth/camchain.yaml").cameras[0].unproject(found.pixels)
    plane = np.c_[board.points[found.ids, :2], np.ones(len(found))]
    rows = [np.kron(np.cross(ray, axis), point) for ray, point in zip(rays, plane) for axis in np.eye(3)]
    mapped = plane @ np.linalg.svd(rows, full_matrices=False)[2][-1].reshape(3, 3).T
    angles = np.linalg.norm(np.cross(mapped, rays), axis=1) / np.linalg.norm(mapped, axis=1)
    assert angles.max() < 5e-4

    for alike in [np.dstack([image] * 3), np.asfortranarray(image), (image.astype(int) * 16).astype(">u2")]:
        np.testing.assert_allclose(board.detect(alike).pixels, found.pixels, atol=0.05)
    for blank in [np.zeros_like(image), np.zeros((1, 1), np.uint8), np.zeros((3, 500), np.uint16)]:
        assert len(board.detect(blank)) == 0
    with pytest.raises(boresight.UsageError, match="uint8"):
        board.detect(image / 255)


def test_a_board_may_be_a_mapping():
    keys = {"target_type": "aprilgrid", "tagCols": 3, "tagRows": np.int64(4), "tagSize": 0.05, "tagSpacing": 0.3}
    assert boresight.Board(keys).points.max(axis=0) == pytest.approx([0.18, 0.245, 0])
    with pytest.raises(boresight.Error, match="tagSize"):
        boresight.Board({**keys, "tagSize": -1})


def test_arrays_that_would_be_misread_are_refused():
    with pytest.raises(boresight.UsageError, match="nanoseconds"):
        boresight.ImuSamples([0.0, 0.005], np.zeros((2, 3)), np.zeros((2, 3)))
    with pytest.raises(boresight.UsageError, match="as many"):
        boresight.ImuSamples([0, 5], np.zeros((3, 3)), np.zeros((2, 3)))
    with pytest.raises(boresight.UsageError, match="finite"):
        boresight.Corners([0], [[np.nan, 1]])
    with pytest.raises(boresight.UsageError, match="no corners"):
        boresight.calibrate(boresight.Measurements([boresight.CameraCorners(9, 9, [])]))
