"""Lends native renderers to threads, and keeps a forked process away from its parent's drivers."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import get_args

from . import _native
from ._errors import DeviceError, InputError, warn
from ._keys import Backend

_FORKED = (
    "a graphics driver was started before this process was forked, and drivers do not survive that; "
    "start workers with the `spawn` method, or pass backend='cpu'"
)

#: The process that first started a driver, and whether it found an adapter to draw on.
_starter: int | None = None
_has_adapter = False
#: Drivers are started one at a time, since the environment changes meanwhile.
starting = threading.RLock()


def _after_fork_in_child() -> None:
    global starting
    starting = threading.RLock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_after_fork_in_child)


def check_backend(backend: str) -> None:
    if backend not in get_args(Backend):
        raise InputError(f"backend: unknown value `{backend}`; allowed: {', '.join(get_args(Backend))}")


@contextmanager
def _without_wayland() -> Iterator[None]:
    """Mesa looks for a compositor as it starts, and on a server libwayland prints an error about that. It says
    nothing if it is given a whole path to try."""
    is_server = sys.platform == "linux" and not {"XDG_RUNTIME_DIR", "WAYLAND_DISPLAY"} & os.environ.keys()
    if is_server:
        os.environ["WAYLAND_DISPLAY"] = os.devnull
    try:
        yield
    finally:
        if is_server:
            os.environ.pop("WAYLAND_DISPLAY", None)


def _open(backend: Backend, adapter: str | None) -> _native.Renderer:
    global _starter, _has_adapter
    if backend == "cpu":
        return _native.Renderer(backend, None)
    if _starter not in (None, os.getpid()):
        if backend != "auto" or adapter is not None:
            raise DeviceError(_FORKED)
        warn([f"the CPU draws, since {_FORKED}"] if _has_adapter else [])
        return _native.Renderer("cpu", None)
    _starter = os.getpid()
    with starting, _without_wayland():
        renderer = _native.Renderer(backend, adapter)
    _has_adapter |= backend == "auto" and renderer.has_adapter()
    return renderer


class Lender:
    """Threads take turns on an adapter. On the CPU each has a renderer of its own."""

    def __init__(self, backend: Backend, adapter: str | None) -> None:
        check_backend(backend)
        if backend == "cpu" and adapter is not None:
            raise InputError("adapter: the `cpu` back end has none")
        self.backend, self.adapter = backend, adapter
        self._start()

    def _start(self) -> None:
        first = _open(self.backend, self.adapter)
        self._is_on_cpu = not first.has_adapter()
        self._turn: AbstractContextManager[object] = nullcontext() if self._is_on_cpu else threading.Lock()
        self._idle = [first]
        self._process = os.getpid()

    @contextmanager
    def lend(self) -> Iterator[_native.Renderer]:
        if self._process != os.getpid():
            self._start()
        with self._turn:
            try:
                renderer = self._idle.pop()
            except IndexError:
                renderer = _open("cpu", None) if self._is_on_cpu else _open(self.backend, self.adapter)
            try:
                yield renderer
            finally:
                # One that was interrupted stays with its work.
                if renderer.is_idle():
                    self._idle.append(renderer)
