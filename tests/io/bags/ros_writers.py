"""Writes messages as bags, with code that shares nothing with Boresight's readers.

ROS 1 bags come from Debian's python3-rosbag, db3 files from Python's sqlite3, and MCAP files from
npm's @mcap/core, which NODE_PATH must lead to.
"""

import importlib
import json
import sqlite3
import struct
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

SECOND = 10**9
DB3_TABLES = """
    CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format TEXT);
    CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);
    CREATE INDEX timestamp_idx ON messages (timestamp ASC);"""


@dataclass
class Message:
    topic: str
    kind: str  # "sensor_msgs/Image"
    stamp: int
    arrival: int
    fields: dict[str, Any]  # "a.b" is a field of a field.


def image(width: int, height: int, encoding: str, data: bytes, big: bool = False) -> dict[str, Any]:
    return {"height": height, "width": width, "encoding": encoding, "is_bigendian": int(big),
            "step": len(data) // height, "data": data}


def vector(name: str, values: Iterable[float]) -> dict[str, Any]:
    return {f"{name}.{axis}": float(value) for axis, value in zip("xyzw", values)}


def imu(gyro: Iterable[float], accel: Iterable[float]) -> dict[str, Any]:
    return {**vector("orientation", [0, 0, 0, 1]), "orientation_covariance": [-1.0] * 9,
            **vector("angular_velocity", gyro), "angular_velocity_covariance": [0.5] * 9,
            **vector("linear_acceleration", accel), "linear_acceleration_covariance": [0.25] * 9}


def add_to_ros1(bag: Any, message: Message) -> None:
    time = importlib.import_module("genpy").Time
    package, name = message.kind.split("/")
    ros = getattr(importlib.import_module(package + ".msg"), name)()
    ros.header.stamp = time(*divmod(message.stamp, SECOND))
    ros.header.frame_id = "frame"
    for key, value in message.fields.items():
        owner = ros
        *parents, last = key.split(".")
        for parent in parents:
            owner = getattr(owner, parent)
        setattr(owner, last, value)
    bag.write(message.topic, ros, time(*divmod(message.arrival, SECOND)))


def write_ros1(path: Path, messages: Iterable[Message], compression: str = "none",
               chunk_bytes: int = 768 * 1024, close: bool = True) -> None:
    rosbag = importlib.import_module("rosbag")
    bag = rosbag.Bag(str(path), "w", compression=compression, chunk_threshold=chunk_bytes)
    for message in messages:
        add_to_ros1(bag, message)
    if close:
        bag.close()
        return
    # As a recorder that is killed leaves it: no index, and a last chunk of no size.
    bag._file.flush()
    unclosed = path.read_bytes()
    bag.close()
    path.write_bytes(unclosed)


def cdr(message: Message, order: str = "<") -> bytes:
    body = bytearray()

    def put(code: str, value: float) -> None:
        body.extend(bytes(-len(body) % struct.calcsize(code)) + struct.pack(order + code, value))

    header = {"sec": message.stamp // SECOND, "nanosec": message.stamp % SECOND, "frame": "frame"}
    for key, value in {**header, **message.fields}.items():
        if isinstance(value, (str, bytes)):
            raw = value.encode() + b"\0" if isinstance(value, str) else value
            put("I", len(raw))
            body.extend(raw)
        elif isinstance(value, int):
            put("B" if key == "is_bigendian" else "I", value)
        else:
            for number in value if isinstance(value, list) else [value]:
                put("d", number)
    return bytes([0, order == "<", 0, 0]) + body


def zstd(data: bytes) -> bytes:
    return subprocess.run(["zstd", "-c"], input=data, capture_output=True, check=True).stdout


def add_to_db3(database: sqlite3.Connection, topics: dict[str, int], message: Message,
               data: bytes) -> None:
    if message.topic not in topics:
        topics[message.topic] = len(topics) + 1
        database.execute("INSERT INTO topics VALUES (?, ?, ?, 'cdr')",
                         (len(topics), message.topic, message.kind.replace("/", "/msg/")))
    database.execute("INSERT INTO messages VALUES (NULL, ?, ?, ?)",
                     (topics[message.topic], message.arrival, data))


def write_db3(path: Path, messages: Iterable[Message], order: str = "<", pack: bool = False,
              page_bytes: int = 4096) -> None:
    path.unlink(missing_ok=True)
    database = sqlite3.connect(path)
    database.executescript(f"PRAGMA page_size = {page_bytes}; {DB3_TABLES}")
    topics: dict[str, int] = {}
    for message in messages:
        data = cdr(message, order)
        add_to_db3(database, topics, message, zstd(data) if pack else data)
    database.commit()
    database.close()


def write_mcap(path: Path, messages: Iterable[Message], compression: str = "none",
               chunk_bytes: int = 768 * 1024) -> None:
    """`chunk_bytes` of zero makes no chunks."""
    script = Path(__file__).with_name("write_mcap.js")
    command = ["node", str(script), str(path), compression, str(chunk_bytes)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, text=True) as node:
        assert node.stdin
        for message in messages:
            line = [message.topic, message.kind.replace("/", "/msg/"), str(message.arrival),
                    cdr(message).hex()]
            node.stdin.write(json.dumps(line) + "\n")
    assert node.returncode == 0
