"""Replays an EuRoC folder of images into a recording that grows, as a recorder would write it.

OUT ends in .bag, .mcap or .db3, or is a folder. After each flush it prints the seconds from the
first image to the newest one on the disk.
"""

import argparse
import contextlib
import importlib
import sqlite3
import struct
import sys
import time
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

import folder_to_bag
import ros_writers
from ros_writers import SECOND, Message

Chunks = Iterable[list[Message]]


def record(op: int, body: bytes) -> bytes:
    return struct.pack("<BQ", op, len(body)) + body


def counted(text: str) -> bytes:
    return struct.pack("<I", len(text)) + text.encode()


def write_mcap(path: Path, chunks: Chunks, compression: str) -> None:
    magic = b"\x89MCAP0\r\n"
    channels: dict[str, int] = {}
    with open(path, "wb", buffering=0) as file:
        file.write(magic + record(1, counted("ros2") + counted("")))
        for chunk in chunks:
            records = []
            for message in chunk:
                if message.topic not in channels:
                    number = struct.pack("<H", channels.setdefault(message.topic, len(channels) + 1))
                    kind = counted(message.kind.replace("/", "/msg/"))
                    records.append(record(3, number + kind + counted("ros2msg") + counted("")))
                    names = counted(message.topic) + counted("cdr")
                    records.append(record(4, number + number + names + counted("")))
                times = (message.arrival, message.arrival)
                head = struct.pack("<HIQQ", channels[message.topic], 0, *times)
                records.append(record(5, head + ros_writers.cdr(message)))
            plain = b"".join(records)
            packed = ros_writers.zstd(plain) if compression == "zstd" else plain
            span = (chunk[0].arrival, chunk[-1].arrival)
            head = struct.pack("<QQQI", *span, len(plain), zlib.crc32(plain))
            head += counted("zstd" if compression == "zstd" else "")
            file.write(record(6, head + struct.pack("<Q", len(packed)) + packed))
        file.write(record(15, bytes(4)) + record(2, bytes(20)) + magic)


def write_ros1(path: Path, chunks: Chunks, compression: str) -> None:
    active = path.with_name(path.name + ".active")
    bag = importlib.import_module("rosbag").Bag(str(active), "w", compression=compression)
    for chunk in chunks:
        for message in chunk:
            ros_writers.add_to_ros1(bag, message)
        bag.flush()
        bag._file.flush()
    bag.close()
    active.rename(path)


def write_db3(path: Path, chunks: Chunks, journal: str) -> None:
    """Like rosbag2, it waits for no lock."""
    with contextlib.closing(sqlite3.connect(path, timeout=0)) as database:
        database.executescript(f"PRAGMA journal_mode = {journal}; PRAGMA synchronous = OFF;")
        database.executescript(ros_writers.DB3_TABLES)
        topics: dict[str, int] = {}
        for chunk in chunks:
            for message in chunk:
                ros_writers.add_to_db3(database, topics, message, ros_writers.cdr(message))
            database.commit()


def write_folder(path: Path, chunks: Chunks) -> None:
    cv2, numpy = importlib.import_module("cv2"), importlib.import_module("numpy")
    for chunk in chunks:
        for message in chunk:
            sensor, fields = path / message.topic.split("/")[1], message.fields
            sensor.mkdir(parents=True, exist_ok=True)
            if "data" in fields:
                (sensor / "data").mkdir(exist_ok=True)
                cells = [f"{message.stamp}.pgm"]
                grey = numpy.frombuffer(fields["data"], numpy.uint8).reshape(fields["height"], -1)
                cv2.imwrite(str(sensor / "data" / cells[0]), grey)
            else:
                kinds = ("angular_velocity", "linear_acceleration")
                cells = [repr(fields[f"{kind}.{axis}"]) for kind in kinds for axis in "xyz"]
            with open(sensor / "data.csv", "a") as table:
                table.write(",".join([str(message.stamp), *cells]) + "\n")


def paced_chunks(options: argparse.Namespace) -> Iterator[list[Message]]:
    start = time.monotonic()
    first = first_image = newest_image = 0
    chunk: list[Message] = []
    for message in folder_to_bag.messages(options.folder, 1):
        first = first or message.stamp
        if chunk and message.stamp - chunk[0].stamp >= options.chunk_seconds * SECOND:
            recorded = (message.stamp - first) / SECOND
            time.sleep(max(0.0, start + recorded / options.speed - time.monotonic()))
            yield chunk
            chunk = []
            print((newest_image - first_image) / SECOND, flush=True)
            if options.pause_at and recorded >= options.pause_at:
                options.pause_at = None
                print("paused", flush=True)
                sys.stdin.readline()
        chunk.append(message)
        if "data" in message.fields:
            first_image, newest_image = first_image or message.stamp, message.stamp
    yield chunk


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="mav0")
    parser.add_argument("out", type=Path)
    parser.add_argument("--storage", help="a bag's compression, or SQLite's journal mode")
    parser.add_argument("--speed", type=float, default=1)
    parser.add_argument("--chunk-seconds", type=float, default=0.2)
    parser.add_argument("--pause-at", type=float, help="wait there for a line of input")
    options = parser.parse_args()
    chunks = paced_chunks(options)
    if options.out.suffix == ".bag":
        write_ros1(options.out, chunks, options.storage or "none")
    elif options.out.suffix == ".mcap":
        write_mcap(options.out, chunks, options.storage or "none")
    elif options.out.suffix == ".db3":
        write_db3(options.out, chunks, options.storage or "MEMORY")
    else:
        write_folder(options.out, chunks)


if __name__ == "__main__":
    main()
