#!/usr/bin/env python3
"""Times animation, Draco and instancing, each as a ratio to a peer in the same run.

usage: tests/bench/gltf.py LAMBENT [ANIMATED.glb] [--only animation|draco|instances]

It makes its own models, but for the animated one. It needs Debian's `draco` and `time`.
"""

import argparse
import json
import math
import re
import tempfile
from array import array
from pathlib import Path

from common import (
    FLOAT,
    UNSIGNED,
    accessor,
    bench,
    elapsed_ms,
    peak_mb,
    report,
    run,
    torus,
    write_glb,
)


def animation(lambent, model):
    print(f"\n{model.name}: a frame that plays, and a still one")
    # One camera for both, close enough for the model to fill the picture's height.
    info = json.loads(run(lambent, "info", "--json", model).stdout)
    eye = [at + way * max(info["size"]) for at, way in zip(info["center"], [0.9, 0.7, 2.0])]
    camera = ["--eye", ",".join(map(str, eye)), "--target", ",".join(map(str, info["center"]))]
    for backend in ["cpu", "gpu"]:
        for flags in [[], ["--size", "1920x1080"], ["--size", "256x256"], ["--ground"]]:
            still = [model, "--backend", backend, "--frames", 30, *camera, *flags]
            report(
                " ".join([backend, *flags]),
                "ms",
                lambda still=still: bench(lambent, *still, "--time", 0)["frame_ms"],
                lambda still=still: bench(lambent, *still)["frame_ms"],
            )
        print(" ", bench(lambent, model, "--backend", backend, "--frames", 1)["renderer"])


def draco(lambent, folder):
    print("\nDraco, 1,000,000 triangles: our whole load, and Google's decoding alone")
    positions, normals, triangles = torus(1000, 500)
    with open(folder / "torus.obj", "w") as file:
        for at in range(0, len(positions), 3):
            print("v", *positions[at : at + 3], "\nvn", *normals[at : at + 3], file=file)
        for at in range(0, len(triangles), 3):
            print("f", *(f"{index + 1}//{index + 1}" for index in triangles[at : at + 3]), file=file)
    vectors = accessor(FLOAT, "VEC3", len(positions) // 3)
    attributes = {"POSITION": 0, "NORMAL": 1}
    extensions = {"KHR_draco_mesh_compression": {"bufferView": 0, "attributes": attributes}}
    members = {
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": attributes, "indices": 2, "extensions": extensions}]}],
        "accessors": [vectors, vectors, accessor(UNSIGNED, "SCALAR", len(triangles))],
    }
    stream, model = folder / "torus.drc", folder / "torus.glb"
    tiny = [model, "--backend", "cpu", "--frames", 1, "--size", "8x8"]

    def google():
        printed = run("draco_decoder", "-i", stream, "-o", folder / "out.ply").stdout
        return float(re.search(r"(\d+) ms to decode", printed)[1])

    for level in [3, 7, 10]:
        run("draco_encoder", "-i", folder / "torus.obj", "-o", stream, "-cl", level, "-qp", 14, "-qn", 10)
        write_glb(model, members, [stream.read_bytes()])
        assert bench(lambent, *tiny)["triangles"] == 1_000_000
        report(f"level {level}", "ms", lambda: bench(lambent, *tiny)["load_ms"], google)


def write_instances(path, count):
    """Rings of 48 triangles on a square grid, each turned and sized in its own way."""
    positions, normals, triangles = torus(6, 4)
    side = math.isqrt(count)
    moves = array("f", (x for i in range(count) for x in (4 * (i % side), 0, 4 * (i // side))))
    turns = array("f", (x for i in range(count) for x in (math.sin(i), 0, 0, math.cos(i))))
    sizes = array("f", (1 + 0.3 * math.sin(7 * i) for i in range(count) for _ in range(3)))
    instancing = {"attributes": {"TRANSLATION": 3, "ROTATION": 4, "SCALE": 5}}
    members = {
        "nodes": [{"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": instancing}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "NORMAL": 1}, "indices": 2}]}],
        "accessors": [
            accessor(FLOAT, "VEC3", len(positions) // 3, 0),
            accessor(FLOAT, "VEC3", len(positions) // 3, 1),
            accessor(UNSIGNED, "SCALAR", len(triangles), 2),
            accessor(FLOAT, "VEC3", count, 3),
            accessor(FLOAT, "VEC4", count, 4),
            accessor(FLOAT, "VEC3", count, 5),
        ],
    }
    write_glb(path, members, [bytes(view) for view in (positions, normals, triangles, moves, turns, sizes)])


def instances(lambent, folder):
    print("\n100,000 instances, and 10,000")
    many, few = folder / "many.glb", folder / "few.glb"
    write_instances(many, 100_000)
    write_instances(few, 10_000)
    for backend in ["cpu", "gpu"]:

        def render(model, backend=backend):
            return [lambent, "render", model, "--backend", backend, "--ground", "-o", folder / "out.png"]

        def frame(model, backend=backend):
            return bench(lambent, model, "--backend", backend, "--frames", 3)["frame_ms"]

        report(f"{backend}, file to PNG", "ms", lambda: elapsed_ms(*render(many)), lambda: elapsed_ms(*render(few)))
        report(f"{backend}, peak memory", "MB", lambda: peak_mb(*render(many)), lambda: peak_mb(*render(few)))
        report(f"{backend}, one more frame", "ms", lambda: frame(many), lambda: frame(few))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("lambent", type=Path)
    parser.add_argument("animated", type=Path, nargs="?")
    parser.add_argument("--only", choices=["animation", "draco", "instances"])
    arguments = parser.parse_args()
    lambent = arguments.lambent.resolve()
    if arguments.animated and arguments.only in (None, "animation"):
        animation(lambent, arguments.animated)
    with tempfile.TemporaryDirectory() as folder:
        for part in [draco, instances]:
            if arguments.only in (None, part.__name__):
                part(lambent, Path(folder))


if __name__ == "__main__":
    main()
