"""A million points through the Python package's project(), against OpenCV in the same run.

Usage: scripts/run python bench/project.py CAMCHAIN, whose first lens is radtan or equi.
"""

import importlib
import sys
import timeit

import numpy as np

import boresight


def main() -> None:
    cv2 = importlib.import_module("cv2")
    camera = boresight.load(sys.argv[1]).cameras[0]
    random = np.random.default_rng(1)
    rays = camera.unproject(random.uniform(0, [camera.width, camera.height], (2_000_000, 2)))
    points = rays[rays[:, 2] > 0.1][:1_000_000] * random.uniform(0.3, 10, (1_000_000, 1))
    fx, fy, cx, cy, *terms = camera.parameters
    matrix = np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1]])
    project = cv2.fisheye.projectPoints if camera.model == "pinhole-equi" else cv2.projectPoints
    arguments = (points[:, None], np.zeros(3), np.zeros(3), matrix, np.array(terms))

    ours = min(timeit.repeat(lambda: camera.project(points), number=1, repeat=3))
    theirs = min(timeit.repeat(lambda: project(*arguments), number=1, repeat=3))
    difference = np.abs(camera.project(points) - project(*arguments)[0][:, 0]).max()
    print(f"{camera.model}: {ours:.3f} s, or {ours / theirs:.2f} of OpenCV's time.")
    print(f"They differ by at most {difference:.1e} px.")


if __name__ == "__main__":
    main()
