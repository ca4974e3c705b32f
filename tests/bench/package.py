"""Times the Python package beside pyrender. `tests/bench/run package` installs both, and runs this."""

import os
import statistics
import time

import numpy as np
import trimesh
from common import report

import lambent

SIZE = (640, 480)
FX, FY, CX, CY = INTRINSICS = (572.4, 573.6, 325.3, 242.0)
BUNNY = trimesh.load("/usr/share/glmark2/models/bunny.obj", process=False)
BACK = trimesh.transformations.translation_matrix([0, 0, 3.2])
POSES = [trimesh.transformations.rotation_matrix(0.2 * step, [0.2, 1, 0]) @ BACK for step in range(30)]


def frame_ms(draw):
    marks = [(draw(pose), time.perf_counter())[1] for pose in POSES]
    return 1e3 * statistics.median(np.diff(marks))


def peer():
    os.environ |= {"PYOPENGL_PLATFORM": "egl", "EGL_PLATFORM": "surfaceless"}
    import pyrender

    scene = pyrender.Scene()
    scene.add(pyrender.Mesh.from_trimesh(BUNNY))
    camera = scene.add(pyrender.IntrinsicsCamera(FX, FY, CX + 0.5, CY + 0.5, 1, 10))
    scene.add(pyrender.DirectionalLight(), parent_node=camera)
    renderer = pyrender.OffscreenRenderer(*SIZE)

    def draw(pose):
        scene.set_pose(camera, pose)
        return renderer.render(scene)

    return draw


def main():
    theirs = peer()
    renderer, scene = lambent.Renderer("cpu"), lambent.Scene(BUNNY, size=SIZE, intrinsics=INTRINSICS)
    print(f"{'':<58}{'pyrender':>9}{'Lambent':>9}{'ratio':>11}")
    for samples, outputs in [
        (1, ["color", "depth"]),
        (4, ["color", "depth"]),
        (1, ["depth"]),
        (1, ["color", "depth", "normals", "object_ids", "triangle_ids"]),
    ]:

        def ours(pose, samples=samples, outputs=outputs):
            return renderer.render(scene, pose=pose, samples=samples, outputs=outputs)

        report(f"{samples}: {', '.join(outputs)}", "ms", lambda: frame_ms(theirs), lambda: frame_ms(ours))


if __name__ == "__main__":
    main()
