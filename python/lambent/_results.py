"""What `info`, `compare` and `probe` return. Their fields are the keys of those commands' JSON."""

from __future__ import annotations

import dataclasses
import json
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _native


def _declared(kind: type[Any], fields: dict[str, Any]) -> dict[str, Any]:
    """`None` for a field that the JSON leaves out."""
    return {it.name: fields.get(it.name) for it in dataclasses.fields(kind)}


@dataclass(frozen=True)
class Info:
    """Facts about all the objects of a scene together, in the world."""

    triangles: int
    vertices: int
    lines: int
    points: int
    area: float
    min: list[float]
    max: list[float]
    center: list[float]
    size: list[float]
    closed: bool
    winding: Literal["ccw", "cw", "mixed"]
    materials: list[str]
    repairs: list[str]
    warnings: list[str]
    clips: list[dict[str, Any]]
    cameras: list[str]
    variants: list[str]
    up: str | None
    unit: str | None
    meters_per_unit: float | None

    @staticmethod
    def _parse(text: str) -> Info:
        return Info(**_declared(Info, json.loads(text)))


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The verdict on a picture. It is true if the picture passed, and a notebook shows the difference.

    Attributes:
        equal: pixels within 1 of 255 of the reference's.
        explained: those that differ in a way that a correct renderer may; `explained_by` says in which.
        wrong: the rest.
        mistake: a usual mistake that accounts for the wrong pixels, such as "upside-down".
        expected: the reference's picture, or the golden one.
        difference: wrong pixels in red, and explained ones in blue or green.
    """

    passed: bool
    size: list[int]
    equal: int
    explained: int
    wrong: int
    explained_by: dict[str, int]
    largest_difference: int
    first_wrong: list[int] | None
    mistake: str | None
    conventions: list[str]
    expected: NDArray[np.uint8]
    difference: NDArray[np.uint8]
    _text: str

    @staticmethod
    def _parse(figures: str, text: str, expected: NDArray[np.uint8], difference: NDArray[np.uint8]) -> Comparison:
        fields = json.loads(figures) | {"expected": expected, "difference": difference, "_text": text}
        return Comparison(**_declared(Comparison, fields))

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<lambent.Comparison: {self}>"

    def _repr_png_(self) -> bytes:
        return _native.Image(self.difference).to_png()


@dataclass(frozen=True)
class Fragment:
    """One primitive's part of a pixel.

    Attributes:
        object: `None` for the ground and the skybox.
        face: the index into the object's faces as they were given, as in `Frame.triangle_ids`.
        depth: in the depth buffer; 1 at the near plane, and 0 at the far one.
        lighting: each term of the lighting equation, wherever that was evaluated.
    """

    object: int | None
    node: int | None
    kind: Literal["triangle", "edge", "line", "point", "normal", "skybox"]
    triangle: int
    face: int | None
    plane: list[float] | None
    facing: Literal["front", "back"]
    samples: list[int]
    depth: float
    fate: Literal["kept", "blended", "hidden", "culled", "cut"]
    reason: str
    opacity: float
    color: list[float]
    exposure: float | None
    tone_map: str | None
    lighting: list[dict[str, Any]]


@dataclass(frozen=True)
class Probe:
    """One pixel's fragments, the nearest first, and its colour from the reference and from any adapter.

    It prints as `lambent probe` does.
    """

    pixel: list[int]
    fragments: list[Fragment]
    cpu: list[int]
    gpu: list[int] | None
    adapter: str | None
    _text: str = field(repr=False)

    @staticmethod
    def _parse(figures: str, text: str) -> Probe:
        fields = json.loads(figures) | {"_text": text}
        fields["fragments"] = [Fragment(**_declared(Fragment, it)) for it in fields["fragments"]]
        return Probe(**_declared(Probe, fields))

    def __str__(self) -> str:
        return self._text
