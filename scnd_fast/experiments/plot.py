"""The picture of a sweep: each objective and the run time, against the first parameter that varies."""

import itertools
import math
import statistics
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from scnd_fast.experiments.runs import Row
from scnd_fast.reports.quantities import titled
from scnd_fast.reports.text import printable, shortened

MOST_SERIES = 10
MOST_TICKS = 12
LOG_SPAN = 30
"""An axis is logarithmic when its largest value is this many times its smallest."""
_MARKERS = "os^Dv<>PXh"


def draw_summary(summary: Sequence[Row], axes: Mapping[str, list[Any]], units: Mapping[str, str]) -> Figure:
    """Draw a series per value of the other parameters. Seeds, and what would crowd the plot, are pooled.

    `units` has the objectives to draw.
    """
    across, apart, pooled = _roles(axes)
    values = axes[across]
    numeric = all(isinstance(value, int | float) for value in values)
    values = sorted(values) if numeric else values
    places = values if numeric else list(range(len(values)))
    cells: dict[tuple[Any, ...], list[Row]] = {}
    for line in summary:
        cells.setdefault(tuple(line[name] for name in (across, *apart)), []).append(line)

    titles = {name: titled(f"least {name}", unit) for name, unit in units.items()} | {"seconds": "run time (s)"}
    rows = math.ceil(len(titles) / 2)
    figure = Figure(figsize=(10, 1 + 3 * rows), layout="constrained")
    panels = figure.subplots(rows, 2, sharex=True).ravel()
    for spare in panels[len(titles) :]:
        spare.remove()
    panels = panels[: len(titles)]
    for panel, (column, title) in zip(panels, titles.items(), strict=True):
        for marker, key in zip(_MARKERS, itertools.product(*(axes[name] for name in apart)), strict=False):
            middle, low, high = zip(*(_spread(cells[value, *key], column) for value in values), strict=True)
            label = ", ".join(f"{name} = {_label(value)}" for name, value in zip(apart, key, strict=True))
            joined = "-" if numeric or across == "size" else ""
            (curve,) = panel.plot(places, middle, marker=marker, linestyle=joined, label=label)
            if low != high:
                panel.vlines(places, low, high, color=curve.get_color(), alpha=0.5)
        panel.set_ylabel(title, parse_math=False)
        panel.grid(alpha=0.3)
        panel.update_datalim([(places[0], 0), (places[-1], 0)], updatey=False)  # runs with no design leave a gap
    if _wide([line["seconds"] for line in summary if line["seconds"] is not None]):
        panels[-1].set_yscale("log")
    for panel in panels[-2:]:
        panel.tick_params(labelbottom=True)
        _label_across(panel, across, values, numeric)
    if apart:
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False)
    figure.suptitle(_caption(summary, pooled), fontsize="medium")
    return figure


def _roles(axes: Mapping[str, list[Any]]) -> tuple[str, list[str], list[str]]:
    """Return the parameter along the x axis, those that tell the series apart, and those that are pooled."""
    varying = [name for name, values in axes.items() if len(values) > 1] or ["input"]
    varying.sort(key=lambda name: (name == "seed", name in ("input", "method", "objective", "objectives", "layout")))
    apart: list[str] = []
    for name in varying[1:]:
        if name != "seed" and math.prod(len(axes[other]) for other in (*apart, name)) <= MOST_SERIES:
            apart.append(name)
    return varying[0], apart, [name for name in varying[1:] if name not in apart]


def _spread(lines: Sequence[Row], column: str) -> tuple[float, float, float]:
    known = [line for line in lines if line[column] is not None]
    if not known:
        return math.nan, math.nan, math.nan
    ends = [line[key] for line in known for key in (column, f"{column}_low", f"{column}_high") if key in line]
    return statistics.median(line[column] for line in known), min(ends), max(ends)


def _wide(values: Sequence[float]) -> bool:
    return bool(values) and min(values) > 0 and max(values) >= LOG_SPAN * min(values)


def _label_across(panel: Axes, name: str, values: Sequence[Any], numeric: bool) -> None:
    panel.set_xlabel(name)
    if not numeric:
        shown = range(0, len(values), math.ceil(len(values) / MOST_TICKS))
        panel.set_xticks(shown, [_label(values[at]) for at in shown], rotation=30, ha="right")
    elif _wide(values):
        panel.set_xscale("log")
    elif all(isinstance(value, int) for value in values):
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))


def _label(value: Any) -> str:
    """Keep the end of a long name, where paths differ, and stop Matplotlib from reading it as mathematics."""
    text = "none" if value is None else printable(value)
    return shortened(text[::-1], 28)[::-1].replace("$", r"\$")


def _caption(summary: Sequence[Row], pooled: Sequence[str]) -> str:
    counts = Counter(printable(line["status"]).replace("_", " ") for line in summary)
    caption = "Grid points: " + ", ".join(f"{count:,} {status}" for status, count in counts.most_common())
    return f"{caption}. Median and range over {', '.join(pooled)}." if pooled else caption
