"""The manual's Python, and its example, run as they are written."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import trimesh
from PIL import Image
from support import write_models

ROOT = Path(__file__).parents[2]


def test_the_manual_runs(tmp_path):
    pages = [(ROOT / name).read_text() for name in ("README.md", "docs/python.md")]
    blocks = [block for page in pages for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL)]
    assert len(blocks) > 5
    trimesh.creation.icosphere().export(tmp_path / "bunny.ply")
    write_models(tmp_path / "models", 3)
    subprocess.run([sys.executable, "-W", "error::UserWarning", "-c", "\n".join(blocks)], check=True, cwd=tmp_path)
    assert len(list(tmp_path.glob("thumbnails/models/*.png"))) == 3


def test_the_data_sets_depths_masks_and_cameras_agree(tmp_path):
    subprocess.run([sys.executable, ROOT / "python/examples/dataset.py", tmp_path], check=True)
    assert len(list(tmp_path.iterdir())) == 4 * 12
    camera = json.loads((tmp_path / "005.json").read_text())
    fx, fy, cx, cy = camera["intrinsics"]
    rows, columns = np.nonzero(np.load(tmp_path / "005.masks.npz")["masks"][3])
    z = np.asarray(Image.open(tmp_path / "005.depth.png"))[rows, columns] / 1000
    points = np.column_stack([(columns - cx) / fx * z, (rows - cy) / fy * z, z])
    on_sphere = trimesh.transform_points(points, np.linalg.inv(camera["objects"][3]) @ camera["pose"])
    # Half a millimetre of rounding, and the sphere's facets, over its radius of 100.
    assert len(rows) > 1000 and abs(np.linalg.norm(on_sphere, axis=1) - 1).max() < 0.01
