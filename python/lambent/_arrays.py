"""Checks a caller's arrays, and copies them into the one form that the native module takes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

_OPAQUE = 255


def numbers(name: str, given: object) -> NDArray[Any]:
    """As real numbers, of any shape and layout."""
    try:
        array = np.asarray(given)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: it is no array of numbers ({error})") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name}: must be real numbers, not {array.dtype}")
    return array


def rows(name: str, given: object, widths: tuple[int, ...], count: int | None = None) -> NDArray[Any]:
    """In the shape (count, one of the widths)."""
    array = numbers(name, given)
    if array.ndim != 2 or array.shape[1] not in widths or count not in (None, len(array)):
        shapes = " or ".join(f"({'n' if count is None else count}, {width})" for width in widths)
        raise InputError(f"{name}: must have the shape {shapes}, not {array.shape}")
    return array


def indices(name: str, given: object, width: int, vertices: int) -> NDArray[np.uint32]:
    array = rows(name, given, (width,))
    if array.dtype.kind == "b" or (array.dtype.kind == "f" and (array != np.floor(array)).any()):
        raise InputError(f"{name}: must be whole numbers")
    if array.size and not 0 <= array.min().item() <= array.max().item() < vertices:
        wide = array.astype(np.float64)
        row, column = np.argwhere((wide < 0) | (wide >= vertices))[0]
        raise InputError(f"{name}[{row}]: the index {array[row, column]} is out of range for {vertices} vertices")
    return np.array(array, np.uint32, order="C")


def shares(name: str, array: NDArray[Any]) -> NDArray[np.float32]:
    """Channels from 0 to 1. Whole numbers run to 255, or to 65535 if they are `uint16`."""
    is_uint16 = array.dtype.kind == "u" and array.dtype.itemsize == 2
    full = 1 if array.dtype.kind in "bf" else 65535 if is_uint16 else _OPAQUE
    # Arithmetic on floats may leave them just outside.
    slack = 1e-3 if array.dtype.kind == "f" else 0
    if array.size and not -slack <= float(array.min()) <= float(array.max()) <= full + slack:
        raise InputError(f"{name}: {array.dtype} channels must be from 0 to {full}, not {array.min()} to {array.max()}")
    scaled: NDArray[np.float32] = np.clip(array.astype(np.float32) / np.float32(full), 0, 1)
    return scaled


def has_alpha(picture: NDArray[Any]) -> bool:
    return picture.ndim == 3 and picture.shape[2] in (2, 4)


def pixels(name: str, given: Any) -> NDArray[Any]:
    """Of an array or a Pillow image, with one to four channels."""
    if hasattr(given, "getbands") and given.mode not in ("L", "LA", "RGB", "RGBA", "I;16", "F"):
        given = given.convert("RGBA")
    array = numbers(name, given)
    if not array.size or not (array.ndim == 2 or (array.ndim == 3 and array.shape[2] <= 4)):
        raise InputError(f"{name}: must have the shape (height, width) or (height, width, 1 to 4), not {array.shape}")
    return array


def rgba(name: str, given: object) -> NDArray[np.uint8]:
    picture = pixels(name, given)
    if picture.dtype != np.uint8:
        picture = np.rint(shares(name, picture) * _OPAQUE)
    picture = np.atleast_3d(picture)
    whole = np.full((*picture.shape[:2], 4), _OPAQUE, np.uint8)
    whole[..., :3] = picture[..., : 3 if picture.shape[2] >= 3 else 1]
    if has_alpha(picture):
        whole[..., 3] = picture[..., -1]
    return whole


def radiance(name: str, given: object) -> NDArray[np.float32]:
    array = numbers(name, given)
    if array.ndim != 3 or array.shape[2] != 3 or array.dtype.kind != "f":
        raise InputError(f"{name}: must be floats of the shape (height, width, 3), not {array.dtype} of {array.shape}")
    return np.array(array, np.float32, order="C")
