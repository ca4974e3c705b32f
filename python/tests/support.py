"""Geometry whose pictures are known, and a way to run a script in a process of its own."""

import os
import subprocess
import sys
import sysconfig
import textwrap

import numpy as np

SIZE = (64, 48)
FX, FY, CX, CY = INTRINSICS = (70.0, 60.0, 29.3, 25.1)
CAMERA = {"size": SIZE, "intrinsics": INTRINSICS, "pose": np.eye(4), "axes": "opencv"}
RAYS = np.dstack([*np.meshgrid((np.arange(SIZE[0]) - CX) / FX, (np.arange(SIZE[1]) - CY) / FY), np.ones(SIZE[::-1])])
ALL = ["color", "depth", "normals", "object_ids", "triangle_ids"]

# It faces CAMERA from 4 away, and its corners run from the top left.
SQUARE = np.array([[-1, -1, 4], [1, -1, 4], [1, 1, 4], [-1, 1, 4]]), np.array([[0, 2, 1], [0, 3, 2]])
UVS = [[0, 0], [1, 0], [1, 1], [0, 1]]
# A pixel in each quarter of it, from the top left.
QUARTERS = [18, 18, 32, 32], [21, 38, 38, 21]
COMMAND = os.path.join(sysconfig.get_path("scripts"), "lambent")


def run_script(text, **options):
    """Returns what it prints. It must end well, and in time."""
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(text)],
        check=False,
        capture_output=True,
        text=True,
        timeout=120,
        **options,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def write_models(folder, count):
    """Pyramids, each of another height."""
    folder.mkdir(exist_ok=True)
    for index in range(count):
        tip = f"v 0 {1 + index / 10} 0\n"
        (folder / f"{index:03}.obj").write_text(
            f"v -1 0 1\nv 1 0 1\nv 0 0 -1\n{tip}f 1 2 4\nf 2 3 4\nf 3 1 4\nf 1 3 2\n"
        )
