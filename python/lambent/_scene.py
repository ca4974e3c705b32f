"""A scene that is loaded once, and drawn under any keys."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from . import _native, _overrides
from ._errors import InputError, warn
from ._frame import Matrices
from ._keys import Keys
from ._overrides import Override
from ._sources import Objects, Part, parts

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: Keys that read no file, and can bring no warning.
_PASSING = ("camera.", "render.size", "render.samples", "render.time")


class _Loaded(NamedTuple):
    loader: _native.Loader
    scene: _native.Scene
    warnings: list[str]

    @staticmethod
    def of(loader: _native.Loader) -> _Loaded:
        scene = loader.load()
        return _Loaded(loader, scene, scene.warnings())

    def under(self, overrides: tuple[Override, ...]) -> _Loaded:
        """Warns only of what is new."""
        if not overrides:
            return self
        loaded = _Loaded.of(self.loader_under(overrides))
        warn(message for message in loaded.warnings if message not in self.warnings)
        return loaded

    def loader_under(self, overrides: tuple[Override, ...]) -> _native.Loader:
        loader = self.loader.copy()
        _overrides.apply(overrides, loader)
        return loader


class Scene:
    """Models, lights, a camera and settings, loaded once. It never changes, and threads may share it.

    A pickle holds its arrays and keys, and the paths of its files, which are read again. So is a model's file under
    another `normals`, `crease`, `front_face`, `faces` or `tessellation`, which say how it is read.

    Args:
        source: a model file, a scene file, a built-in shape, `(vertices, faces)`, a `Mesh`, an `Object`, a trimesh
            mesh or scene, or a list of those. Or a `Scene`, whose models are then shared.
        **keys: see `Keys`. Those of a later call win over them.
    """

    def __init__(self, source: Source | None = None, **keys: Unpack[Keys]) -> None:
        overrides = _overrides.from_keywords(keys)
        self._parts: tuple[Part, ...]
        self._overrides: tuple[Override, ...]
        if isinstance(source, Scene):
            self._parts, self._overrides = source._parts, source._overrides + overrides
            self._keep(source._loaded.under(overrides))
            return
        self._parts, self._overrides = () if source is None else tuple(parts(source)), overrides
        if not self._parts and not {"implicit", "parametric"} & keys.keys():
            raise InputError("source: there is nothing in it")
        self._load()
        warn(self.warnings)

    @property
    def warnings(self) -> list[str]:
        """What was assumed, repaired or left out while it was loaded."""
        return list(self._loaded.warnings)

    def matrices(self, **keys: Unpack[Keys]) -> Matrices:
        """The camera that it would be drawn with under `keys`."""
        return Matrices._parse(self._under(keys).matrices())

    def _load(self) -> None:
        loader = _native.Loader()
        for part in self._parts:
            if isinstance(part.input, str):
                objects = range(*loader.add_input(part.input))
            else:
                objects = range(first := loader.add_mesh(part.input._native()), first + 1)
            for index in objects:
                own = ((key.replace("object", f"object.{index}", 1), value) for key, value in part.overrides)
                _overrides.apply(own, loader)
        _overrides.apply(self._overrides, loader)
        self._keep(_Loaded.of(loader))

    def _keep(self, loaded: _Loaded) -> None:
        self._loaded = loaded
        self._last: tuple[object, _Loaded] = ((), []), loaded

    def _under(self, keys: Mapping[str, Any]) -> _native.Scene:
        """A loop often names the same environment or texture in each call, so the last such keys are kept loaded."""
        overrides = _overrides.from_keywords(keys)
        passing = tuple(it for it in overrides if it[0].startswith(_PASSING))
        lasting = tuple(it for it in overrides if not it[0].startswith(_PASSING))
        last, loaded = self._last
        if (wanted := (lasting, _overrides.times_of_change(lasting))) != last:
            loaded = self._loaded.under(lasting)
            self._last = wanted, loaded
        return loaded.loader_under(passing).load() if passing else loaded.scene

    def _by_default_of(self, size: tuple[int, int]) -> _native.Scene:
        """Of that size, unless a keyword or a scene file states one."""
        loader = self._loaded.loader.copy()
        loader.set_default_size(size)
        return loader.load()

    def __getstate__(self) -> tuple[tuple[Part, ...], tuple[Override, ...]]:
        return self._parts, self._overrides

    def __setstate__(self, state: tuple[tuple[Part, ...], tuple[Override, ...]]) -> None:
        self._parts, self._overrides = state
        self._load()

    def __repr__(self) -> str:
        count = self._loaded.scene.object_count()
        return f"<lambent.Scene of {count} object{'s' * (count != 1)}>"


Source: TypeAlias = "Scene | Objects"


def loaded(source: Source, keys: Mapping[str, Any]) -> _native.Scene:
    return source._under(keys) if isinstance(source, Scene) else Scene(source, **keys)._loaded.scene
