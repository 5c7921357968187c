"""kalibr_bagcreater and kalibr_bagextractor, against ROS's own rosbag and OpenCV's codecs.

Usage: bags.py PROGRAM
"""

import resource
import signal
import subprocess
import sys
import tempfile
import unittest
from importlib import import_module
from pathlib import Path
from typing import Any

# These have no type stubs in Debian.
cv2: Any = import_module("cv2")
genpy: Any = import_module("genpy")
messages: Any = import_module("sensor_msgs.msg")
np: Any = import_module("numpy")
rosbag: Any = import_module("rosbag")

PROGRAMS = Path(sys.argv.pop(1)).resolve().parent
# A double does not hold these to the nanosecond.
FIRST_STAMP = 1_403_636_579_763_555_584
FRAME_STAMPS = [FIRST_STAMP + 50_000_001 * i for i in range(12)]
IMU_ROWS = [
    (FIRST_STAMP + 5_000_001 * i, 0.1 / (i + 1), -0.2, 0.003 * i, 0.5, i / 300, 9.79)
    for i in range(110)
]
HEADING = "timestamp,omega_x,omega_y,omega_z,alpha_x,alpha_y,alpha_z\n"
TABLE = "".join(",".join(map(str, row)) + "\n" for row in IMU_ROWS)


def picture(camera: int, frame: int) -> Any:
    """Large enough to fill several chunks, and of an odd width. The second camera has 16 bits."""
    kind = np.uint16 if camera == 1 else np.uint8
    random = np.random.default_rng(100 * camera + frame)
    return random.integers(0, np.iinfo(kind).max, (240, 321), kind)


def rows_of(table: Path) -> list[tuple[float, ...]]:
    cells = (line.split(",") for line in table.read_text().splitlines()[1:])
    return [(int(stamp), *map(float, rest)) for stamp, *rest in cells]


def files_in(folder: Path) -> dict[Path, bytes]:
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


