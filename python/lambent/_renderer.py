"""Drawing and judging, on one back end."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from . import _arrays, _devices, _native, _overrides
from ._devices import Lender
from ._errors import InputError, warn
from ._frame import Frame
from ._keys import Backend, Keys, Output, Path, Picture
from ._results import Comparison, Probe
from ._scene import Scene, Source, loaded

if TYPE_CHECKING:
    from typing_extensions import Unpack

COLOR: Sequence[Output] = ("color",)


class Renderer:
    """Draws scenes. It holds the device and the uploaded meshes, and any thread may use it.

    Args:
        backend: "cpu" needs no driver, and gives the same bytes on any machine. "gpu" is an adapter, even a software
            one. "auto" is a graphics card if there is one, and otherwise the CPU.
        adapter: part of an adapter's description, as `lambent adapters` lists it.

    Raises:
        DeviceError: there is no such adapter.
    """

    def __init__(self, backend: Backend = "auto", *, adapter: str | None = None) -> None:
        self._lender = Lender(backend, adapter)

    def render(self, source: Source, *, outputs: Output | Iterable[Output] = COLOR, **keys: Unpack[Keys]) -> Frame:
        """Draws a source under `keys`. For many pictures, make a `Scene` of it first.

        Args:
            outputs: any of "color", "depth", "normals", "object_ids" and "triangle_ids".
        """
        names = [outputs] if isinstance(outputs, str) else list(outputs)
        if not names:
            raise InputError("outputs: it must name at least one")
        scene = loaded(source, keys)
        with self._lender.lend() as renderer:
            arrays, matrices, why_blank = renderer.render(scene, names)
        warn([why_blank] if why_blank else [])
        return Frame(arrays, matrices)

    def render_many(
        self,
        source: Source,
        poses: Iterable[ArrayLike],
        *,
        outputs: Output | Iterable[Output] = COLOR,
        **keys: Unpack[Keys],
    ) -> list[Frame]:
        """A frame for each of `poses`, such as an array of the shape (n, 4, 4). The source is loaded once."""
        _overrides.refuse_beside("poses", ("pose", *_overrides.DISPLACING["pose"]), keys)
        matrices = [_arrays.numbers(f"poses[{index}]", pose) for index, pose in enumerate(poses)]
        for index, pose in enumerate(matrices):
            if pose.shape not in ((4, 4), (3, 4)):
                raise InputError(f"poses[{index}]: must have the shape (4, 4) or (3, 4), not {pose.shape}")
        scene = Scene(source, **keys)
        names = [outputs] if isinstance(outputs, str) else list(outputs)
        return [self.render(scene, outputs=names, pose=pose) for pose in matrices]

    def probe(self, source: Source, at: Sequence[int], **keys: Unpack[Keys]) -> Probe:
        """Explains the pixel `at` (x, y) from the top left: each fragment, its fate, and each term of its light."""
        pixel = [operator.index(it) for it in at]
        if len(pixel) != 2 or not 0 <= min(pixel) <= max(pixel) < 2**32:
            raise InputError(f"at: must be (x, y) within the picture, not {tuple(pixel)}")
        scene = loaded(source, keys)
        with self._lender.lend() as renderer:
            return Probe._parse(*renderer.probe(scene, pixel))

    def compare(self, source: Source, image: Picture | Frame | None = None, **keys: Unpack[Keys]) -> Comparison:
        """Judges a picture of a source against the CPU reference.

        Args:
            image: a file, an array or a `Frame`, from any renderer. A scene that states no size takes its size.
                Without it, this renderer's adapter draws the picture.
        """
        picture = None if image is None else _to_judge(image)
        scene = Scene(source, **keys)
        sized = scene._by_default_of(picture.size()) if picture else scene._loaded.scene
        with self._lender.lend() as renderer:
            return Comparison._parse(*renderer.compare(sized, picture))

    def assert_golden(self, source: Source, golden: Path, **keys: Unpack[Keys]) -> None:
        """Draws a source and checks it against the PNG `golden`, which any back end or driver may have made.

        With `LAMBENT_BLESS=1` in the environment, it writes a golden that is missing or fails.

        Raises:
            AssertionError: the golden is missing, or a pixel is wrong. `NAME.actual.png` is then left beside it,
                and for wrong pixels `NAME.expected.png` and `NAME.difference.png` too.
        """
        __tracebackhide__ = True
        scene = loaded(source, keys)
        with self._lender.lend() as renderer:
            try:
                comparison = Comparison._parse(*renderer.check_golden(scene, golden))
            except InputError as error:
                raise AssertionError(f"{error} (LAMBENT_BLESS=1 writes it)") from None
            if not comparison:
                raise AssertionError(f"{os.fspath(golden)}: {comparison}; drawn by {renderer.describe()}")

    def __str__(self) -> str:
        """What drew the last picture and, if that was the CPU in an adapter's place, why."""
        with self._lender.lend() as renderer:
            return renderer.describe()

    def __repr__(self) -> str:
        return f"<lambent.Renderer: {self}>"

    def __getstate__(self) -> tuple[Backend, str | None]:
        return self._lender.backend, self._lender.adapter

    def __setstate__(self, state: tuple[Backend, str | None]) -> None:
        self._lender = Lender(*state)


_shared: dict[Backend, Renderer] = {}


def shared(backend: Backend) -> Renderer:
    """The one that the package's functions use. Threads that begin together must not each open a device."""
    if backend not in _shared:
        with _devices.starting:
            if backend not in _shared:
                _shared[backend] = Renderer(backend)
    return _shared[backend]


def _to_judge(image: Any) -> _native.Image:
    if isinstance(image, (str, os.PathLike)):
        return _native.Image.open_to_judge(image)
    pixels = _arrays.pixels("image", image)
    return _native.Image(_arrays.rgba("image", pixels), has_alpha=_arrays.has_alpha(pixels))
