"""Reads each export as its consumer does, by that program's own rules."""

import configparser
import json
import xml.etree.ElementTree as xml
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Callable

from convert_basics import Array, Projection, cv2, hamilton, info_values, inverse, lens, mrcal
from convert_basics import np, pinhole_of, pose, ros, storage, turn, yaml


@dataclass
class Seen:
    """What a consumer makes of a rig."""

    lenses: list[Projection]
    poses: list[Array]  # 4 x 4, into each camera from the IMU or else from the first camera.
    has_imu: bool = True
    shift: float | None = None  # t_imu - t_cam
    densities: list[float] = field(default_factory=list)  # Gyro, its walk, accelerometer, its walk.


def real(value: Any) -> float:
    """Several parsers refuse a real that is written as an integer."""
    assert isinstance(value, float), value
    return value


def kalibr_densities(imu: Any) -> list[float]:
    return [
        real(imu[f"{sensor}_{kind}"])
        for sensor in ("gyroscope", "accelerometer")
        for kind in ("noise_density", "random_walk")
    ]


def kalibr(folder: Path) -> Seen:
    chain = yaml.safe_load((folder / "camchain.yaml").read_text())
    cameras = [chain[f"cam{i}"] for i in range(len(chain))]
    lenses = [
        lens(
            c["distortion_model"] if c["camera_model"] == "pinhole" else c["camera_model"],
            c["intrinsics"][-4:],
            c["intrinsics"][:-4] + c["distortion_coeffs"],
        )
        for c in cameras
    ]
    first = np.array(cameras[0]["T_cam_imu"])
    assert np.allclose(cameras[1]["T_cn_cnm1"] @ first, cameras[1]["T_cam_imu"], atol=1e-12)
    return Seen(
        lenses,
        [np.array(c["T_cam_imu"]) for c in cameras],
        shift=real(cameras[0]["timeshift_cam_imu"]),
        densities=kalibr_densities(yaml.safe_load((folder / "imu.yaml").read_text())),
    )


def openvins(folder: Path) -> Seen:
    config = storage(folder / "estimator_config.yaml")
    chain = storage(folder / config["relative_config_imucam"])
    cameras = [chain[f"cam{i}"] for i in range(config["max_cameras"])]
    lenses = [
        lens(
            "equidistant" if c["distortion_model"] == "equidistant" else "radtan",
            c["intrinsics"][:4],
            c["distortion_coeffs"][:4],
        )
        for c in cameras
    ]
    poses = [
        inverse(c["T_imu_cam"]) if "T_imu_cam" in c else np.array(c["T_cam_imu"]) for c in cameras
    ]
    return Seen(
        lenses,
        poses,
        shift=cameras[0]["timeshift_cam_imu"],
        densities=kalibr_densities(storage(folder / config["relative_config_imu"])["imu0"]),
    )


def vins_lens(camera: Any) -> Projection:
    def values(group: str, keys: str) -> list[float]:
        return [camera[group + "_parameters"][key] for key in keys.split()]

    if camera["model_type"] == "KANNALA_BRANDT":
        return lens(
            "equidistant", values("projection", "mu mv u0 v0"), values("projection", "k2 k3 k4 k5")
        )
    distortion = values("distortion", "k1 k2 p1 p2")
    if camera["model_type"] == "MEI":
        return lens(
            "omni", values("projection", "gamma1 gamma2 u0 v0"), values("mirror", "xi") + distortion
        )
    return lens("radtan", values("projection", "fx fy cx cy"), distortion)


def vins_densities(config: Any, rate: float = 400) -> list[float]:
    return [
        config[key] / np.sqrt(samples * rate)
        for key, samples in (("gyr_n", 2), ("gyr_w", 1), ("acc_n", 2), ("acc_w", 1))
    ]


def vins_fusion(folder: Path) -> Seen:
    config = storage(folder / "vins_fusion.yaml")
    places = range(config["num_of_cam"])
    return Seen(
        [vins_lens(storage(folder / config[f"cam{i}_calib"])) for i in places],
        [inverse(config[f"body_T_cam{i}"]) for i in places],
        shift=config["td"],
        densities=vins_densities(config),
    )


