"""Makes a small data set: colour, depth and masks of a few objects, from cameras all round them.

usage: python dataset.py FOLDER [MODEL...]
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import lambent

VIEWS = 12
SIZE = (640, 480)
INTRINSICS = (572.4, 573.6, 325.3, 242.0)
MATERIALS = ("brass", "jade", "porcelain", "copper")


def on_the_table(model: str, place: int, count: int) -> lambent.Object:
    """Scaled to 20 cm, and stood on y = 0 in a ring."""
    box = lambent.info(model)
    scale = 0.2 / max(box.size)
    angle = 2 * np.pi * place / count
    ring = 0.04 * count * np.array([np.cos(angle), 0, np.sin(angle)])
    foot = np.array([box.center[0], box.min[1], box.center[2]])
    return lambent.Object(model, scale=scale, translate=ring - scale * foot, material=MATERIALS[place % len(MATERIALS)])


def looking_at_the_middle(eye: NDArray[np.float64]) -> NDArray[np.float64]:
    """World from camera, with OpenCV's axes: x right, y down and z forward."""
    forward = [0, 0.05, 0] - eye
    right = np.cross(forward, [0, 1, 0])
    axes = np.stack([right, np.cross(forward, right), forward], axis=1)
    return np.vstack([np.column_stack([axes / np.linalg.norm(axes, axis=0), eye]), [0, 0, 0, 1]])


def main(folder: Path, models: list[str]) -> None:
    objects = [on_the_table(model, place, len(models)) for place, model in enumerate(models)]
    scene = lambent.Scene(objects, size=SIZE, intrinsics=INTRINSICS, axes="opencv", lighting="pbr", ground=True)
    heights = np.random.default_rng(0).uniform(0.2, 0.5, VIEWS)
    angles = np.linspace(0, 2 * np.pi, VIEWS, endpoint=False)
    eyes = np.column_stack([0.6 * np.sin(angles), heights, 0.6 * np.cos(angles)])
    poses = [looking_at_the_middle(eye) for eye in eyes]

    folder.mkdir(parents=True, exist_ok=True)
    for view, frame in enumerate(lambent.render_many(scene, poses, outputs=["color", "depth", "object_ids"])):
        frame.save(folder / f"{view:03}.png")
        frame.save_depth_png(folder / f"{view:03}.depth.png")
        masks = frame.object_ids == np.arange(len(models))[:, None, None]
        np.savez_compressed(folder / f"{view:03}.masks.npz", masks=masks)
        (folder / f"{view:03}.json").write_text(frame.matrices.to_json())


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:] or ["teapot", "torus", "cone", "sphere"])
