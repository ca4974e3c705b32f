"""trimesh's geometry as ours. Nothing here imports trimesh: whoever passes its objects has done that."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arrays
from ._errors import InputError, warn
from ._mesh import Mesh
from ._overrides import Override, Pixels, from_keywords


def is_trimesh(source: object) -> bool:
    return any(kind.__module__.startswith("trimesh.") and kind.__name__ == "Geometry" for kind in type(source).__mro__)


def meshes(source: Any) -> Iterator[tuple[Mesh, tuple[Override, ...]]]:
    """Each with the keys of its material. A scene gives one for each of `graph.nodes_geometry`, in that order."""
    placed = [("geometry", source, np.eye(4))]
    if hasattr(source, "graph"):
        nodes = ((node, *source.graph[node]) for node in source.graph.nodes_geometry)
        placed = [(f"node `{node}`", source.geometry[name], np.asarray(matrix)) for node, matrix, name in nodes]
    # By identity, so that nodes share their textures.
    materials: dict[int, dict[str, Any]] = {}
    for what, geometry, matrix in placed:
        if not hasattr(geometry, "vertices"):
            raise TypeError(f"trimesh's {type(geometry).__name__} cannot be drawn; make a mesh of it first")
        if not len(geometry.vertices):
            raise InputError(f"source: the trimesh {what} is empty")
        material = getattr(getattr(geometry, "visual", None), "material", None)
        if id(material) not in materials:
            materials[id(material)] = {} if material is None else _material(material)
        keys = materials[id(material)]
        if _uvs(geometry) is None:
            keys = {name: value for name, value in keys.items() if not isinstance(value, Pixels)}
        yield _mesh(geometry, matrix), from_keywords({"material": keys})


def _mesh(geometry: Any, matrix: NDArray[np.float64]) -> Mesh:
    """The matrix goes into the vertices, which leaves the object's own keys free for the caller."""
    vertices = np.asarray(geometry.vertices)
    if hasattr(geometry, "entities"):
        curves = [np.asarray(entity.discrete(vertices)) for entity in geometry.entities]
        # Text has no curve.
        curves = [it for it in curves if len(it)]
        if not curves:
            raise InputError("source: a trimesh path has no curve")
        ends = np.concatenate([np.stack([it[:-1], it[1:]], 1).reshape(-1, it.shape[1]) for it in curves])
        vertices = _times(matrix, np.pad(ends, ((0, 0), (0, 3 - ends.shape[1])))) + matrix[:3, 3]
        return Mesh(vertices, lines=np.arange(len(vertices)).reshape(-1, 2))
    vertices = _times(matrix, _arrays.rows("vertices", vertices, (3,))) + matrix[:3, 3]
    if not hasattr(geometry, "faces"):
        return Mesh(vertices, colors=_visible(geometry.colors) if len(geometry.colors) else None)

    faces = _arrays.rows("faces", geometry.faces, (3,))
    side = -1 if np.linalg.det(matrix) < 0 else 1
    normals = _stated_normals(geometry)
    if normals is not None:
        cofactors = np.cross(matrix[[1, 2, 0], :3], matrix[[2, 0, 1], :3])
        normals = _times(cofactors * side / (abs(cofactors).max() or 1), normals)
    visual = geometry.visual
    colors = _visible(visual.vertex_colors) if visual.kind == "vertex" else None
    if visual.kind == "texture" and "color" in visual.vertex_attributes:
        # These are glTF's, which are linear, and whose alpha counts only where the material blends.
        channels = 4 if getattr(visual.material, "alphaMode", None) == "BLEND" else 3
        colors = _arrays.shares("colors", np.asarray(visual.vertex_attributes["color"])[:, :channels])
    face_colors = _visible(visual.face_colors) if visual.kind == "face" else None
    return Mesh(vertices, faces[:, ::side], normals=normals, uvs=_uvs(geometry), colors=colors, face_colors=face_colors)


def _visible(colors: NDArray[Any]) -> NDArray[Any]:
    """Scanners write an alpha of 0 throughout for none."""
    return colors if colors[:, 3:].any() else colors[:, :3]


