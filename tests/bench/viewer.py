#!/usr/bin/env python3
"""Drags a model in the viewer, and counts the distinct pictures that reach the window each second.

usage: tests/bench/viewer.py LAMBENT MODEL [--peer OTHER] [--runs N] [--flags="--backend gpu"]

The picture is 1280x800, with ground and shadows. It needs Xvfb and xdotool. The input is real, and the
pictures are read from the X server's own frame buffer, so any build of Lambent can be measured.
"""

import argparse
import mmap
import os
import shlex
import statistics
import struct
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

WIDTH, HEIGHT = 1280, 800
# The row that is watched. It crosses the model, and lies under no message.
ROW = 460
# In seconds: between two looks at the row, and between two reports of a mouse.
LOOK = 0.002
REPORT = 0.008
DRAG = 6.0
# So long without a change, and the picture is the final one.
QUIET = 3.0


@dataclass
class Result:
    rate: float
    longest_gap: float
    first_picture: float
    settling: float


@contextmanager
def running(command: list[str], environment: dict[str, str]) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.terminate()


class Screen:
    """The XWD file that Xvfb draws in."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            self.memory = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        header = struct.unpack(">25I", self.memory[:100])
        self.start = header[0] + 12 * header[19] + ROW * header[12]
        self.shown = self.row()

    def row(self) -> bytes:
        return self.memory[self.start : self.start + 4 * WIDTH]

    def has_changed(self) -> bool:
        """A row counts once it reads the same twice, so one that is half written does not."""
        time.sleep(LOOK)
        row = self.row()
        if row == self.shown:
            return False
        time.sleep(LOOK / 4)
        if row != self.row():
            return False
        self.shown = row
        return True

    def has_model(self) -> bool:
        return len(set(struct.iter_unpack("I", self.shown))) > 32

    def settle(self) -> float:
        """Returns the time of the last change."""
        last = time.perf_counter()
        while time.perf_counter() - last < QUIET:
            if self.has_changed():
                last = time.perf_counter()
        return last


def drag_script() -> list[str]:
    """To and fro across the top of the picture, at 375 pixels a second."""
    script = ["mousemove", "100", "40", "mousedown", "1"]
    for step in range(1, int(DRAG / REPORT)):
        x = 100 + 3 * (360 - abs(step % 720 - 360))
        script += ["sleep", str(REPORT), "mousemove", str(x), "40"]
    return [*script, "mouseup", "1"]


def drag(screen: Screen, environment: dict[str, str]) -> Result:
    start = time.perf_counter()
    changes: list[float] = []
    with running(["xdotool", *drag_script()], environment) as mouse:
        while mouse.poll() is None:
            if screen.has_changed():
                changes.append(time.perf_counter())
    end = time.perf_counter()
    if len(changes) < 2:
        raise SystemExit("the drag did not turn the model")
    return Result(
        rate=len(changes) / (end - start),
        longest_gap=max(later - earlier for earlier, later in pairwise(changes)),
        first_picture=changes[0] - start,
        settling=screen.settle() - end,
    )


def measure(binary: Path, model: Path, flags: list[str]) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        environment = {name: value for name, value in os.environ.items() if name != "WAYLAND_DISPLAY"}
        # The list of recent files is not the user's.
        environment |= {"XDG_STATE_HOME": folder, "WINIT_X11_SCALE_FACTOR": "1"}
        server = f"Xvfb -displayfd 1 -nolisten tcp -nocursor -screen 0 1700x{HEIGHT}x24 -fbdir".split()
        with running([*server, folder], environment) as display:
            assert display.stdout
            environment["DISPLAY"] = f":{int(display.stdout.readline())}"
            screen = Screen(Path(folder) / "Xvfb_screen0")
            command = [str(binary), "view", str(model), "--ground", "--size", f"{WIDTH}x{HEIGHT}", *flags]
            with running(command, environment) as viewer:
                while not (screen.has_changed() and screen.has_model()):
                    if viewer.poll() is not None:
                        raise SystemExit(f"{shlex.join(command)} exited with {viewer.returncode}")
                screen.settle()
                return drag(screen, environment)


def report(binary: Path, results: list[Result]) -> float:
    rate = statistics.median(result.rate for result in results)
    gap = statistics.median(result.longest_gap for result in results)
    first = statistics.median(result.first_picture for result in results)
    settling = statistics.median(result.settling for result in results)
    print(
        f"{binary}: {rate:.1f} pictures a second ({', '.join(f'{result.rate:.1f}' for result in results)}); "
        f"the first after {first * 1e3:.0f} ms, the longest gap {gap * 1e3:.0f} ms, "
        f"the last {settling * 1e3:.0f} ms after the drag"
    )
    return rate


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("lambent", type=Path)
    parser.add_argument("model", type=Path)
    parser.add_argument("--peer", type=Path, help="another build, measured by turns with the first")
    parser.add_argument("--runs", type=int, default=3, help="each figure is the median of so many")
    parser.add_argument("--flags", type=shlex.split, default=[], help="for both viewers")
    arguments = parser.parse_args()
    binaries = [binary.resolve() for binary in [arguments.lambent, arguments.peer] if binary]
    runs = [[measure(binary, arguments.model, arguments.flags) for binary in binaries] for _ in range(arguments.runs)]
    rates = [report(binary, [run[index] for run in runs]) for index, binary in enumerate(binaries)]
    if arguments.peer:
        print(f"{rates[0] / rates[1]:.1f} times the peer's rate")


if __name__ == "__main__":
    main()
