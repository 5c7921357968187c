"""Usage: folder_to_bag.py MAV0 OUT.bag|OUT.db3|OUT.mcap [COMPRESSION [REPEATS]]

Writes an EuRoC folder of images as a bag. Messages arrive late, by a varying time.
"""

import csv
import importlib
import random
import sys
from collections.abc import Iterator
from pathlib import Path

import ros_writers
from ros_writers import Message


def messages(folder: Path, repeats: int) -> Iterator[Message]:
    cv2 = importlib.import_module("cv2")
    rows = [(int(row[0]), sensor, row[1:])
            for sensor in [*folder.glob("cam*"), *folder.glob("imu*")]
            for row in csv.reader((sensor / "data.csv").read_text().splitlines()[1:])]
    rows.sort()
    delay = random.Random(1)
    for repeat in range(repeats):
        for first_stamp, sensor, values in rows:
            stamp = first_stamp + repeat * (rows[-1][0] - rows[0][0] + 5_000_000)
            arrival = stamp + delay.randrange(20_000_000, 21_000_000)
            if sensor.name.startswith("imu"):
                numbers = [float(value) for value in values]
                yield Message(f"/{sensor.name}", "sensor_msgs/Imu", stamp, arrival,
                              ros_writers.imu(numbers[:3], numbers[3:]))
                continue
            grey = cv2.imread(str(sensor / "data" / values[0]), cv2.IMREAD_UNCHANGED)
            fields = ros_writers.image(grey.shape[1], grey.shape[0], f"mono{8 * grey.itemsize}",
                                       grey.tobytes())
            yield Message(f"/{sensor.name}/image_raw", "sensor_msgs/Image", stamp, arrival, fields)


def main(folder: str, output: str, compression: str = "none", repeats: str = "1") -> None:
    path = Path(output)
    stream = messages(Path(folder), int(repeats))
    if path.suffix == ".bag":
        ros_writers.write_ros1(path, stream, compression)
    elif path.suffix == ".db3":
        ros_writers.write_db3(path, stream)
    else:
        ros_writers.write_mcap(path, stream, compression)


if __name__ == "__main__":
    main(*sys.argv[1:])