def vins_mono(folder: Path) -> Seen:
    config = storage(folder / "vins_mono.yaml")
    return Seen(
        [vins_lens(config)],
        [inverse(pose(config["extrinsicRotation"], config["extrinsicTranslation"]))],
        shift=config["td"],
        densities=vins_densities(config),
    )


def orb_densities(config: Any) -> list[float]:
    return [config["IMU." + key] for key in ("NoiseGyro", "GyroWalk", "NoiseAcc", "AccWalk")]


def orbslam3(folder: Path) -> Seen:
    config = storage(folder / "orbslam3.yaml")
    assert config["File.version"] == "1.0" and real(config["Stereo.ThDepth"]) > 0
    assert all(
        isinstance(config[f"Camera.{key}"], int) for key in ("width", "height", "fps", "RGB")
    )
    kind, keys = {
        "PinHole": ("radtan", "k1 k2 p1 p2 k3"),
        "KannalaBrandt8": ("equidistant", "k1 k2 k3 k4"),
    }[config["Camera.type"]]
    lenses = [
        lens(
            kind,
            [real(config[f"Camera{n}.{key}"]) for key in ("fx", "fy", "cx", "cy")],
            [real(config.get(f"Camera{n}.{key}", 0.0)) for key in keys.split()],
        )
        for n in (1, 2)
    ]
    first = inverse(config["IMU.T_b_c1"])
    return Seen(
        lenses,
        [first, inverse(config["Stereo.T_c1_c2"]) @ first],
        densities=orb_densities(config),
    )


def okvis_rig(config: Any, imu: Any, delay: Any) -> Seen:
    kinds = {
        "radialtangential": ("radtan", 4),
        "radialtangential8": ("radtan", 8),
        "equidistant": ("equidistant", 4),
    }
    lenses = []
    for camera in config["cameras"]:
        kind, count = kinds[camera["distortion_type"]]
        assert len(camera["distortion_coefficients"]) == count
        lenses.append(
            lens(
                kind,
                camera["focal_length"] + camera["principal_point"],
                camera["distortion_coefficients"],
            )
        )
    return Seen(
        lenses,
        [inverse(camera["T_SC"]) for camera in config["cameras"]],
        shift=-real(delay),
        densities=[real(imu[f"sigma_{key}_c"]) for key in ("g", "gw", "a", "aw")],
    )


def okvis(folder: Path) -> Seen:
    config = storage(folder / "okvis.yaml")
    return okvis_rig(config, config["imu_params"], config["imageDelay"])


def okvis2(folder: Path) -> Seen:
    config = storage(folder / "okvis2.yaml")
    return okvis_rig(config, config["imu_parameters"], config["camera_parameters"]["image_delay"])


def camera_info(path: Path) -> Any:
    loaded = ros.readCalibration(str(path))
    assert loaded, f"camera_calibration_parsers refuses {path}"
    return loaded[1]


def camera_info_lens(info: Any) -> Projection:
    kind, count = {
        "plumb_bob": ("radtan", 5),
        "rational_polynomial": ("radtan", 8),
        "equidistant": ("equidistant", 4),
        "ds": ("ds", 2),
    }[info.distortion_model]
    assert len(info.D) == count
    return lens(kind, pinhole_of(info.K), info.D)


def rovio(folder: Path) -> Seen:
    info = info_values(folder / "rovio.info")
    launched = {
        p.attrib["name"]: p.attrib["value"]
        for p in xml.parse(folder / "rovio.launch").iter("param")
    }
    seen = Seen(
        [],
        [],
        densities=[
            float(info[f"Prediction.PredictionNoise.{state}_1"]) ** 0.5
            for state in ("att", "gyb", "vel", "acb")
        ],
    )
    for i in (0, 1):
        # ROVIO would open this from its working folder before it looks at the launch file's.
        assert info[f"Camera{i}.CalibrationFile"] == ""
        rotation = hamilton(*(float(info[f"Camera{i}.qCM_{axis}"]) for axis in "xyzw"))
        centre = np.array([float(info[f"Camera{i}.MrMC_{axis}"]) for axis in "xyz"])
        seen.poses.append(pose(rotation, -rotation @ centre))
        file = Path(launched[f"camera{i}_config"].replace("$(dirname)", str(folder)))
        seen.lenses.append(camera_info_lens(camera_info(file)))
    return seen


