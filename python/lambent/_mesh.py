"""A mesh from arrays."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._errors import InputError, warn


class Mesh:
    """Vertices, and the faces, lines or points that they make. It keeps its own copy of each array.

    Args:
        vertices: (n, 3).
        faces: (m, 3), counted from 0. With neither these nor `lines`, each vertex is a point.
        lines: (k, 2).
        normals: (n, 3). Without them, they are computed.
        uvs: (n, 2), with (0, 0) at a texture's top left.
        colors: (n, 3), or (n, 4) with alpha. Whole numbers are sRGB, as in an image, and floats are linear light.
        face_colors: (m, 3) or (m, 4), in place of `colors`.
    """

    def __init__(
        self,
        vertices: ArrayLike,
        faces: ArrayLike | None = None,
        *,
        lines: ArrayLike | None = None,
        normals: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        face_colors: ArrayLike | None = None,
    ) -> None:
        positions = np.array(_arrays.rows("vertices", vertices, (3,)), np.float64, order="C")
        count = len(positions)
        arrays: dict[str, Any] = {"vertices": positions, "has_display_colors": False}
        for name, given, width in (("faces", faces, 3), ("lines", lines, 2)):
            arrays[name] = None if given is None else _arrays.indices(name, given, width, count)
        is_cloud = faces is None and lines is None
        arrays["points"] = np.arange(count, dtype=np.uint32)[:, None] if is_cloud else None
        for name, given, width in (("normals", normals, 3), ("uvs", uvs, 2)):
            checked = None if given is None else _arrays.rows(name, given, (width,), count)
            arrays[name] = None if checked is None else np.array(checked, np.float32, order="C")
        arrays["colors"] = None
        if face_colors is not None:
            if colors is not None or lines is not None or faces is None:
                raise InputError("face_colors: they need `faces`, and go with neither `colors` nor `lines`")
            _paint(arrays, "face_colors", face_colors, len(arrays["faces"]))
            _unweld(arrays)
        elif colors is not None:
            _paint(arrays, "colors", colors, count)
        self._arrays = arrays

    # Not `cached_property`: before Python 3.12 it has a lock, which a fork may find held.
    _made: _native.Mesh | None = None

    def _native(self) -> _native.Mesh:
        self._made = self._made or _native.Mesh(**self._arrays)
        return self._made

    def __getstate__(self) -> dict[str, Any]:
        return {"_arrays": self._arrays}

    def __repr__(self) -> str:
        names = (name for name in ("vertices", "faces", "lines") if self._arrays[name] is not None)
        return f"<lambent.Mesh of {', '.join(f'{len(self._arrays[name])} {name}' for name in names)}>"


def _paint(arrays: dict[str, Any], name: str, given: ArrayLike, count: int) -> None:
    colors = _arrays.rows(name, given, (3, 4), count)
    if colors.dtype.kind in "iu" and colors.size and colors.max() == 1:
        warn([f"{name}: whole numbers run to 255, so these are nearly black; floats run to 1"])
    arrays["has_display_colors"] = colors.dtype.kind != "f"
    arrays["colors"] = np.ones((count, 4), np.float32)
    arrays["colors"][:, : colors.shape[1]] = _arrays.shares(name, colors)


def _unweld(arrays: dict[str, Any]) -> None:
    """Gives each corner a vertex of its own, with its face's colour. Loading welds the positions again."""
    corners = arrays["faces"].ravel()
    for name in ("vertices", "normals", "uvs"):
        if arrays[name] is not None:
            arrays[name] = arrays[name][corners]
    arrays["colors"] = np.repeat(arrays["colors"], 3, axis=0)
    arrays["faces"] = np.arange(len(corners), dtype=np.uint32).reshape(-1, 3)
