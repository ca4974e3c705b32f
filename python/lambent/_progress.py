"""A progress bar: tqdm's if that is installed, and otherwise a plain one."""

from __future__ import annotations

import importlib
import sys
import time
from typing import Protocol

_WIDTH = 30


class Bar(Protocol):
    def update(self) -> object: ...
    def close(self) -> None: ...


def bar(total: int, is_shown: bool) -> Bar:
    if not is_shown or sys.stderr is None:
        return _NoBar()
    try:
        tqdm = importlib.import_module("tqdm.auto").tqdm
    except ImportError:
        return _PlainBar(total)
    made: Bar = tqdm(total=total, unit="file", mininterval=_pause())
    return made


def _pause() -> float:
    """Between drawings, in seconds. A log keeps every one."""
    return 0.1 if sys.stderr.isatty() or "ipykernel" in sys.modules else 10


class _NoBar:
    def update(self) -> None:
        pass

    def close(self) -> None:
        pass


class _PlainBar:
    def __init__(self, total: int) -> None:
        self._done, self._total = 0, total
        self._start = time.monotonic()
        self._draw()

    def update(self) -> None:
        self._done += 1
        if time.monotonic() - self._drawn >= _pause():
            self._draw()

    def close(self) -> None:
        self._draw()
        print(file=sys.stderr)

    def _draw(self) -> None:
        self._drawn = time.monotonic()
        filled = "#" * (_WIDTH * self._done // self._total)
        line = f"[{filled:<{_WIDTH}}] {self._done}/{self._total}, {self._drawn - self._start:.0f} s"
        print(f"\r{line}", end="", file=sys.stderr, flush=True)