def basalt(folder: Path) -> Seen:
    top = json.loads((folder / "basalt_calib.json").read_text())["value0"]
    kinds = {
        "kb4": ("equidistant", "k1 k2 k3 k4"),
        "ds": ("ds", "xi alpha"),
        "eucm": ("eucm", "alpha beta"),
    }
    lenses = []
    for camera in top["intrinsics"]:
        kind, keys = kinds[camera["camera_type"]]
        values = [camera["intrinsics"][key] for key in f"fx fy cx cy {keys}".split()]
        lenses.append(lens(kind, values[:4], values[4:]))
    poses = [
        inverse(
            pose(hamilton(*(p["q" + axis] for axis in "xyzw")), [p["p" + axis] for axis in "xyz"])
        )
        for p in top["T_imu_cam"]
    ]
    assert isinstance(top["cam_time_offset_ns"], int) and top["vignette"] == []
    return Seen(
        lenses,
        poses,
        shift=top["cam_time_offset_ns"] / 1e9,
        densities=[
            top[f"{key}_std"][2] for key in ("gyro_noise", "gyro_bias", "accel_noise", "accel_bias")
        ],
    )


def euroc(folder: Path) -> Seen:
    *cameras, imu = (
        yaml.safe_load((folder / name / "sensor.yaml").read_text())
        for name in ("cam0", "cam1", "imu0")
    )
    return sensor_files(cameras, imu)


def sensor_files(cameras: list[Any], imu: Any) -> Seen:
    kinds = {"radial-tangential": "radtan", "equidistant": "equidistant"}
    return Seen(
        [
            lens(kinds[c["distortion_model"]], c["intrinsics"], c["distortion_coefficients"])
            for c in cameras
        ],
        [inverse(c["T_BS"]["data"]) @ np.reshape(imu["T_BS"]["data"], (4, 4)) for c in cameras],
        densities=kalibr_densities(imu),
    )


def ros_pair(folder: Path, extension: str) -> Seen:
    left, right = (camera_info(folder / f"cam{i}.{extension}") for i in (0, 1))
    assert left.P[3] == 0 and right.P[3] < 0 and right.P[7] == 0 and left.P[:3] == right.P[:3]
    along_baseline = pose(np.eye(3), [right.P[3] / right.P[0], 0, 0])
    rectify = [pose(np.reshape(info.R, (3, 3)), np.zeros(3)) for info in (left, right)]
    return Seen(
        [camera_info_lens(left), camera_info_lens(right)],
        [np.eye(4), inverse(rectify[1]) @ along_baseline @ rectify[0]],
        has_imu=False,
    )


def opencv(folder: Path) -> Seen:
    cameras = [storage(folder / f"cam{i}.yaml") for i in (0, 1)]
    return Seen(
        [
            lens(
                "equidistant" if c["fisheye_model"] else "radtan",
                pinhole_of(c["camera_matrix"]),
                c["distortion_coefficients"],
            )
            for c in cameras
        ],
        [pose(c["R"], c["T"]) for c in cameras],
        has_imu=False,
    )


