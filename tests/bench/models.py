"""The benchmark's models. Each is made once, and kept in the cache."""

import hashlib
import io
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import trimesh
from common import FLOAT, UNSIGNED, accessor, write_glb
from PIL import Image

# The Stanford bunny, of 69,666 triangles.
BUNNY = Path("/usr/share/glmark2/models/bunny.obj")
MAP_SIDE = 2048


def kept(folder: Path, make: Callable[[Path], None]) -> Path:
    """`make` fills the folder, unless it is there. One that was interrupted is not."""
    if not folder.exists():
        with TemporaryDirectory(dir=folder.parent) as scratch:
            made = Path(scratch) / "made"
            made.mkdir()
            make(made)
            made.rename(folder)
    return folder


def large(cache: Path, extension: str) -> Path:
    """The bunny subdivided twice: 1,114,656 triangles. Only the glTF file has normals: without them, that
    format asks for flat faces, and so for six times as many vertices."""

    def make(folder: Path) -> None:
        coarse = trimesh.load(BUNNY, process=False)
        finer = trimesh.remesh.subdivide(coarse.vertices, coarse.faces)
        mesh = trimesh.Trimesh(*trimesh.remesh.subdivide(*finer), process=False)
        mesh.export(folder / "bunny.obj", include_normals=False, digits=6)
        for other in ["ply", "stl"]:
            mesh.export(folder / f"bunny.{other}")
        mesh.export(folder / "bunny.glb", include_normals=True)

    return kept(cache / "large", make) / f"bunny.{extension}"


def floor(cache: Path) -> Path:
    path = cache / "floor.obj"
    path.write_text("v -3 -1 3\nv 3 -1 3\nv 3 -1 -3\nv -3 -1 -3\nf 1 2 3\nf 1 3 4\n")
    return path


def with_one_texture(cache: Path, glb: Path) -> Path:
    """As OBJ, with its base colour alone."""

    def make(folder: Path) -> None:
        trimesh.load_scene(glb, process=False).to_mesh().export(folder / "model.obj", include_normals=True)

    return kept(cache / f"textured-{hashlib.sha256(glb.read_bytes()).hexdigest()[:12]}", make) / "model.obj"


def noise(generator: np.random.Generator, cells: int) -> np.ndarray:
    """From about 0 to 1, and smooth, with so many cells across the map."""
    coarse = Image.fromarray(generator.random((cells, cells), dtype=np.float32))
    return np.asarray(coarse.resize((MAP_SIDE, MAP_SIDE), Image.Resampling.BICUBIC))


def jpeg(channels: list[np.ndarray], **options: object) -> bytes:
    file = io.BytesIO()
    Image.fromarray((255 * np.dstack(channels).clip(0, 1)).astype(np.uint8)).save(file, "JPEG", **options)
    return file.getvalue()


def maps() -> list[bytes]:
    """Base colour, metalness and roughness, emission, occlusion and normals. Their files are about as
    long as DamagedHelmet's, and the second is progressive and has no subsampling, as its second is."""
    generator = np.random.default_rng(1)
    plates, patches, scratches, grain = (noise(generator, cells) for cells in (12, 48, 400, 1200))
    is_metal = plates > 0.5
    wear = 0.5 * patches + 0.3 * scratches + 0.2 * grain
    glow = (patches > 0.93) * scratches
    down, across = np.gradient(12 * patches + 0.4 * scratches + 0.08 * grain)
    return [
        jpeg([0.2 + 0.7 * wear, 0.25 + 0.5 * wear, 0.1 + 0.4 * wear + 0.25 * is_metal], quality=82),
        jpeg([0 * wear, 0.15 + 0.7 * wear, is_metal * (0.7 + 0.3 * wear)], quality=88, progressive=True, subsampling=0),
        jpeg([0.1 * glow, 0.7 * glow, glow], quality=60),
        jpeg([0.65 + 0.25 * patches + 0.1 * scratches] * 3, quality=80),
        jpeg([0.5 - across, 0.5 + down, 1 + 0 * wear], quality=75),
    ]


def stand_in_helmet(cache: Path) -> Path:
    """A dented ball with the weight of Khronos's DamagedHelmet: 15,488 triangles, and five JPEG maps of
    2048x2048. It covers about as much of a picture."""

    def make(folder: Path) -> None:
        steps = 88
        v, u = (it.ravel() for it in np.mgrid[0 : steps + 1, 0 : steps + 1] / steps)
        around, down = 2 * np.pi * u, np.pi * (0.01 + 0.98 * v)
        radius = 0.86 + 0.05 * np.sin(5 * around) * np.sin(7 * down) * np.sin(down)
        outward = np.stack([np.sin(around) * np.sin(down), np.cos(down), np.cos(around) * np.sin(down)], axis=1)
        corner = np.arange(len(u)).reshape(steps + 1, -1)[:-1, :-1].reshape(-1, 1)
        triangles = (corner + [0, steps + 1, steps + 2, 0, steps + 2, 1]).reshape(-1, 3)
        mesh = trimesh.Trimesh(radius[:, None] * outward, triangles, process=False)
        streams = [mesh.vertices, mesh.vertex_normals, np.stack([u, v], axis=1)]
        attributes = {"POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2}
        images = maps()
        material = {
            "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "metallicRoughnessTexture": {"index": 1}},
            "emissiveFactor": [1, 1, 1],
            "emissiveTexture": {"index": 2},
            "occlusionTexture": {"index": 3},
            "normalTexture": {"index": 4},
        }
        members = {
            "scene": 0,
            "scenes": [{"nodes": [0]}],
            "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"attributes": attributes, "indices": 3, "material": 0}]}],
            "materials": [material],
            "textures": [{"source": index} for index in range(len(images))],
            "images": [{"bufferView": 4 + index, "mimeType": "image/jpeg"} for index in range(len(images))],
            "accessors": [
                accessor(FLOAT, "VEC3", len(u), 0) | {"min": list(mesh.bounds[0]), "max": list(mesh.bounds[1])},
                accessor(FLOAT, "VEC3", len(u), 1),
                accessor(FLOAT, "VEC2", len(u), 2),
                accessor(UNSIGNED, "SCALAR", triangles.size, 3),
            ],
        }
        views = [*(stream.astype("<f4").tobytes() for stream in streams), triangles.astype("<u4").tobytes(), *images]
        write_glb(folder / "ball.glb", members, views)

    return kept(cache / "ball", make) / "ball.glb"
