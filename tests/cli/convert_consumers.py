"""Every export projects rightly under its consumer's rules. Usage: convert_consumers.py PROGRAM"""

import json
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any

from convert_basics import Array, cv2, info_values, inverse, lens, np, pose, storage, turn, yaml
from convert_rules import CONSUMERS, oak_link

PROGRAM = Path(sys.argv.pop(1)).resolve()
SHARED = Path(__file__).resolve().parents[3] / "shared/data/formats"
OAK_DUMP = Path(__file__).resolve().parents[1] / "io/samples/calibrations/oak.json"

SHIFT = 0.007
SIZE = (752, 480)
DENSITIES = [1.1e-4, 2.3e-5, 3.7e-3, 4.1e-4]
# No entry of this rotation is 0 or 1, so a transpose or a swap of axes cannot hide.
SKEW = pose(turn(np.radians(120) * np.array([2, -3, 6]) / 7), [0.031, -0.052, 0.017])
SECOND_FROM_FIRST = pose(turn([0.02, -0.05, 0.03]), [-0.11, 0.004, -0.002])
# Boresight's name, the rule's name, and the parameters after fx, fy, cx, cy.
LENSES = {
    "pinhole-radtan": ("radtan", dict(k1=-0.28, k2=0.074, p1=2e-4, p2=-5e-4)),
    "pinhole-radtan8": (
        "radtan",
        dict(k1=0.4, k2=0.03, p1=2e-4, p2=-5e-4, k3=1e-3, k4=0.7, k5=0.09, k6=2e-3),
    ),
    "pinhole-equi": ("equidistant", dict(k1=-0.01, k2=0.03, k3=-0.02, k4=0.006)),
    "ds-none": ("ds", dict(xi=-0.2, alpha=0.57)),
    "omni-radtan": ("omni", dict(xi=0.3, k1=-0.15, k2=0.03, p1=2e-4, p2=-5e-4)),
}


def pinhole(place: int) -> list[float]:
    return [461.5 + 3 * place, 459.25 - place, 367.5 + 9 * place, 248.25 - 4 * place]


def calibration(model: str, first: Array, **imu: Any) -> dict[str, Any]:
    noise_keys = [
        f"{sensor}_{kind}"
        for sensor in ("gyroscope", "accelerometer")
        for kind in ("noise_density", "random_walk")
    ]
    cameras = [
        dict(
            name=f"cam{i}",
            topic=f"/rig/image{i}",
            resolution=SIZE,
            timeshift=SHIFT,
            T_cam_body=matrix.tolist(),
            lens=dict(zip(("fx", "fy", "cx", "cy"), pinhole(i)), model=model, **LENSES[model][1]),
        )
        for i, matrix in enumerate([first, SECOND_FROM_FIRST @ first])
    ]
    ideal = dict(
        name="imu0",
        topic="/rig/imu",
        noise=dict(zip(noise_keys, DENSITIES), update_rate=400),
        gyro_matrix=np.eye(3).tolist(),
        accel_matrix=np.eye(3).tolist(),
        g_sensitivity=np.zeros((3, 3)).tolist(),
    )
    return dict(format_version=1, cameras=cameras, imus=[ideal | imu])