def colmap(folder: Path) -> Seen:
    def rows(name: str) -> list[list[str]]:
        return [
            line.split(" ") for line in (folder / name).read_text().splitlines() if line[0] != "#"
        ]

    def centred_on_zero(row: list[str]) -> Projection:
        kind = {"OPENCV": "radtan", "FULL_OPENCV": "radtan", "OPENCV_FISHEYE": "equidistant"}[
            row[1]
        ]
        values = np.array(row[4:], float)
        return lambda point: lens(kind, values[:4], values[4:])(point) - 0.5

    (rig,) = rows("rigs.txt")
    assert rig[:7] == "1 2 CAMERA 1 CAMERA 2 1".split()
    w, x, y, z, *translation = map(float, rig[7:])
    assert rows("images.txt") == rows("points3D.txt") == []
    first, second = json.loads((folder / "rig_config.json").read_text())[0]["cameras"]
    assert first["ref_sensor"] and second["cam_from_rig_rotation"] == [w, x, y, z]
    assert second["cam_from_rig_translation"] == translation
    for entry, row in zip((first, second), rows("cameras.txt")):
        assert entry["camera_model_name"] == row[1]
        assert entry["camera_params"] == [float(word) for word in row[4:]]
    return Seen(
        [centred_on_zero(row) for row in rows("cameras.txt")],
        [np.eye(4), pose(hamilton(x, y, z, w), translation)],
        has_imu=False,
    )


def mrcal_pair(folder: Path) -> Seen:
    def projection(model: Any) -> Projection:
        return lambda point: mrcal.project(np.array(point), *model.intrinsics())

    models = [mrcal.cameramodel(str(folder / f"cam{i}.cameramodel")) for i in (0, 1)]
    transforms = [model.extrinsics_Rt_fromref() for model in models]
    return Seen(
        [projection(model) for model in models],
        [pose(Rt[:3], Rt[3]) for Rt in transforms],
        has_imu=False,
    )


def urdf(folder: Path) -> Seen:
    robot = xml.parse(folder / "rig.urdf")
    links = [link.attrib["name"] for link in robot.iter("link")]
    poses = []
    for i, joint in enumerate(robot.iter("joint")):
        parent, child, origin = (element.attrib for element in joint)
        assert (
            (parent["link"], child["link"])
            == (links[0], links[i + 1])
            == ("imu0", f"cam{i}_optical_frame")
        )
        roll, pitch, yaw = map(float, origin["rpy"].split())
        rotation = turn([0, 0, yaw]) @ turn([0, pitch, 0]) @ turn([roll, 0, 0])
        poses.append(inverse(pose(rotation, np.array(origin["xyz"].split(), float))))
    return Seen([], poses)


def tf(folder: Path) -> Seen:
    ros1, ros2 = (
        [node.attrib["args"].split() for node in xml.parse(folder / name).iter("node")]
        for name in ("static_transforms_ros1.launch", "static_transforms_ros2.launch.xml")
    )
    poses = []
    for i, (words, flags) in enumerate(zip(ros1, ros2, strict=True)):
        names = "--x --y --z --qx --qy --qz --qw --frame-id --child-frame-id".split()
        assert dict(zip(flags[::2], flags[1::2])) == dict(zip(names, words))
        assert words[7:] == ["imu0", f"cam{i}_optical_frame"]
        poses.append(inverse(pose(hamilton(*map(float, words[3:7])), np.array(words[:3], float))))
    return Seen([], poses)


def kimera(folder: Path) -> Seen:
    *cameras, imu = (
        storage(folder / f"{name}Params.yaml") for name in ("LeftCamera", "RightCamera", "Imu")
    )
    assert all(isinstance(c["rate_hz"], int) and c["camera_id"] for c in cameras)
    assert np.array_equal(imu["T_BS"]["data"], np.eye(4).ravel())
    return replace(sensor_files(cameras, imu), shift=imu["imu_time_shift"])


def stella_vslam(folder: Path) -> Seen:
    top = yaml.safe_load((folder / "stella_vslam.yaml").read_text())
    camera, raw = top["Camera"], top["StereoRectifier"]
    assert (camera["setup"], camera["model"], camera["k1"]) == ("stereo", "perspective", 0)
    kind = {"perspective": "radtan", "fisheye": "equidistant"}[raw["model"]]
    sides = ("left", "right")
    left, right = (pose(np.reshape(raw["R_" + side], (3, 3)), np.zeros(3)) for side in sides)
    along_baseline = pose(np.eye(3), [-camera["focal_x_baseline"] / camera["fx"], 0, 0])
    return Seen(
        [lens(kind, pinhole_of(raw["K_" + side]), raw["D_" + side]) for side in sides],
        [np.eye(4), inverse(right) @ along_baseline @ left],
        has_imu=False,
    )