def _times(matrix: NDArray[Any], vectors: NDArray[Any]) -> NDArray[Any]:
    """By its upper 3x3. Not with `@`, whose rounding depends on the processor."""
    if np.array_equal(matrix[:3, :3], np.eye(3)):
        return vectors
    x, y, z = (vectors[:, [axis]] * matrix[:3, axis] for axis in range(3))
    return np.asarray(x + y + z)


def _uvs(geometry: Any) -> NDArray[Any] | None:
    """trimesh's v points up the image."""
    uvs = getattr(getattr(geometry, "visual", None), "uv", None)
    return None if uvs is None or len(uvs) != len(geometry.vertices) else np.asarray(uvs)[:, :2] * [1, -1] + [0, 1]


def _stated_normals(mesh: Any) -> NDArray[Any] | None:
    """trimesh caches those of a file just as those that it has computed. Merely asking for the latter must not
    change the picture, so they are told apart by weighting the faces' normals by angle again. trimesh's own way of
    doing that takes quadratic time without SciPy."""
    if "vertex_normals" not in getattr(mesh, "_cache", ()):
        return None
    normals, corners = np.asarray(mesh.vertex_normals), np.ravel(mesh.faces)
    weighted = (np.ravel(mesh.face_angles * axis[:, None]) for axis in mesh.face_normals.T)
    sums = np.stack([np.bincount(corners, it, len(normals)) for it in weighted], axis=1)
    lengths = np.linalg.norm(sums, axis=1, keepdims=True)
    return None if np.allclose(normals * lengths, sums, atol=1e-9, rtol=0) else normals


def _pixels(image: Any) -> Pixels | None:
    return None if image is None else Pixels(_arrays.rgba("texture", image))


def _material(material: Any) -> dict[str, Any]:
    if hasattr(material, "baseColorFactor"):
        return _physical(material)
    if not hasattr(material, "diffuse"):
        warn([f"trimesh's {type(material).__name__} is not read; give Lambent the file instead"])
        return {}
    # Where a file states no colour beside its texture, trimesh fills in a dark grey. Where it states no material
    # beside its coordinates, trimesh makes a texture of that.
    texture = _pixels(material.image)
    if texture is None:
        return {"diffuse": np.asarray(material.diffuse)[:3] / 255}
    is_made_up = texture.array.shape[:2] == (2, 2) and (texture.array[..., :3] == 100).all()
    return {} if is_made_up else {"texture": texture, "diffuse": 1}


def _physical(material: Any) -> dict[str, Any]:
    """With glTF's defaults. trimesh keeps the linear base colour in bytes."""
    base = np.ones(4) if material.baseColorFactor is None else np.asarray(material.baseColorFactor) / 255
    texture, alpha_map = _pixels(material.baseColorTexture), None
    if texture is not None:
        # A texture's own alpha would cut at a half.
        alpha = texture.array[..., 3]
        if material.alphaMode == "BLEND" and alpha.min() < 255:
            alpha_map = _pixels(alpha)
        cutoff = 0.5 if material.alphaCutoff is None else material.alphaCutoff
        alpha[:] = 255 * (alpha / 255 * base[3] >= cutoff) if material.alphaMode == "MASK" else 255
    metallic_roughness = _pixels(material.metallicRoughnessTexture)
    return {
        "base_color": base[:3],
        "transparency": 1 - base[3] if material.alphaMode == "BLEND" else None,
        "metallic": 1 if material.metallicFactor is None else material.metallicFactor,
        "roughness": 1 if material.roughnessFactor is None else material.roughnessFactor,
        "emission": material.emissiveFactor,
        "texture": texture,
        "alpha_map": alpha_map,
        "normal_map": _pixels(material.normalTexture),
        "roughness_map": metallic_roughness,
        "metallic_map": metallic_roughness,
        "emission_map": None if material.emissiveFactor is None else _pixels(material.emissiveTexture),
        "occlusion_map": _pixels(material.occlusionTexture),
    }
