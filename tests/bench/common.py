"""What the benchmarks share: running a program, and making models. It needs the standard library alone."""

import json
import math
import statistics
import struct
import subprocess
import time
from array import array
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

ROUNDS = 7
FLOAT = 5126
UNSIGNED = 5125

Json = dict[str, Any]


def run(*command: object) -> subprocess.CompletedProcess[str]:
    words = [str(word) for word in command]
    done = subprocess.run(words, check=False, capture_output=True, text=True)
    if done.returncode != 0:
        raise SystemExit(f"`{' '.join(words)}` failed:\n{done.stderr}")
    return done


def elapsed_ms(*command: object) -> float:
    start = time.perf_counter()
    run(*command)
    return 1e3 * (time.perf_counter() - start)


def peak_mb(*command: object) -> float:
    """Of resident memory, in millions of bytes."""
    return 1024e-6 * float(run("/usr/bin/time", "-f", "%M", *command).stderr.split()[-1])


def bench(lambent: Path, *arguments: object) -> Json:
    return json.loads(run(lambent, "bench", "--json", "--no-features", *arguments).stdout)


def report(name: str, unit: str, ours: Callable[[], float], peer: Callable[[], float]) -> None:
    """The two take turns, so that a change in the machine's speed falls on both."""
    pairs = [(ours(), peer()) for _ in range(ROUNDS)]
    mine, theirs = (statistics.median(column) for column in zip(*pairs))
    ratio = statistics.median(a / b for a, b in pairs)
    print(f"{name:<58}{mine:9.1f}{theirs:9.1f} {unit:<3}{ratio:7.2f}", flush=True)


def write_glb(path: Path, members: Json, views: Iterable[bytes]) -> None:
    data = b""
    members |= {"asset": {"version": "2.0"}, "bufferViews": []}
    for view in views:
        members["bufferViews"].append({"buffer": 0, "byteOffset": len(data), "byteLength": len(view)})
        data += view + bytes(-len(view) % 4)
    text = json.dumps(members | {"buffers": [{"byteLength": len(data)}]}).encode()
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(data), b"BIN") + data
    path.write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks)


def accessor(component: int, kind: str, count: int, view: int | None = None) -> Json:
    members = {"componentType": component, "type": kind, "count": count}
    return members if view is None else members | {"bufferView": view}


def torus(rings: int, sides: int) -> tuple[array, array, array]:
    """With ripples, so that it does not pack as a flat grid would."""
    positions, normals, triangles = array("f"), array("f"), array("I")
    for ring in range(rings):
        for side in range(sides):
            u, v = math.tau * ring / rings, math.tau * side / sides
            out = [math.cos(u) * math.cos(v), math.sin(v), math.sin(u) * math.cos(v)]
            radius = 0.4 + 0.02 * math.sin(31 * u) * math.sin(17 * v)
            positions.extend(c + radius * n for c, n in zip([math.cos(u), 0, math.sin(u)], out))
            normals.extend(out)
            a, b, c, d = ((ring + i) % rings * sides + (side + j) % sides for i in (0, 1) for j in (0, 1))
            triangles.extend([a, b, d, a, d, c])
    return positions, normals, triangles