def cuvslam(folder: Path) -> Seen:
    header, body = json.loads((folder / "rig.edex").read_text())
    assert header["version"] == "0.9" and len(body["sequence"]) == len(header["cameras"])
    flip = np.diag([1, -1, -1, 1])
    rig_from_imu = flip @ np.vstack([header["imu"]["transform"], [0, 0, 0, 1]])
    seen = Seen([], [])
    for camera in header["cameras"]:
        own = camera["intrinsics"]
        kind, count = {"fisheye": ("equidistant", 4), "polynomial": ("radtan", 8)}[
            own["distortion_model"]
        ]
        assert len(own["distortion_params"]) == count
        seen.lenses.append(lens(kind, own["focal"] + own["principal"], own["distortion_params"]))
        rig_from_camera = flip @ np.vstack([camera["transform"], [0, 0, 0, 1]]) @ flip
        seen.poses.append(inverse(rig_from_camera) @ rig_from_imu)
    for sensor in ("gyro", "accel"):
        seen.densities += [header["imu"][f"{sensor}_{k}"] for k in ("noise_density", "random_walk")]
    return seen


def spectacular_ai(folder: Path) -> Seen:
    seen = Seen([], [])
    for camera in json.loads((folder / "calibration.json").read_text())["cameras"]:
        kind = {"brown-conrady": "radtan", "kannala-brandt4": "equidistant", "omnidir": "omni"}[
            camera["model"]
        ]
        shape = camera["distortionCoefficients"]
        if kind == "omni":
            k1, k2, skew, xi, p1, p2 = shape
            assert skew == 0
            shape = [xi, k1, k2, p1, p2]
        core = [camera[key + axis] for key in ("focalLength", "principalPoint") for axis in "XY"]
        seen.lenses.append(lens(kind, core, shape))
        seen.poses.append(np.array(camera["imuToCamera"]))
    return seen


def gyroflow(folder: Path) -> Seen:
    top = json.loads((folder / "lens_profile.json").read_text())
    assert top["calibrator_version"]
    core = pinhole_of(top["fisheye_params"]["camera_matrix"])
    if not top.get("asymmetrical"):
        core[2:] = top["calib_dimension"]["w"] / 2, top["calib_dimension"]["h"] / 2
    kind = "radtan" if top.get("distortion_model") == "opencv_standard" else "equidistant"
    return Seen(
        [lens(kind, core, top["fisheye_params"]["distortion_coeffs"])], [np.eye(4)], has_imu=False
    )


def openicc(folder: Path) -> Seen:
    top = json.loads((folder / "gopro_intrinsics_2_7k.json").read_text())
    assert top["intrinsic_type"] == "FISHEYE"
    own = top["intrinsics"]
    focal = [own["focal_length"], own["focal_length"] * own["aspect_ratio"]]
    whole = lens(
        "equidistant",
        [*focal, own["principal_pt_x"], own["principal_pt_y"]],
        [own[f"radial_distortion_{n}"] for n in (1, 2, 3, 4)],
    )
    slam = storage(folder / "orbslam3_960x720.yaml")
    assert (slam["Camera.width"], slam["Camera.height"]) == (960, 720)
    values = [real(slam["Camera1." + key]) for key in "fx fy cx cy k1 k2 k3 k4".split()]
    # Resized with cv::resize, a picture of each pixel's own coordinates says where it came from.
    sides = (np.arange(top[key], dtype=float) for key in ("image_width", "image_height"))
    origins = cv2.resize(np.dstack(np.meshgrid(*sides)), (960, 720))
    point = np.array([0.4, -0.3, 1])
    u, v = lens("equidistant", values[:4], values[4:])(point)
    found = np.interp(u, range(960), origins[0, :, 0]), np.interp(v, range(720), origins[:, 0, 1])
    assert np.allclose(found, whole(point), rtol=0, atol=1e-3)
    return Seen([whole], [inverse(slam["IMU.T_b_c1"])], densities=orb_densities(slam))


