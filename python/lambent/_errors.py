"""Exceptions and warnings. A file that cannot be read or written raises `OSError`."""

import os
import sys
import warnings
from collections.abc import Iterable


class Error(Exception):
    """Lambent could not do what was asked."""

    __module__ = "lambent"


class InputError(Error, ValueError):
    """An array, a keyword's value or a file's content is wrong, or past a limit."""

    __module__ = "lambent"


class DeviceError(Error, RuntimeError):
    """There is no graphics adapter, or it cannot draw the scene, or it has failed."""

    __module__ = "lambent"


class SceneWarning(UserWarning):
    """Something was assumed, repaired or left out, or nothing is seen."""

    __module__ = "lambent"


def warn(messages: Iterable[str]) -> None:
    """Blames the first line outside this package."""
    for message in messages:
        level, frame = 1, sys._getframe()
        while frame.f_back and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
            level, frame = level + 1, frame.f_back
        warnings.warn(message, SceneWarning, stacklevel=level)
