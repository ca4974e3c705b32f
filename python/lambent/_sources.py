"""What a scene can be made of."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

from numpy.typing import ArrayLike

from . import _overrides, _trimesh
from ._keys import ObjectKeys, Path
from ._mesh import Mesh
from ._overrides import Override

if TYPE_CHECKING:
    from typing_extensions import Unpack


class TrimeshGeometry(Protocol):
    """A mesh, a scene, a point cloud or a path of trimesh."""

    @property
    def is_empty(self) -> bool: ...


class Part(NamedTuple):
    """One input of a scene, with the keys of its objects."""

    input: str | Mesh
    overrides: tuple[Override, ...] = ()


class Object:
    """A source with keys of its own, such as `matrix` and `material`.

    Objects of one file, or of one `Mesh`, share their geometry.
    """

    def __init__(self, source: Objects, **keys: Unpack[ObjectKeys]) -> None:
        own = _overrides.from_keywords(keys, ObjectKeys)
        self._parts = tuple(Part(part.input, part.overrides + own) for part in parts(source))


Objects: TypeAlias = "Path | tuple[ArrayLike, ArrayLike] | Mesh | Object | TrimeshGeometry | Sequence[Objects]"


def parts(source: Any) -> Iterator[Part]:
    if isinstance(source, (str, os.PathLike)):
        # A scene may be loaded again in another folder. A word that names no file is a shape.
        is_word = isinstance(source, str) and source.isalpha() and not os.path.isfile(source)
        yield Part(os.fspath(source) if is_word else os.path.abspath(source))
    elif isinstance(source, Mesh):
        yield Part(source)
    elif isinstance(source, Object):
        yield from source._parts
    elif _trimesh.is_trimesh(source):
        yield from map(Part._make, _trimesh.meshes(source))
    elif not isinstance(source, (tuple, list)):
        raise TypeError(
            "a source is a path, a shape, (vertices, faces), a Mesh, an Object, a trimesh geometry, "
            f"a list of those, or a Scene by itself; not {type(source).__name__}"
        )
    elif len(source) == 2 and _could_be_vertices(source[0]):
        yield Part(Mesh(*source))
    else:
        for item in source:
            yield from parts(item)


def _could_be_vertices(value: Any) -> bool:
    """NumPy's strings pass for arrays."""
    return not isinstance(value, str) and (hasattr(value, "__array__") or _dimensions(value) <= 2)


def _dimensions(value: Any) -> float:
    """Of nested numbers. Anything else has no end of them."""
    if isinstance(value, (tuple, list)):
        return 1 + (_dimensions(value[0]) if value else 0)
    return 0 if isinstance(value, (int, float)) else getattr(value, "ndim", math.inf)