def zed(folder: Path) -> Seen:
    file = configparser.ConfigParser()
    file.read(folder / "zed.conf")
    mode = file.sections()[0].removeprefix("LEFT_CAM_")
    lenses = []
    for side in ("LEFT", "RIGHT"):
        own = file[f"{side}_CAM_{mode}"]
        terms = file[f"{side}_DISTO"] if f"{side}_DISTO" in file else own
        kind, keys = ("radtan", "k1 k2 p1 p2 k3 k4 k5 k6")
        if "p1" not in terms:
            kind, keys = ("equidistant", "k1 k2 k3 k4")
        core = [float(own[key]) for key in ("fx", "fy", "cx", "cy")]
        lenses.append(lens(kind, core, [float(terms.get(key, "0")) for key in keys.split()]))
    stereo = {key.upper(): float(value) for key, value in file["STEREO"].items()}
    rotation = turn([stereo[f"{key}_{mode}".upper()] for key in ("RX", "CV", "RZ")])
    translation = np.array([-stereo["BASELINE"], stereo["TY"], stereo["TZ"]]) / 1000
    return Seen(lenses, [np.eye(4), pose(rotation, translation)], has_imu=False)


def oak_link(extrinsics: Any, key: str = "translation") -> Array:
    return pose(np.array(extrinsics["rotationMatrix"]), [extrinsics[key][a] / 100 for a in "xyz"])


def oak(folder: Path) -> Seen:
    top = json.loads((folder / "oak_calibration.json").read_text())
    cameras, stereo = dict(top["cameraData"]), top["stereoRectificationData"]
    left, right = (cameras[stereo[side + "CameraSocket"]] for side in ("left", "right"))
    assert top["imuExtrinsics"]["toCameraSocket"] == stereo["leftCameraSocket"]
    assert left["extrinsics"]["toCameraSocket"] == stereo["rightCameraSocket"]
    # By default the device takes the drawing's translation, between the rectified cameras.
    right_from_left = oak_link(left["extrinsics"], "specTranslation")
    assert np.array_equal(right_from_left, oak_link(left["extrinsics"]))
    turns = [pose(np.array(stereo["rectifiedRotation" + s]), [0, 0, 0]) for s in ("Left", "Right")]
    rectified = turns[1] @ right_from_left @ inverse(turns[0])
    baseline = np.linalg.norm(right_from_left[:3, 3])
    assert np.allclose(rectified, pose(np.eye(3), [-baseline, 0, 0]), atol=1e-9)
    lenses = []
    for camera in (left, right):
        assert len(camera["distortionCoeff"]) == 14
        kind, count = [("radtan", 14), ("equidistant", 4)][camera["cameraType"]]
        core = pinhole_of(camera["intrinsicMatrix"])
        lenses.append(lens(kind, core, camera["distortionCoeff"][:count]))
    first = oak_link(top["imuExtrinsics"])
    return Seen(lenses, [first, right_from_left @ first])


CONSUMERS: dict[str, Callable[[Path], Seen]] = {
    "openvins": openvins,
    "kalibr": kalibr,
    "vins-fusion": vins_fusion,
    "vins-mono": vins_mono,
    "openicc": openicc,
    "orbslam3": orbslam3,
    "okvis": okvis,
    "okvis2": okvis2,
    "rovio": rovio,
    "basalt": basalt,
    "cuvslam": cuvslam,
    "stella-vslam": stella_vslam,
    "kimera": kimera,
    "euroc": euroc,
    "spectacular-ai": spectacular_ai,
    "gyroflow": gyroflow,
    "zed": zed,
    "oak": oak,
    "opencv": opencv,
    "ros": lambda folder: ros_pair(folder, "yaml"),
    "ros-ini": lambda folder: ros_pair(folder, "ini"),
    "mrcal": mrcal_pair,
    "colmap": colmap,
    "urdf": urdf,
    "tf": tf,
}
