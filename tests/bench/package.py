"""Times the Python package beside pyrender. `tests/bench/run package` installs both, and runs this.

pyrender takes one sample on OSMesa and four on EGL, and a process can have only one of them. The argument chooses.
"""

import os
import statistics
import sys
import time
from functools import partial

import numpy as np
import trimesh
from common import report

import lambent

SIZE = (640, 480)
FX, FY, CX, CY = INTRINSICS = (572.4, 573.6, 325.3, 242.0)
BUNNY = trimesh.load("/usr/share/glmark2/models/bunny.obj", process=False)
BACK = trimesh.transformations.translation_matrix([0, 0, 3.2])
POSES = [trimesh.transformations.rotation_matrix(0.2 * step, [0.2, 1, 0]) @ BACK for step in range(30)]
ROWS = {
    "osmesa": (1, [["color", "depth"], ["depth"], ["color", "depth", "normals", "object_ids", "triangle_ids"]]),
    "egl": (4, [["color", "depth"]]),
}


def frame_ms(draw, outputs):
    marks = [(draw(pose, outputs), time.perf_counter())[1] for pose in POSES]
    return 1e3 * statistics.median(np.diff(marks))


def peer(platform):
    os.environ |= {"PYOPENGL_PLATFORM": platform, "EGL_PLATFORM": "surfaceless"}
    import pyrender

    scene = pyrender.Scene()
    scene.add(pyrender.Mesh.from_trimesh(BUNNY))
    camera = scene.add(pyrender.IntrinsicsCamera(FX, FY, CX + 0.5, CY + 0.5, 1, 10))
    scene.add(pyrender.DirectionalLight(), parent_node=camera)
    renderer = pyrender.OffscreenRenderer(*SIZE)

    def draw(pose, outputs):
        scene.set_pose(camera, pose)
        flags = pyrender.RenderFlags.NONE if "color" in outputs else pyrender.RenderFlags.DEPTH_ONLY
        return renderer.render(scene, flags)

    return draw


def main(platform):
    samples, rows = ROWS[platform]
    theirs = peer(platform)
    renderer, scene = lambent.Renderer("cpu"), lambent.Scene(BUNNY, size=SIZE, intrinsics=INTRINSICS, samples=samples)

    def ours(pose, outputs):
        return renderer.render(scene, pose=pose, outputs=outputs)

    print(f"{f'{platform}, samples={samples}':<58}{'pyrender':>9}{'Lambent':>9}{'ratio':>11}")
    for outputs in rows:
        report(", ".join(outputs), "ms", partial(frame_ms, theirs, outputs), partial(frame_ms, ours, outputs))


if __name__ == "__main__":
    main(sys.argv[1])