class Bags(unittest.TestCase):
    def setUp(self) -> None:
        self.root = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for camera in range(2):
            folder = self.root / f"run/cam{camera}"
            folder.mkdir(parents=True)
            for frame, stamp in enumerate(FRAME_STAMPS):
                cv2.imwrite(f"{folder}/{stamp}.png", picture(camera, frame))
        (self.root / "run/imu0.csv").write_text(HEADING + TABLE)

    def command(self, line: str, status: int = 0, **options: Any) -> str:
        name, *arguments = line.split()
        done = subprocess.run(
            [PROGRAMS / f"kalibr_{name}", *arguments],
            cwd=self.root,
            capture_output=True,
            text=True,
            **options,
        )
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return str(done.stdout + done.stderr)

    def read(self, bag: str, topic: str) -> list[Any]:
        with rosbag.Bag(self.root / bag) as opened:
            return [entry.message for entry in opened.read_messages(topic)]

    def test_rosbag_reads_every_message_by_the_index(self) -> None:
        self.command("bagcreater --folder run")
        with rosbag.Bag(self.root / "output.bag") as bag:
            self.assertEqual(bag.get_message_count(), 2 * len(FRAME_STAMPS) + len(IMU_ROWS))
            self.assertAlmostEqual(bag.get_start_time(), FIRST_STAMP / 1e9, 5)
            self.assertAlmostEqual(bag.get_end_time(), FRAME_STAMPS[-1] / 1e9, 5)
            entries = list(bag.read_messages(raw=True))
        for topic, (name, data, md5sum, _, generated), time in entries:
            kind = messages.Imu if topic == "/imu0" else messages.Image
            # The class is generated from the bag's definition, and its sum computed from that.
            self.assertEqual((name, md5sum, generated._md5sum), (kind._type, *[kind._md5sum] * 2))
            self.assertEqual(kind().deserialize(data).header.stamp, time)
        places = [entry.message[3] for entry in entries]
        self.assertEqual(places, sorted(places), "the file is in order of time")
        self.assertGreater(len({chunk for chunk, _ in places}), 2)

        for camera, encoding in enumerate(["mono8", "mono16"]):
            images = self.read("output.bag", f"/cam{camera}/image_raw")
            self.assertEqual([image.header.stamp.to_nsec() for image in images], FRAME_STAMPS)
            for frame, image in enumerate(images):
                truth = picture(camera, frame)
                self.assertEqual(
                    (image.encoding, image.height, image.width, image.step, image.is_bigendian),
                    (encoding, *truth.shape, truth.strides[0], 0),
                )
                self.assertEqual(image.data, truth.tobytes())
        samples = self.read("output.bag", "/imu0")
        self.assertEqual(len(samples), len(IMU_ROWS))
        for sample, row in zip(samples, IMU_ROWS):
            w, f = sample.angular_velocity, sample.linear_acceleration
            self.assertEqual((sample.header.stamp.to_nsec(), w.x, w.y, w.z, f.x, f.y, f.z), row)
            self.assertEqual(sample.orientation_covariance[0], -1)

    def test_rosbag_rebuilds_the_same_index_from_the_chunks(self) -> None:
        self.command("bagcreater --folder run")
        before = [str(sample) for sample in self.read("output.bag", "/imu0")]
        with rosbag.Bag(self.root / "output.bag", "a", allow_unindexed=True) as bag:
            list(bag.reindex())
        self.assertEqual([str(sample) for sample in self.read("output.bag", "/imu0")], before)

    def test_a_folder_comes_back_whole(self) -> None:
        self.command("bagcreater --folder run --output-bag bags/run.bag")
        self.command(
            "bagextractor --bag bags/run.bag --image-topics /cam1/image_raw /cam0/image_raw "
            "--imu-topics /imu0"
        )
        for place, camera in enumerate([1, 0]):
            files = sorted((self.root / f"output/cam{place}").glob("[!.]*"))
            self.assertEqual([file.name for file in files], [f"{s}.png" for s in FRAME_STAMPS])
            for frame, file in enumerate(files):
                image = cv2.imread(str(file), cv2.IMREAD_UNCHANGED)
                self.assertTrue(np.array_equal(image, picture(camera, frame)))
        self.assertTrue((self.root / "output/imu0.csv").read_text().startswith(HEADING))
        self.assertEqual(rows_of(self.root / "output/imu0.csv"), IMU_ROWS)

    def test_a_table_with_no_heading_keeps_its_first_row_at_any_depth(self) -> None:
        (self.root / "run/logs").mkdir()
        (self.root / "run/logs/imu_wrist.csv").write_text(TABLE)
        self.command("bagcreater --folder run")
        stamps = [sample.header.stamp.to_nsec() for sample in self.read("output.bag", "/imu_wrist")]
        self.assertEqual(stamps, [row[0] for row in IMU_ROWS])
        (self.root / "run/logs/imu0.csv").write_text(TABLE)
        self.assertIn("would share the topic /imu0", self.command("bagcreater --folder run", 1))

    def test_an_imu_in_a_folder_of_its_own_is_taken(self) -> None:
        (self.root / "run/imu0").mkdir()
        (self.root / "run/imu0.csv").rename(self.root / "run/imu0/data.csv")
        self.command("bagcreater --folder run")
        self.assertEqual(len(self.read("output.bag", "/imu0")), len(IMU_ROWS))
        self.assertEqual(len(self.read("output.bag", "/cam1/image_raw")), len(FRAME_STAMPS))

    def test_files_are_named_by_place_and_stamp_whatever_the_topic(self) -> None:
        with rosbag.Bag(self.root / "theirs.bag", "w", compression="bz2") as bag:
            for frame in range(3):
                image = messages.Image(height=240, width=321, step=321, encoding="mono8")
                image.header.stamp = genpy.Time(0, 50_000_000 * (frame + 1))
                image.data = picture(0, frame).tobytes()
                bag.write("/../left eye", image, genpy.Time(7 + frame))
        self.command("bagextractor --bag theirs.bag --image-topics /x --output-folder out", 1)
        arguments = ["--bag", "theirs.bag", "--image-topics", "/../left eye"]
        before = files_in(self.root)
        extractor = PROGRAMS / "kalibr_bagextractor"
        subprocess.run([extractor, *arguments], cwd=self.root, check=True, capture_output=True)
        written = sorted(set(files_in(self.root)) - set(before))
        self.assertEqual(
            [str(file.relative_to(self.root)) for file in written if file.name[0] != "."],
            [f"output/cam0/0{ms:03}000000.png" for ms in (50, 100, 150)],
        )
        self.command("bagcreater --folder output")
        images = self.read("output.bag", "/cam0/image_raw")
        self.assertEqual([i.header.stamp.to_nsec() / 1e6 for i in images], [50, 100, 150])

    def test_a_bag_may_lie_in_its_folder_but_replaces_no_input(self) -> None:
        self.command("bagcreater --folder run --output-bag run/run.bag")
        (self.root / f"run/cam0/{FRAME_STAMPS[0]}.png").unlink()
        self.command("bagcreater --folder run --output-bag run/run.bag")
        self.assertEqual(len(self.read("run/run.bag", "/cam0/image_raw")), len(FRAME_STAMPS) - 1)
        before = files_in(self.root)
        for line in [
            "--folder run --output-bag run/imu0.csv",
            f"--folder run --output-bag run/cam1/{FRAME_STAMPS[1]}.png",
            "--folder run --output-bag run/cam0",
            "--folder run/run.bag --output-bag run/../run/run.bag",
        ]:
            self.assertIn("Choose another name", self.command("bagcreater " + line, 1))
        line = "bagextractor --bag run/run.bag --image-topics /cam0/image_raw --output-folder run"
        self.assertIn("did not write", self.command(line, 1))
        self.assertEqual(files_in(self.root), before)

    def test_a_bag_that_cannot_be_finished_leaves_the_old_one(self) -> None:
        def limit_files() -> None:
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))

        self.command("bagcreater --folder run")
        before = files_in(self.root)
        said = self.command("bagcreater --folder run", 1, preexec_fn=limit_files)
        self.assertIn("output.bag: cannot write it", said)
        self.assertEqual(files_in(self.root), before)

    def test_what_cannot_be_copied_is_named(self) -> None:
        (self.root / f"run/cam0/{FRAME_STAMPS[3]}.png").write_bytes(b"cut")
        said = self.command("bagcreater --folder run")
        self.assertIn("skipped 1 of 12 images", said)
        self.assertEqual(len(self.read("output.bag", "/cam0/image_raw")), 11)
        self.assertIn("at least one topic", self.command("bagextractor --bag output.bag", 2))
        said = self.command("bagextractor --bag output.bag --imu-topics /cam0/image_raw", 1)
        self.assertIn("no IMU under the topic", said)
        self.assertFalse((self.root / "output").exists())

        (self.root / "run/imu0.csv").write_text(TABLE.replace("14036", "44036"))
        self.assertIn("2^32 seconds", self.command("bagcreater --folder run", 1))
        cv2.imwrite(f"{self.root}/run/cam1/preview.png", picture(0, 0))
        self.assertIn("run/cam1: its images are not", self.command("bagcreater --folder run", 1))

    def test_memory_does_not_grow_with_the_images(self) -> None:
        def peak_megabytes() -> float:
            line = ["/usr/bin/time", "-f", "%M", f"{PROGRAMS}/kalibr_bagcreater", "--folder", "run"]
            done = subprocess.run(line, cwd=self.root, capture_output=True, check=True)
            return int(done.stderr) / 1024

        few = peak_megabytes()
        for frame in range(1, 1000):
            link = self.root / f"run/cam1/{FRAME_STAMPS[-1] + 50_000_000 * frame}.png"
            link.symlink_to(f"{FRAME_STAMPS[0]}.png")
        many = peak_megabytes()
        self.assertGreater((self.root / "output.bag").stat().st_size, 150e6)
        self.assertLess(many - few, 20)


if __name__ == "__main__":
    unittest.main()