class Consumers(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def convert(self, rig: dict[str, Any] | Path, name: str, *more: Any) -> tuple[Path, Any]:
        source = self.folder / "rig.json"
        if isinstance(rig, Path):
            source = rig
        else:
            source.write_text(json.dumps(rig))
        output = Path(tempfile.mkdtemp(dir=self.folder))
        run = subprocess.run(
            [PROGRAM, "convert", source, "--to", name, "-o", output, *more],
            capture_output=True,
            text=True,
            check=False,
        )
        self.assertEqual(run.returncode, 0, run.stdout + run.stderr)
        return output, json.loads((output / "summary.json").read_text())

    def check_export(self, model: str, name: str, first: Array) -> None:
        folder, summary = self.convert(calibration(model, first), name)
        seen = CONSUMERS[name](folder)
        codes = [finding["code"] for finding in summary["findings"]]
        refits = {refit["camera"]: refit for refit in summary["exports"][0]["refits"]}
        self.assertEqual(bool(refits), "lens-refitted" in codes)
        self.assertEqual(len(seen.poses), 1 if "cameras-dropped" in codes else 2)
        self.assertEqual(seen.has_imu, "imu-dropped" not in codes)
        self.assertEqual(seen.shift is None, "timeshift-dropped" in codes)
        if seen.shift is not None:
            self.assertAlmostEqual(seen.shift, SHIFT, 12)
        if seen.densities:
            np.testing.assert_allclose(seen.densities, DENSITIES, rtol=1e-9)
        truths = [first, SECOND_FROM_FIRST @ first]
        for found, truth in zip(seen.poses, truths):
            # ORB-SLAM3 reads poses as floats.
            np.testing.assert_allclose(
                found, truth if seen.has_imu else truth @ inverse(first), atol=2e-7
            )
        self.assertEqual(not seen.lenses, "lenses-dropped" in codes)
        for i, project in enumerate(seen.lenses):
            true_lens = lens(LENSES[model][0], pinhole(i), list(LENSES[model][1].values()))
            refit = refits.get(f"cam{i}", dict(max_px=0, reach_deg=180))
            errors = []
            for in_camera in np.random.default_rng(i).uniform(
                [-2, -1.4, 2, 1], [2, 1.4, 3, 1], (60, 4)
            ):
                pixel = true_lens(in_camera[:3])
                angle = np.degrees(np.arctan2(np.linalg.norm(in_camera[:2]), in_camera[2]))
                if (
                    np.all((pixel > 0) & (pixel < np.subtract(SIZE, 1)))
                    and angle < refit["reach_deg"]
                ):
                    in_imu = inverse(truths[i]) @ in_camera
                    in_body = in_imu if seen.has_imu else first @ in_imu
                    errors.append(np.linalg.norm(project((seen.poses[i] @ in_body)[:3]) - pixel))
            self.assertGreater(len(errors), 20)
            # The stated loss bounds the true one.
            self.assertLess(max(errors), 1.05 * refit["max_px"] + 1e-4)

    def test_every_format_has_a_rule(self) -> None:
        run = subprocess.run(
            [PROGRAM, "convert", "x", "--to", "?", "-o", self.folder],
            capture_output=True,
            text=True,
            check=False,
        )
        self.assertEqual(run.returncode, 2)
        self.assertIn(", ".join(["boresight", *CONSUMERS]), run.stderr)

    def test_every_lens_in_every_format(self) -> None:
        for model in LENSES:
            for name in CONSUMERS:
                with self.subTest(model=model, format=name):
                    self.check_export(model, name, SKEW)

    def test_poses_at_gimbal_lock_and_half_a_turn(self) -> None:
        for rotation in (
            turn([0.3, 0, 0]) @ turn([0, np.pi / 2, 0]),
            turn([0, -np.pi / 2, 0]),
            turn([0, np.pi, 0]),
        ):
            for name in ("urdf", "tf", "rovio", "basalt"):
                with self.subTest(format=name):
                    self.check_export("pinhole-equi", name, pose(rotation, [0.01, 0.02, 0.03]))

    def test_imu_intrinsics(self) -> None:
        random = np.random.default_rng(1).uniform(-0.02, 0.02, (3, 3, 3))
        gyro, accel, g = np.eye(3) + random[0], np.eye(3) + np.tril(random[1]), random[2]
        rig = calibration(
            "pinhole-equi",
            SKEW,
            gyro_matrix=gyro.tolist(),
            accel_matrix=accel.tolist(),
            g_sensitivity=g.tolist(),
        )
        imu = storage(self.convert(rig, "openvins")[0] / "kalibr_imu_chain.yaml")["imu0"]
        # OpenVINS's "kalibr" model keeps only the lower triangles.
        np.testing.assert_allclose(np.tril(imu["Tw"]) @ imu["R_IMUtoGYRO"], gyro, atol=1e-12)
        np.testing.assert_allclose(np.tril(imu["Ta"]) @ imu["R_IMUtoACC"], accel, atol=1e-12)
        np.testing.assert_allclose(imu["Tg"], g, atol=1e-12)
        folder, summary = self.convert(rig, "basalt")
        top = json.loads((folder / "basalt_calib.json").read_text())["value0"]
        xx, yx, zx, yy, zy, zz = top["calib_accel_bias"][3:]
        corrections = [
            np.reshape(top["calib_gyro_bias"][3:], (3, 3)).T,
            [[xx, 0, 0], [yx, yy, 0], [zx, zy, zz]],
        ]
        np.testing.assert_allclose(
            (np.eye(3) + corrections) @ [gyro, accel], [np.eye(3)] * 2, atol=1e-12
        )
        self.assertIn("g-sensitivity", json.dumps(summary["findings"]))

    def test_an_amended_oak_keeps_all_else(self) -> None:
        rig = calibration("pinhole-radtan", SKEW)
        for camera in rig["cameras"]:
            camera["resolution"] = (640, 360)
        folder, summary = self.convert(rig, "depthai", "--amend", OAK_DUMP)
        seen = CONSUMERS["oak"](folder)
        np.testing.assert_allclose(seen.poses, [SKEW, SECOND_FROM_FIRST @ SKEW], atol=1e-12)
        # The device makes 640 x 360 from rows 40 to 759 of its 1280 x 800, binned two by two.
        point = np.array([0.4, -0.3, 1])
        for i, project in enumerate(seen.lenses):
            ours = lens("radtan", pinhole(i), list(LENSES["pinhole-radtan"][1].values()))(point)
            np.testing.assert_allclose(project(point), 2 * ours + [0.5, 40.5], atol=1e-9)
        old, new = (json.loads(f.read_text()) for f in (OAK_DUMP, folder / "oak_calibration.json"))
        self.assertEqual(
            {key for key in old | new if old.get(key) != new.get(key)},
            {"cameraData", "imuExtrinsics", "stereoRectificationData", "stereoUseSpecTranslation"},
        )
        self.assertIs(new["stereoUseSpecTranslation"], False)
        before, after = dict(old["cameraData"]), dict(new["cameraData"])
        self.assertEqual(after[0], before[0])
        for key in ("extrinsics", "specHfovDeg", "width", "height"):
            self.assertEqual(after[2][key], before[2][key])
        # Its baseline is 75 mm, and the calibration's 110.
        self.assertIn("unlike-device", json.dumps(summary["findings"]))

    def test_an_amended_oak_is_linked_through_a_camera_that_was_not_calibrated(self) -> None:
        rig = calibration("pinhole-equi", SKEW)
        for camera, name, size in zip(rig["cameras"], ("rgb", "left"), ((960, 540), (640, 400))):
            camera.update(name=name, resolution=size)
        folder, _ = self.convert(rig, "oak", "--amend", OAK_DUMP)
        top = json.loads((folder / "oak_calibration.json").read_text())
        cameras = dict(top["cameraData"])
        rgb_from_left = oak_link(cameras[2]["extrinsics"]) @ oak_link(cameras[1]["extrinsics"])
        np.testing.assert_allclose(rgb_from_left, inverse(SECOND_FROM_FIRST), atol=1e-7)
        self.assertEqual(top["imuExtrinsics"]["toCameraSocket"], 0)
        np.testing.assert_allclose(oak_link(top["imuExtrinsics"]), SKEW, atol=1e-12)
        self.assertEqual([cameras[socket]["cameraType"] for socket in (0, 1, 2)], [1, 1, 0])

    def test_a_changed_mode_follows_the_picture(self) -> None:
        """A blob is drawn where a point projects, and OpenCV crops, shrinks and turns the image."""
        point = inverse(SKEW) @ [0.3, -0.2, 1, 1]
        shape = list(LENSES["pinhole-radtan"][1].values())
        u, v = lens("radtan", pinhole(0), shape)([0.3, -0.2, 1])
        rows, columns = np.mgrid[: SIZE[1], : SIZE[0]]
        image = np.exp(-((columns - u) ** 2 + (rows - v) ** 2) / 72)
        small = cv2.resize(image[20:420, 100:700], (300, 200), interpolation=cv2.INTER_AREA)
        for turns in range(4):
            options = ("--crop", "600x400+100+20", "--scale", "0.5", "--turn", str(90 * turns))
            folder, _ = self.convert(calibration("pinhole-radtan", SKEW), "kalibr", *options)
            seen = CONSUMERS["kalibr"](folder)
            blob = cv2.moments(np.ascontiguousarray(np.rot90(small, -turns)))
            centre = [blob["m10"] / blob["m00"], blob["m01"] / blob["m00"]]
            pixel = seen.lenses[0]((seen.poses[0] @ point)[:3])
            np.testing.assert_allclose(pixel, centre, atol=1e-4)

    def test_topics_stay_text(self) -> None:
        topic = '/é "x": #y\\ $(eval 1) <&>'
        rig = calibration("pinhole-equi", SKEW, topic=topic)
        self.assertEqual(
            storage(self.convert(rig, "vins-mono")[0] / "vins_mono.yaml")["imu_topic"], topic
        )
        self.assertEqual(
            yaml.safe_load((self.convert(rig, "kalibr")[0] / "imu.yaml").read_text())["rostopic"],
            topic,
        )
        folder, summary = self.convert(rig, "rovio")
        self.assertNotIn("eval", (folder / "rovio.launch").read_text())
        self.assertIn("name-changed", json.dumps(summary["findings"]))

    def test_what_opencv_writes_is_read(self) -> None:
        for extension in ("xml", "yml", "json"):
            file = cv2.FileStorage(str(self.folder / f"camera.{extension}"), cv2.FILE_STORAGE_WRITE)
            file.write("image_width", 640)
            file.write("image_height", 480)
            file.write("camera_matrix", np.array([[500.1, 0, 320.2], [0, 501.3, 240.4], [0, 0, 1]]))
            file.write("distortion_coefficients", np.array([[-0.1, 0.02, 1e-3, -2e-3, 0]]))
            file.release()
            folder, _ = self.convert(self.folder / f"camera.{extension}", "kalibr")
            camera = yaml.safe_load((folder / "camchain.yaml").read_text())["cam0"]
            self.assertEqual(
                camera["intrinsics"] + camera["distortion_coeffs"] + camera["resolution"],
                [500.1, 501.3, 320.2, 240.4, -0.1, 0.02, 1e-3, -2e-3, 640, 480],
            )

    @unittest.skipUnless(SHARED.exists(), "../shared/data is absent")
    def test_configurations_have_every_key_of_those_that_estimators_ship(self) -> None:
        def keys(value: Any, prefix: str = "") -> set[str]:
            if isinstance(value, list) and value:
                return keys(value[0], prefix)
            if not isinstance(value, dict):
                return {prefix}
            return {key for name, inner in value.items() for key in keys(inner, f"{prefix}/{name}")}

        for name, file, pattern in (
            ("openvins", "estimator_config.yaml", "*/euroc_mav/estimator_config.yaml"),
            ("openvins", "kalibr_imu_chain.yaml", "*open_vins/euroc_mav/kalibr_imu_chain.yaml"),
            ("vins-fusion", "vins_fusion.yaml", "euroc_stereo_imu_config.yaml"),
            ("vins-mono", "vins_mono.yaml", "euroc_config.yaml"),
            ("orbslam3", "orbslam3.yaml", "Stereo-Inertial/EuRoC.yaml"),
            ("okvis", "okvis.yaml", "config_fpga_p2_euroc.yaml"),
            ("okvis2", "okvis2.yaml", "*okvis2/euroc.yaml"),
            ("rovio", "rovio.info", "rovio.info"),
            ("kimera", "LeftCameraParams.yaml", "kimera/LeftCameraParams.yaml"),
            ("kimera", "ImuParams.yaml", "kimera/ImuParams.yaml"),
        ):
            with self.subTest(format=name):
                read = info_values if name == "rovio" else storage
                ours = self.convert(calibration("pinhole-radtan", SKEW), name)[0] / file
                shipped = SHARED.with_name("devices") if name == "kimera" else SHARED
                self.assertEqual(keys(read(next(shipped.rglob(pattern)))) - keys(read(ours)), set())


if __name__ == "__main__":
    unittest.main()
