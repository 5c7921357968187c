"""Poses, lenses and parsers for the tests of exports, from OpenCV and textbook formulas."""

from importlib import import_module
from pathlib import Path
from typing import Any, Callable

# These have no type stubs in Debian.
cv2: Any = import_module("cv2")
mrcal: Any = import_module("mrcal")
np: Any = import_module("numpy")
ros: Any = import_module("camera_calibration_parsers")
yaml: Any = import_module("yaml")

Array = Any
Projection = Callable[[Array], Array]


def pose(rotation: Array, translation: Array) -> Array:
    return np.block([[rotation, np.reshape(translation, (3, 1))], [np.array([0, 0, 0, 1])]])


def turn(vector: Array) -> Array:
    return cv2.Rodrigues(np.array(vector, float))[0]


def hamilton(x: float, y: float, z: float, w: float) -> Array:
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + 2 * w * cross + 2 * cross @ cross


def inverse(matrix: Array) -> Array:
    return np.linalg.inv(np.reshape(matrix, (4, 4)))


def pinhole_of(matrix: Array) -> Array:
    return np.ravel(matrix)[[0, 4, 2, 5]]


def lens(kind: str, pinhole: Array, shape: Array) -> Projection:
    fx, fy, cx, cy = pinhole
    matrix = np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1]])
    shape = np.ravel(shape).astype(float)

    def project(point: Array) -> Array:
        x, y, z = point
        if kind in ("ds", "eucm"):
            xi, alpha, beta = (*shape, 1) if kind == "ds" else (0, *shape)
            z += xi * np.linalg.norm(point)
            scale = alpha * np.sqrt(beta * (x * x + y * y) + z * z) + (1 - alpha) * z
            return np.array([fx * x / scale + cx, fy * y / scale + cy])
        coefficients = shape
        if kind == "omni":
            z += shape[0] * np.linalg.norm(point)
            coefficients = shape[1:]
        library = {"radtan": cv2, "omni": cv2, "equidistant": cv2.fisheye}[kind]
        points = np.array([[[x, y, z]]])
        return library.projectPoints(points, np.zeros(3), np.zeros(3), matrix, coefficients)[
            0
        ].ravel()

    return project


def storage(path: Path) -> Any:
    """A file as cv::FileStorage parses it, in plain Python types."""

    def value(node: Any) -> Any:
        if node.isMap():
            return (
                node.mat()
                if "dt" in node.keys()
                else {k: value(node.getNode(k)) for k in node.keys()}
            )
        if node.isSeq():
            return [value(node.at(i)) for i in range(node.size())]
        return (
            node.string() if node.isString() else int(node.real()) if node.isInt() else node.real()
        )

    file = cv2.FileStorage(str(path), cv2.FILE_STORAGE_READ)
    return value(file.root())


def info_values(path: Path) -> dict[str, str]:
    """Boost's INFO format, by dotted key."""
    values: dict[str, str] = {}
    blocks, last = [], ""
    for words in (line.split(";")[0].split() for line in path.read_text().splitlines()):
        if words == ["{"]:
            blocks.append(last)
            del values[".".join(blocks)]
        elif words == ["}"]:
            blocks.pop()
        elif words:
            last = words[0]
            values[".".join([*blocks, last])] = " ".join(words[1:])
    return values
