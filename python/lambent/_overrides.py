"""Keywords as overrides of a scene file's keys, so that each means just what its flag does."""

from __future__ import annotations

import difflib
import json
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _native
from ._errors import InputError, warn
from ._keys import CameraKeys, Color, Keys, Light, Material, Picture, RenderKeys

_ENVIRONMENT = "render.environment"
DISPLACING = {"pose": ("eye", "target", "azimuth", "elevation"), "intrinsics": ("fov",)}
#: Colours that are seldom meant to be over 1.
_SHARES = ("background", "line_color", "base_color", "diffuse")
#: What other programs call our keywords.
_ALIASES = {"width": "size", "resolution": "size", "K": "intrinsics", "extrinsics": "pose", "light": "lights"}


class Pixels:
    """A texture or an environment that was given as an array."""

    _texture: _native.Texture | None = None
    _environment: _native.Environment | None = None

    def __init__(self, array: NDArray[Any]) -> None:
        self.array = array

    def texture(self) -> _native.Texture:
        self._texture = self._texture or _native.Texture(self.array)
        return self._texture

    def environment(self) -> _native.Environment:
        self._environment = self._environment or _native.Environment(self.array)
        return self._environment

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pixels) and np.array_equal(self.array, other.array)

    def __getstate__(self) -> dict[str, Any]:
        return {"array": self.array}


#: A dotted key, and its value in TOML or in pixels.
Override: TypeAlias = tuple[str, str | Pixels]


def from_keywords(keys: Mapping[str, Any], table: type = Keys) -> tuple[Override, ...]:
    """Those that are `None` are left out."""
    _check_names("keyword", keys, table.__annotations__)
    # `from_file` removes an earlier `pose` or `intrinsics`, so those two come last.
    names = sorted((name for name in keys if keys[name] is not None), key=lambda name: name in DISPLACING)
    for name, others in DISPLACING.items():
        if name in names:
            refuse_beside(name, others, keys)
    return tuple(override for name in names for override in _expanded(name, keys[name]))


def refuse_beside(name: str, others: Iterable[str], keys: Mapping[str, Any]) -> None:
    for other in others:
        if keys.get(other) is not None:
            raise TypeError(f"`{name}` cannot be given beside `{other}`")


def times_of_change(overrides: Iterable[Override]) -> list[int]:
    """Of the files that they name."""
    paths = (json.loads(value) for key, value in overrides if isinstance(value, str) and _names_picture(key))
    return [os.stat(path).st_mtime_ns for path in paths if os.path.isabs(path) and os.path.exists(path)]


def _names_picture(key: str) -> bool:
    return key == _ENVIRONMENT or Material.__annotations__.get(key.rpartition(".")[2]) is Picture


def apply(overrides: Iterable[Override], loader: _native.Loader) -> None:
    for key, value in overrides:
        if isinstance(value, str):
            loader.set(key, value)
        elif key == _ENVIRONMENT:
            loader.set_environment(value.environment())
        else:
            loader.set_texture(key, value.texture())


def _check_names(what: str, given: Iterable[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            near = difflib.get_close_matches(_ALIASES.get(name, str(name)), [*known, "outputs", "backend"], 1)
            hint = f"; did you mean `{near[0]}`?" if near and near[0] != name else ""
            raise TypeError(f"unknown {what} `{name}`{hint}")


def _expanded(name: str, value: Any) -> Iterator[Override]:
    if name == "defaults":
        yield "version", _toml(name, value)
    elif name == "lights":
        yield "light", "[]"
        for index, light in enumerate([value] if isinstance(value, Mapping) else value):
            # A light with no key must still be there.
            yield from _table(f"light.{index}", light, Light) or [(f"light.{index}.type", '"head"')]
    elif name == "material" and not isinstance(value, str):
        yield from _table("object.material", value, Material)
    elif name in RenderKeys.__annotations__:
        yield _override(f"render.{name}", value, RenderKeys.__annotations__[name])
    else:
        table = "camera" if name in CameraKeys.__annotations__ else "object"
        yield f"{table}.{name}", _toml(name, value)


def _table(prefix: str, keys: object, table: type) -> list[Override]:
    what = table.__name__.lower()
    if not isinstance(keys, Mapping):
        raise TypeError(f"a {what} must be a dict, not {type(keys).__name__}")
    _check_names(f"key of a {what}", keys, table.__annotations__)
    stated = ((name, value) for name, value in keys.items() if value is not None)
    return [_override(f"{prefix}.{name}", value, table.__annotations__[name]) for name, value in stated]


def _override(key: str, value: Any, kind: object) -> Override:
    name = key.rpartition(".")[2]
    if kind is Picture and isinstance(value, (str, os.PathLike)):
        # A scene may be loaded again in another folder. A word that names no file is `studio`, say.
        is_word = key == _ENVIRONMENT and isinstance(value, str) and value.isalpha()
        return key, _toml(name, value if is_word else os.path.abspath(value))
    if isinstance(value, Pixels):
        return key, value
    if kind is Picture:
        return key, Pixels((_arrays.radiance if key == _ENVIRONMENT else _arrays.rgba)(name, value))
    if kind is Color and isinstance(value, np.ndarray) and value.dtype == np.uint8 and value.ndim == 1:
        value = "#" + value.tobytes().hex()
    if name in _SHARES and not isinstance(value, str) and (_arrays.numbers(name, value) >= 16).any():
        warn([f"{name}: numbers are linear light, with white at 1; give bytes as '#rrggbb', or as a uint8 array"])
    return key, _toml(name, value)


def _toml(name: str, value: Any) -> str:
    if isinstance(value, (str, bool)):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, int):
        return repr(int(value))
    if isinstance(value, float):
        return repr(float(value))
    if isinstance(value, (list, tuple)):
        return f"[{', '.join(_toml(name, item) for item in value)}]"
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{_toml(name, key)} = {_toml(name, item)}' for key, item in value.items())}}}"
    array = _arrays.numbers(name, value)
    if array.size > 1024:
        raise InputError(f"{name}: it cannot have the shape {array.shape}")
    return _toml(name, (array.astype(np.float64) if array.dtype.kind == "f" else array).tolist())
