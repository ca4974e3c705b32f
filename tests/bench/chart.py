"""The benchmark's one chart: each row's ratio to its peer, for both back ends."""

import statistics
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, NullLocator, StrMethodFormatter
from rows import Part, Row

TITLES = {
    Part.LOOKS: "A frame, at the default of four samples",
    Part.FRAMES: "A frame, with one sample",
    Part.FILES: "From a file to a PNG, with one sample",
}
# Each back end's colour, which those who confuse red and green can tell apart, and its place in a row.
BARS = {"cpu": ("#1f6fb2", -0.19), "gpu": ("#e69f00", 0.19)}


def write(path: Path, rows: list[Row], labels: dict[str, str]) -> None:
    """The scale is logarithmic, and each bar starts at 1: one to the left is slower than the peer."""
    groups = {title: [row for row in rows if row.part == part] for part, title in TITLES.items()}
    groups = {title: group for title, group in groups.items() if group}
    heights = [len(group) for group in groups.values()]
    ratios = [statistics.median(row.ratios(backend)) for group in groups.values() for row in group for backend in BARS]
    # The salt and the missing date make an SVG file the same for the same figures.
    mpl.rcParams.update({"font.size": 9.5, "svg.hashsalt": "lambent"})
    figure = Figure(figsize=(9, 1 + 0.42 * sum(heights) + 0.35 * len(groups)), layout="constrained")
    panels = figure.subplots(len(groups), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    for panel, (title, group) in zip(panels, groups.items()):
        for backend, (color, shift) in BARS.items():
            values = [statistics.median(row.ratios(backend)) for row in group]
            places = [index + shift for index in range(len(group))]
            bars = panel.barh(places, [it - 1 for it in values], 0.36, left=1, color=color, label=labels[backend])
            panel.bar_label(bars, [ratio_text(it) for it in values], padding=3, fontsize=8.5)
        panel.set_title(title, loc="left", fontsize=10, fontweight="bold")
        panel.set_yticks(range(len(group)), [f"{row.name}, against {row.peer}" for row in group])
        panel.set_ylim(len(group) - 0.5, -0.5)
        panel.axvline(1, color="#333333", linewidth=1)
        panel.grid(axis="x", color="#e4e4e4")
        panel.set_axisbelow(True)
        panel.spines[:].set_visible(False)
        panel.tick_params(length=0)
    last = panels[-1]
    last.set_xscale("log")
    last.set_xlim(min(*ratios, 1) / 1.6, max(*ratios, 1) * 1.5)
    last.xaxis.set_major_locator(FixedLocator([0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50]))
    last.xaxis.set_minor_locator(NullLocator())
    last.xaxis.set_major_formatter(StrMethodFormatter("{x:g}×"))
    last.set_xlabel("Times as fast as the row's peer, at 1920×1080")
    figure.legend(*last.get_legend_handles_labels(), loc="outside upper center", frameon=False)
    figure.savefig(path, dpi=110, metadata={"Date": None} if path.suffix == ".svg" else {})


def ratio_text(ratio: float) -> str:
    return f"{ratio:.{2 if ratio < 0.995 else 1 if ratio < 9.95 else 0}f}×"
