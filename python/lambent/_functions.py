"""The short way: functions that keep one renderer for each back end."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from . import _native
from ._errors import InputError
from ._frame import Frame
from ._keys import Backend, Keys, Output, Picture
from ._renderer import COLOR, shared
from ._results import Comparison, Info, Probe
from ._scene import Source, loaded

if TYPE_CHECKING:
    from typing_extensions import Unpack


def render(
    source: Source, *, backend: Backend = "auto", outputs: Output | Iterable[Output] = COLOR, **keys: Unpack[Keys]
) -> Frame:
    """Draws a source.

    Args:
        source: a model file, a scene file, a built-in shape, `(vertices, faces)`, a `Mesh`, an `Object`, a trimesh
            mesh or scene, a list of those, or a `Scene`. Only a `Scene` is not loaded again by each call.
        backend: "cpu", "gpu", or "auto" for a graphics card if there is one.
        outputs: any of "color", "depth", "normals", "object_ids" and "triangle_ids".
        **keys: any key of a scene file, such as `size`, `intrinsics`, `pose`, `axes`, `material` or `lights`.

    Raises:
        InputError: an array, a value or a file's content is wrong.
        TypeError: a keyword is unknown.
        OSError: a source's own file cannot be read.
        DeviceError: the "gpu" back end cannot draw it.
    """
    return shared(backend).render(source, outputs=outputs, **keys)


def render_many(
    source: Source,
    poses: Iterable[ArrayLike],
    *,
    backend: Backend = "auto",
    outputs: Output | Iterable[Output] = COLOR,
    **keys: Unpack[Keys],
) -> list[Frame]:
    """As `render`, with a frame for each of `poses`, such as an array of the shape (n, 4, 4)."""
    return shared(backend).render_many(source, poses, outputs=outputs, **keys)


def info(source: Source, **keys: Unpack[Keys]) -> Info:
    """Counts, bounds, area, closedness, clips, cameras and repairs."""
    return Info._parse(loaded(source, keys).info())


def compare(source: Source, image: Picture | Frame | None = None, **keys: Unpack[Keys]) -> Comparison:
    """Judges a picture of a source against the CPU reference.

    Args:
        image: a file, an array or a `Frame`, from any renderer. A scene that states no size takes its size.
            Without it, the best adapter draws the picture.
    """
    return shared("gpu" if image is None else "cpu").compare(source, image, **keys)


def probe(source: Source, at: Sequence[int], *, backend: Backend = "auto", **keys: Unpack[Keys]) -> Probe:
    """Explains the pixel `at` (x, y) from the top left: each fragment, its fate, and each term of its light."""
    return shared(backend).probe(source, at, **keys)


def set_threads(count: int | None) -> None:
    """Sets the threads that load and draw, for this process and those that it forks.

    `None` is the default: `RAYON_NUM_THREADS`, or else every core that the process may use.
    """
    if count is not None and not 1 <= count <= 1024:
        raise InputError(f"count: must be from 1 to 1024, not {count}")
    _native.set_threads(count or 0)
