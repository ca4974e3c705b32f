"""Times Lambent beside its peers at 1920x1080, and prints the tables of docs/performance.md.

parts:
  looks   a frame with the default of four samples: plain, textured, physical, and with a shadow
  frames  a frame with one sample, of 70k and of 1.1M triangles
  files   the whole process, from a model's file to a PNG, with one sample
  memory  the peak memory of that, with four samples; it is measured once

In a frame the camera moves, and the pixels reach main memory. The peer "bare" is a minimal OpenGL
program. pyrender draws the physical scene with no environment, and Lambent with one.
"""

import argparse
import os
import re
import statistics
import subprocess
import sys
from pathlib import Path

import chart
import models
from rows import BACKENDS, Bench, Part, Row

ROOT = Path(__file__).resolve().parents[2]
HEADINGS = chart.TITLES | {
    Part.MEMORY: "Peak memory from a file to a PNG, measured once, with four samples for Lambent"
}


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "tests/bench/run", description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "words", nargs="*", metavar="[LAMBENT] [PART]", help="by default a new release build, and all parts"
    )
    parser.add_argument("--runs", type=int, default=3, metavar="N", help="report the median of so many (default 3)")
    parser.add_argument(
        "--helmet", type=Path, metavar="GLB", help="Khronos's DamagedHelmet.glb, in place of a generated model"
    )
    parser.add_argument("--chart", type=Path, metavar="FILE", help="write the ratios as an .svg or a .png chart")
    arguments = parser.parse_intermixed_args()
    arguments.parts = [part for part in Part if part.value in arguments.words] or list(Part)
    programs = [Path(word) for word in arguments.words if word not in [part.value for part in Part]]
    for path in filter(None, [*programs, arguments.helmet]):
        if not path.is_file():
            parser.error(f"there is no file `{path}`")
    if len(programs) > 1 or arguments.runs < 1:
        parser.error("give one program at most, and one run at least")
    if arguments.chart and (arguments.chart.suffix not in (".svg", ".png") or arguments.parts == [Part.MEMORY]):
        parser.error("a chart is an .svg or a .png file, of a part that is timed")
    arguments.lambent = programs[0].resolve() if programs else release_build()
    return arguments


def release_build() -> Path:
    subprocess.run(["cargo", "build", "--release", "--locked"], cwd=ROOT, check=True)
    return ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release/lambent"


def processor() -> str:
    named = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return f"{len(os.sched_getaffinity(0))} cores of {named[1] if named else os.uname().machine}"


def cells(row: Row) -> list[str]:
    def figure(who: str) -> str:
        return f"{row.median(who):,.0f} {'MB' if row.part == Part.MEMORY else 'ms'}"

    def ours(backend: str) -> str:
        ratio = chart.ratio_text(statistics.median(row.ratios(backend)))
        return figure(backend) if row.part == Part.MEMORY else f"{figure(backend)}, {ratio}"

    return [row.name, f"{row.peer}, {figure('peer')}", *map(ours, BACKENDS)]


def main() -> None:
    arguments = parse()
    cache = Path(os.environ["LAMBENT_BENCH_CACHE"])
    if arguments.helmet:
        bench = Bench(arguments.lambent, cache, arguments.helmet.resolve(), arguments.helmet.stem)
        helmet = f"`{arguments.helmet.name}`"
    else:
        bench = Bench(arguments.lambent, cache, models.stand_in_helmet(cache), "generated ball")
        helmet = "a generated ball, of 15,488 triangles and five 2048×2048 JPEG maps"
    bench.describe(arguments.parts)
    rows = [row for part in arguments.parts for row in bench.rows(part)]
    for run in range(arguments.runs):
        for row in rows:
            if run == 0 or row.part != Part.MEMORY:
                row.runs.append(row.measure())
                ratios = ", ".join(f"{backend} {row.ratios(backend)[-1]:.2f}" for backend in BACKENDS)
                print(f"run {run + 1}, {row.part.value}, {row.name}: {ratios}", file=sys.stderr)

    print(f"- Processor: {processor()}")
    for who, description in bench.renderers.items():
        print(f"- {who.upper() if who in BACKENDS else who}: {description}")
    print(f"- The model with maps: {helmet}")
    print(f"- Each time and each ratio is the median of {arguments.runs} runs. Above 1×, Lambent is faster.")
    for part in arguments.parts:
        print(f"\n{HEADINGS[part]}:\n\n| | peer | CPU | GPU |\n|---|---|---|---|")
        for row in rows:
            if row.part == part:
                print("|", " | ".join(cells(row)), "|")
    if arguments.chart:
        labels = {"cpu": bench.renderers["cpu"], "gpu": f"GPU path: {bench.renderers['gpu']}"}
        chart.write(arguments.chart, rows, labels)


if __name__ == "__main__":
    main()
