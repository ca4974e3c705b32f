"""The benchmark's rows: what each draws, and how Lambent and its peer are measured."""

import json
import statistics
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from functools import partial
from pathlib import Path

import models
import peers
from common import bench, elapsed_ms, peak_mb, run

BACKENDS = ("cpu", "gpu")
# Of each program, in one run of a file's row.
TURNS = 3


class Part(Enum):
    """In the order of the report, with the default settings first."""

    LOOKS = "looks"
    FRAMES = "frames"
    FILES = "files"
    MEMORY = "memory"


@dataclass(frozen=True)
class Figures:
    """In milliseconds, or in megabytes."""

    peer: float
    cpu: float
    gpu: float


@dataclass
class Row:
    part: Part
    name: str
    peer: str
    measure: Callable[[], Figures]
    runs: list[Figures] = field(default_factory=list)

    def median(self, who: str) -> float:
        return statistics.median(getattr(figures, who) for figures in self.runs)

    def ratios(self, backend: str) -> list[float]:
        """Each compares figures of one run. Above 1, Lambent does better."""
        return [figures.peer / getattr(figures, backend) for figures in self.runs]


@dataclass
class Bench:
    lambent: Path
    cache: Path
    helmet: Path
    helmet_name: str
    # How each program that has run describes itself.
    renderers: dict[str, str] = field(default_factory=dict)

    def rows(self, part: Part) -> list[Row]:
        return {Part.LOOKS: self.looks, Part.FRAMES: self.frames, Part.FILES: self.files, Part.MEMORY: self.memory}[
            part
        ]()

    def looks(self) -> list[Row]:
        bunny, floor = models.BUNNY, models.floor(self.cache)
        textured = models.with_one_texture(self.cache, self.helmet)
        physical = scene([self.helmet], render='environment = "studio"', material=None)
        sunlit = scene(
            [bunny, floor],
            render='lighting = "blinn"\nshadows = true',
            light=f"direction = {[-it for it in peers.LIGHT]}",
        )
        return [
            self.frame_row(Part.LOOKS, "70k triangles", scene([bunny]), "bare", bunny, 4),
            self.frame_row(Part.LOOKS, f"{self.helmet_name}, one texture", scene([textured]), "bare", textured, 4),
            self.frame_row(
                Part.LOOKS, f"{self.helmet_name}, five maps, PBR", f"version = 2{physical}", "pyrender", self.helmet
            ),
            self.frame_row(Part.LOOKS, "70k triangles, shadow on a floor", sunlit, "pyrender", bunny, floor),
        ]

    def frames(self) -> list[Row]:
        meshes = {"70k triangles": models.BUNNY, "1.1M triangles": models.large(self.cache, "ply")}
        return [
            self.frame_row(Part.FRAMES, name, scene([mesh], samples=1), "bare", mesh, 1)
            for name, mesh in meshes.items()
        ]

    def frame_row(self, part: Part, name: str, text: str, peer: str, *arguments: object) -> Row:
        def measure() -> Figures:
            path = self.cache / "scene.toml"
            path.write_text(text)
            reports = {
                peer: json.loads(run(sys.executable, "-B", peers.__file__, peer, *arguments).stdout.splitlines()[-1])
            }
            reports |= {backend: bench(self.lambent, path, "--backend", backend) for backend in BACKENDS}
            self.renderers |= {who: report["renderer"] for who, report in reports.items()}
            return Figures(*(report["frame_ms"] for report in reports.values()))

        return Row(part, name, peer, measure)

    def files(self) -> list[Row]:
        def measure(model: Path) -> Figures:
            # In turns, so that a slow spell of the machine falls on all alike.
            turns = [[elapsed_ms(*command) for command in self.commands(model, 1)] for _ in range(TURNS)]
            return Figures(*map(statistics.median, zip(*turns)))

        files = (
            {"OBJ, 70k": models.BUNNY}
            | self.large_files("obj", "ply", "stl")
            | {f"GLB, {self.helmet_name}": self.helmet}
        )
        return [Row(Part.FILES, name, "F3D", partial(measure, model)) for name, model in files.items()]

    def memory(self) -> list[Row]:
        def measure(model: Path) -> Figures:
            return Figures(*(peak_mb(*command) for command in self.commands(model, 4)))

        files = self.large_files("ply", "glb", "stl", "obj")
        return [Row(Part.MEMORY, name, "F3D", partial(measure, model)) for name, model in files.items()]

    def large_files(self, *extensions: str) -> dict[str, Path]:
        return {f"{extension.upper()}, 1.1M": models.large(self.cache, extension) for extension in extensions}

    def commands(self, model: Path, samples: int) -> list[list[object]]:
        """From a file to a PNG, each program with its own camera and lights: F3D's, and then Lambent's."""
        picture = self.cache / "out.png"
        width, height = peers.SIZE
        render = [self.lambent, "render", model, "--size", f"{width}x{height}", "--samples", samples, "-o", picture]
        f3d = ["f3d", "--dry-run", model, f"--resolution={width},{height}", f"--output={picture}"]
        return [f3d, *([*render, "--backend", backend] for backend in BACKENDS)]

    def describe(self, parts: list[Part]) -> None:
        """Asks those that do not say what they are as they run."""
        for backend in BACKENDS:
            self.renderers[backend] = bench(self.lambent, "--backend", backend, "--size", 8, "--frames", 1)["renderer"]
        if Part.FILES in parts or Part.MEMORY in parts:
            self.renderers["F3D"] = run("f3d", "--version").stdout.strip().splitlines()[0]


def scene(
    meshes: list[Path],
    samples: int = 4,
    render: str = 'lighting = "blinn"',
    light: str = f"position = {list(peers.LIGHT)}",
    material: str | None = "{ diffuse = [0.7, 0.5, 0.3], specular = 0.4, shininess = 40 }",
) -> str:
    """A scene file of version 1. `material` is the first mesh's."""
    objects = [f"[[object]]\nmesh = {json.dumps(str(mesh), ensure_ascii=False)}\n" for mesh in meshes]
    objects[0] += f"material = {material}\n" if material else ""
    return f"""
[render]
size = {list(peers.SIZE)}
samples = {samples}
cull = "back"
{render}
[camera]
eye = [0, 0, {peers.EYE_Z}]
target = [0, 0, 0]
fov = {peers.FOV}
[[light]]
{light}
{"".join(objects)}"""
