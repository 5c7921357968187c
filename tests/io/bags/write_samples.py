"""Writes tests/io/samples/bags anew. bag_test.cpp has the same formulas."""

import importlib
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ros_writers import Message, image, imu, vector, write_db3, write_mcap, write_ros1, zstd

cv2 = importlib.import_module("cv2")
np = importlib.import_module("numpy")

SAMPLES = Path(__file__).parents[1] / "samples" / "bags"
START = 1_700_000_000_123_456_789
IMAGE = "sensor_msgs/Image"
COMPRESSED = "sensor_msgs/CompressedImage"
IMU = "sensor_msgs/Imu"


def rig() -> Iterator[Message]:
    for tick in range(40):
        stamp = START + tick * 10_000_000
        arrival = stamp + 30_000_000 + tick % 3 * 1_000_000
        yield Message("/imu", IMU, stamp, arrival, imu([tick / 64, -0.25, 0.5], [1, tick / 32, 9.75]))
        if tick % 5:
            continue
        for camera, topic in [(1, "/cam10/image_raw"), (0, "/cam2/image_raw")]:
            pixels = bytes((3 * x + 5 * y + 7 * (tick // 5) + 40 * camera) % 256
                           for y in range(24) for x in range(48))
            yield Message(topic, IMAGE, stamp, arrival, image(48, 24, "mono8", pixels))
        yield Message("/vicon/rig", "geometry_msgs/TransformStamped", stamp, arrival,
                      {"child_frame_id": "rig", **vector("transform.translation", [tick, 2, 3]),
                       **vector("transform.rotation", [0, 0, math.sin(0.25), math.cos(0.25)])})


def encodings() -> Iterator[Message]:
    """Red, green and blue of 200, 100 and 30 on the left, and the reverse on the right."""
    rgb = np.zeros((8, 16, 3), np.uint8)
    rgb[:, :8], rgb[:, 8:] = (200, 100, 30), (30, 100, 200)
    grey = np.rint(rgb @ [0.299, 0.587, 0.114]).astype(np.uint8)
    chroma, alpha = np.full_like(grey, 9), np.full_like(grey, 255)

    def deep(pixels: Any, order: str = "<") -> Any:
        return (pixels.astype(np.uint16) * 256 + 1).astype(order + "u2")

    def mosaic(pattern: str) -> Any:
        channel = np.tile(np.reshape(["rgb".index(c) for c in pattern], (2, 2)), (4, 8))
        return np.take_along_axis(rgb, channel[..., None], 2)[..., 0]

    raw = {"mono8": grey, "8UC1": grey, "mono16": deep(grey), "mono16_big": deep(grey, ">"),
           "rgb8": rgb, "bgr8": rgb[..., ::-1], "rgba8": np.dstack([rgb, alpha]),
           "bgra8": np.dstack([rgb[..., ::-1], alpha]), "rgb16": deep(rgb),
           "yuv422": np.dstack([chroma, grey]), "yuv422_yuy2": np.dstack([grey, chroma]),
           "nv21": grey}
    for pattern in ["rggb", "bggr", "gbrg", "grbg"]:
        raw[f"bayer_{pattern}8"] = mosaic(pattern)
        raw[f"bayer_{pattern}16"] = deep(mosaic(pattern))
    for name, pixels in raw.items():
        padded = b"".join(row.tobytes() + b"\xff" * 3 for row in pixels)
        fields = image(16, 8, name.removesuffix("_big"), padded, name.endswith("_big"))
        fields["data"] += b"\x09" * 76 if name == "nv21" else b""
        yield Message("/" + name, IMAGE, START, START, fields)
    for name, label, pixels in [("jpg", "bgr8; jpeg compressed bgr8", rgb[..., ::-1]),
                                ("png", "16UC1; png compressed ", deep(grey)),
                                ("bayer.png", "bayer_grbg8; png compressed ", mosaic("grbg"))]:
        data = cv2.imencode("x." + name, pixels)[1].tobytes()
        yield Message("/" + name, COMPRESSED, START, START, {"format": label, "data": data})


def cluttered() -> Iterator[Message]:
    """What `rosbag record -a` makes of a depth camera, and drivers that do not stamp."""
    for tick in range(6):
        stamp = START + tick * 10_000_000
        topics: dict[str, tuple[str, dict[str, Any]]] = {
            "/d/color/image_raw": (IMAGE, image(2, 2, "mono8", bytes(4))),
            "/d/color/image_rect": (IMAGE, image(2, 2, "mono8", bytes(4))),
            "/d/color/image_raw/compressed": (COMPRESSED, {"format": "jpeg", "data": b""}),
            "/d/depth/image_rect_raw": (IMAGE, image(2, 2, "16UC1", bytes(8))),
            "/liar": (IMAGE, {**image(2, 2, "mono8", bytes(4)), "width": 640}),
            "/huge": (IMAGE, {**image(2, 2, "mono8", bytes(4)), "width": 60_000, "height": 60_000}),
            "/d/gyro/sample": (IMU, imu([tick, 0.5, 0], [0, 0, 0])),
            "/odom": ("nav_msgs/Odometry", {"child_frame_id": "base",
                                            **vector("pose.pose.position", [tick, 0, 0]),
                                            **vector("pose.pose.orientation", [0, 0, 0, 1])}),
            "/temperature": ("sensor_msgs/Temperature", {}),
        }
        for topic, (kind, fields) in topics.items():
            yield Message(topic, kind, stamp, stamp, fields)
        yield Message("/d/accel/sample", IMU, stamp + 5_000_000, stamp, imu([0, 0, 0], [tick, 0, 9]))
        yield Message("/../../unstamped", IMAGE, 0, stamp + 7, image(2, 2, "mono8", bytes(4)))


def main() -> None:
    SAMPLES.mkdir(exist_ok=True)
    for compression in ["none", "bz2", "lz4"]:
        write_ros1(SAMPLES / f"rig-{compression}.bag", rig(), compression, 8000)
    write_ros1(SAMPLES / "rig-unindexed.bag", rig(), "none", 8000, close=False)
    for compression in ["none", "zstd", "lz4"]:
        write_mcap(SAMPLES / f"rig-{compression}.mcap", rig(), compression, 8000)
    write_mcap(SAMPLES / "rig-unchunked.mcap", rig(), "none", 0)
    write_db3(SAMPLES / "rig-plain.db3", rig(), page_bytes=1024)
    write_db3(SAMPLES / "rig-packed-big-endian.db3", rig(), ">", pack=True, page_bytes=1024)
    (SAMPLES / "rig-whole.db3.zstd").write_bytes(zstd((SAMPLES / "rig-plain.db3").read_bytes()))
    (SAMPLES / "split").mkdir(exist_ok=True)
    parts = list(rig())
    for number, part in [(9, parts[:30]), (10, parts[30:])]:
        write_mcap(SAMPLES / "split" / f"rig_{number}.mcap", part, "zstd")
    write_ros1(SAMPLES / "encodings.bag", encodings(), "bz2")
    write_ros1(SAMPLES / "cluttered.bag", cluttered(), "bz2")


if __name__ == "__main__":
    main()
