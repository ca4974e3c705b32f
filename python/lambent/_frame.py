"""What is drawn: the arrays, and the camera that they were drawn with."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _arrays, _native
from ._errors import InputError
from ._keys import Output, Path


@dataclass(frozen=True, eq=False)
class Matrices:
    """The camera, once everything is fitted, and the objects' places. Matrices act on column vectors.

    Attributes:
        size: width and height.
        intrinsics: fx, fy, cx and cy, as in OpenCV. `None` for an orthographic camera.
        height: what an orthographic camera sees, in world units.
        axes: the camera's own, in the three matrices that follow.
        pose: world from camera.
        camera_from_world: its inverse; OpenGL's view matrix, or OpenCV's extrinsics.
        clip_from_camera: the projection, to OpenGL's clip space.
        objects: (n, 4, 4), world from object.
    """

    size: tuple[int, int]
    projection: Literal["perspective", "orthographic"]
    intrinsics: tuple[float, float, float, float] | None
    height: float | None
    near: float
    far: float
    axes: Literal["opengl", "opencv"]
    pose: NDArray[np.float64]
    camera_from_world: NDArray[np.float64]
    clip_from_camera: NDArray[np.float64]
    objects: NDArray[np.float64]

    @staticmethod
    def _parse(text: str) -> Matrices:
        fields = json.loads(text)
        for name in ("pose", "camera_from_world", "clip_from_camera", "objects"):
            fields[name] = np.array(fields[name], np.float64)
        for name in ("size", "intrinsics"):
            fields[name] = fields[name] and tuple(fields[name])
        return Matrices(**fields)

    def to_json(self) -> str:
        """As `lambent render --matrices` writes them."""
        return json.dumps(vars(self), default=np.ndarray.tolist)


class Frame:
    """The outputs that were asked for, as arrays with their top row first.

    All but the colour are of the nearest surface at each pixel's centre, glass included, whatever `samples` is.
    `numpy.asarray(frame)` is the colour, and a notebook shows it.

    Attributes:
        color: (height, width, 4), RGBA.
        depth: (height, width), the distance along the view axis in world units; 0 where there is nothing.
        normals: (height, width, 3), unit vectors in the world; 0 where there is nothing.
        object_ids: (height, width), the index of the object; -1 where there is nothing.
        triangle_ids: (height, width), the index into that object's faces as they were given; -1 where there is none.
    """

    color: NDArray[np.uint8]
    depth: NDArray[np.float32]
    normals: NDArray[np.float32]
    object_ids: NDArray[np.int32]
    triangle_ids: NDArray[np.int32]

    def __init__(self, arrays: dict[str, NDArray[Any]], matrices: str) -> None:
        for name, array in arrays.items():
            setattr(self, name, array[..., 0] if array.shape[2] == 1 else array)
        self._matrices = matrices

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> object:
            hint = f"; it was not drawn, so add {name!r} to `outputs`" if name in get_args(Output) else ""
            raise AttributeError(f"the frame has no {name!r}{hint}")

    @property
    def outputs(self) -> dict[str, NDArray[Any]]:
        """Each array that was drawn, by its name."""
        return {name: vars(self)[name] for name in get_args(Output) if name in vars(self)}

    @property
    def matrices(self) -> Matrices:
        """The camera that it was drawn with."""
        return Matrices._parse(self._matrices)

    def save(self, path: Path) -> None:
        """Writes the colour to a `.png` file, or every output to an `.npz` file."""
        ending = os.path.splitext(path)[1].lower()
        if ending == ".png":
            _native.Image(_arrays.rgba("color", self.color)).save(path)
        elif ending == ".npz":
            arrays: dict[str, Any] = self.outputs
            with open(path, "wb") as file:
                np.savez_compressed(file, **arrays)
        else:
            raise InputError(f"{os.fspath(path)}: the name must end in .png or .npz")

    def save_depth_png(self, path: Path, scale: float = 1000) -> None:
        """Writes the depth times `scale` as a 16-bit PNG: millimetres, for a scene in metres."""
        _native.save_depth_png(path, np.require(self.depth, np.float32, ["C", "A"]), scale)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.color, dtype) if copy else np.asarray(self.color, dtype)

    def _repr_png_(self) -> bytes | None:
        outputs = self.outputs
        if not outputs:
            return None
        return _native.Image(_arrays.rgba("frame", _picture(*next(iter(outputs.items()))))).to_png()

    def __repr__(self) -> str:
        width, height = self.matrices.size
        return f"<lambent.Frame of {width}x{height}: {', '.join(self.outputs)}>"


def _picture(name: str, array: NDArray[Any]) -> NDArray[Any]:
    """One output, for the eye."""
    if name == "depth":
        seen = array != 0
        near, far = (array[seen].min(), array[seen].max()) if seen.any() else (0, 0)
        return np.where(seen, 1 - 0.8 * (array - near) / (far - near or 1), 0)
    if name == "normals":
        return np.where(array.any(axis=2, keepdims=True), array / 2 + 0.5, 0)
    if name.endswith("_ids"):
        # Steps of irrational size keep neighbouring numbers apart.
        return np.where(array[..., None] >= 0, 0.2 + 0.8 * ((array[..., None] + 1) * [0.819, 0.671, 0.5497] % 1), 0)
    return array
