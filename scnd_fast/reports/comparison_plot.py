"""Pairwise projections of the objectives over a bar chart for each."""

import itertools
import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from scnd_fast.model import measures
from scnd_fast.model.checks import Floats
from scnd_fast.model.choosing import rounded_up
from scnd_fast.model.design import Design
from scnd_fast.model.results import Front
from scnd_fast.reports.quantities import PARTS, quantity
from scnd_fast.reports.style import BLUE, GOLD, GREEN, GREY, INK, LITERAL, RED, caption, constrained, tidy
from scnd_fast.reports.text import counted

GROUPS = ("exact", "fptas", "baseline")

# Legend, colour, marker and size. Later groups are smaller, so that designs at one point all show.
_LOOKS = {
    "exact": ("Exact", BLUE, "o", 75),
    "front": ("Designs in the bar charts", BLUE, "o", 55),
    "baseline": ("Baseline", RED, "D", 42),
    "fptas": ("FPTAS", GREEN, "^", 48),
}
# Shares of the axes: points this close get one label; a marker's radius; a letter's width and height.
_CROWDED, _MARKER, _LETTER = 0.03, 0.044, np.array([0.019, 0.045])
_DIRECTIONS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)])
_MANY_POINTS = 2000
_MOST_PROJECTIONS = 4
_PART_COLOURS = dict(zip(PARTS, ("#27356e", "#8459b8", "#159aa8", "#6aa7e6", "#9a9a12", "#e07b1a"), strict=True))
_PLAIN_PARTS = {"fixed", "transport", "handling"}


class Entry(NamedTuple):
    """A design with its short tag for the projections and its label for the bars."""

    tag: str
    label: str
    group: str
    design: Design


def draw_comparison(figure: Figure, entries: Sequence[Entry], star: Design, front: Front | None) -> None:
    network, names = star.network, _names(star, front)
    bar_height = 0.9 + 0.27 * max(len(entries), 3)
    constrained(figure).set_size_inches(max(12, 3.2 * len(names)), 4.3 + bar_height)
    grid = figure.add_gridspec(2, 1, height_ratios=[4.3, bar_height])
    upper, lower = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    if network.name:
        upper.suptitle(caption(network.name, 90), fontsize=13, color=INK, **LITERAL)
    pairs = list(itertools.combinations(names, 2))
    pairs = pairs if len(pairs) <= _MOST_PROJECTIONS else pairs[: len(names) - 1]  # the first against each other
    projections = upper.subplots(1, len(pairs), squeeze=False)[0]
    for axes, pair in zip(projections, pairs, strict=True):
        _project(axes, pair, entries, star, front)
    upper.legend(*projections[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    charts = lower.subplots(1, len(names), sharey=True)
    for axes, name in zip(charts, names, strict=True):
        _bars(axes, name, entries, star)
    keys = {label: key for axes in charts for key, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    if keys:
        lower.legend(keys.values(), keys, loc="outside lower center", ncols=len(keys), frameon=False)
    labels = [caption(entry.label, 32) + ("" if entry.design.feasible else " (not feasible)") for entry in entries]
    charts[0].set_yticks(range(len(entries)), labels, **LITERAL)
    charts[0].set_ylim(max(len(entries), 3) - 0.4, -0.6)


def _names(star: Design, front: Front | None) -> tuple[str, ...]:
    """The front's objectives if it has its own, with cost beside a lone one; and else the standard ones."""
    standard = star.network.standard_objectives
    if front is None or set(front.objective_names) <= set(standard):
        return standard
    return front.objective_names if len(front.objective_names) > 1 else (standard[0], *front.objective_names)


def _project(axes: Axes, pair: Sequence[str], entries: Sequence[Entry], star: Design, front: Front | None) -> None:
    if front is not None:
        many = len(front) > _MANY_POINTS
        size = 6 if many else 18 if len(front) > 30 else 190
        x, y = measures.values(front.designs, pair).T
        axes.scatter(x, y, s=size, color=GREY, alpha=0.7, linewidths=0, label=_front_label(front), rasterized=many)
    x, y = map(star.value, pair)
    axes.scatter(x, y, s=520, marker="*", color=GOLD, edgecolors=INK, lw=0.6, label="Reference")
    points = measures.values([entry.design for entry in entries], pair)
    for group, (label, colour, marker, size) in _LOOKS.items():
        x, y = points[[entry.group == group for entry in entries]].T
        if len(x):
            axes.scatter(x, y, s=size, marker=marker, color=colour, edgecolors="white", lw=0.6, label=label)
    axes.margins(0.13)
    tidy(axes)
    for axis, name in zip((axes.xaxis, axes.yaxis), pair, strict=True):
        _describe(axis, star, name)
    _tag(axes, points, [entry.tag for entry in entries])


def _describe(axis: Axis, star: Design, name: str, remark: str = "") -> None:
    shown = quantity(star.network, name)
    axis.set_label_text(shown.title + remark, **LITERAL)
    if shown.kind == "share":
        axis.set_major_formatter(PercentFormatter(1))
    elif shown.kind == "count":
        axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))


def _front_label(front: Front) -> str:
    proof = "not proven" if math.isinf(front.eps) else f"within {rounded_up(front.eps)}" if front.eps else "exact"
    return f"Front ({counted(len(front), 'design')}, {proof})"


def _tag(axes: Axes, points: Floats, tags: Sequence[str]) -> None:
    """Write each point's tag beside it, with one joint label for points that nearly coincide."""
    low, high = np.array([axes.get_xlim(), axes.get_ylim()]).T
    places = (points - low) / (high - low)
    crowds: dict[int, list[str]] = {}
    for index in np.flatnonzero(np.isfinite(points).all(axis=1)).tolist():
        near = (first for first in crowds if np.abs(places[first] - places[index]).max() < _CROWDED)
        crowds.setdefault(next(near, index), []).append(tags[index])
    boxes = [(places[first], np.full(2, _MARKER * 0.6)) for first in crowds]  # centres and half sizes
    for first, names in crowds.items():
        label = _ranges(names)
        half = _LETTER * (len(label), 1) / 2
        centre = min(places[first] + _DIRECTIONS * (half + _MARKER), key=partial(_clash, half=half, boxes=boxes))
        boxes.append((centre, half))
        x, y = centre
        axes.text(x, y, label, transform=axes.transAxes, ha="center", va="center", fontsize=8.5, in_layout=False)


def _clash(centre: Floats, half: Floats, boxes: Sequence[tuple[Floats, Floats]]) -> float:
    """Return how much of a label would lie on other boxes or outside the axes."""
    outside = np.maximum(np.abs(centre - 0.5) + half - 0.5, 0).sum()
    return float(outside + sum(np.maximum(half + size - np.abs(centre - at), 0).prod() for at, size in boxes))


def _ranges(tags: Sequence[str]) -> str:
    """Write 1, 2, 3, 5 as "1–3, 5"."""
    runs: list[list[str]] = []
    for tag in tags:
        if runs and tag.isdigit() and runs[-1][-1] == str(int(tag) - 1):
            runs[-1].append(tag)
        else:
            runs.append([tag])
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)


def _bars(axes: Axes, name: str, entries: Sequence[Entry], star: Design) -> None:
    values, rows = [entry.design.value(name) for entry in entries], range(len(entries))
    lengths = [value if math.isfinite(value) else 0.0 for value in values]
    longest = max(*lengths, star.value(name) if math.isfinite(star.value(name)) else 0.0)
    if parts := _parts(name, entries):
        starts = np.cumsum(list(parts.values()), axis=0)
        stacks = [
            axes.barh(rows, sizes, 0.68, end - sizes, color=_PART_COLOURS[part], label=part.capitalize())
            for (part, sizes), end in zip(parts.items(), starts, strict=True)
        ]
    else:
        stacks = [axes.barh(rows, lengths, 0.68, color=[_LOOKS[entry.group][1] for entry in entries])]
    for row, entry, value in zip(rows, entries, values, strict=True):
        for stack in stacks if not entry.design.feasible else ():
            stack[row].set(hatch="///", edgecolor="white", linewidth=0)
        written, where = quantity(star.network, name).number(value, like=longest), axes.get_yaxis_transform()
        axes.text(0.99, row, written, transform=where, ha="right", va="center", fontsize=8.5)
    if math.isfinite(star.value(name)):
        axes.axvline(star.value(name), color=INK, linestyle="--", linewidth=1)
    axes.set_xlim(0, (longest or 1) * 1.36)
    tidy(axes, ticks=4)
    _describe(axes.xaxis, star, name, "\ndashed: reference")
    axes.grid(visible=False)
    axes.tick_params(axis="y", length=0)


def _parts(name: str, entries: Sequence[Entry]) -> dict[str, Floats]:
    """Return an objective's parts for each entry, if the network has inbound, shortage or closing costs."""
    found = [entry.design.measures() for entry in entries]
    keys = {part: f"{part}_{name}" for part in PARTS if f"{part}_{name}" in found[0]}
    if not any(f"{part}_cost" in found[0] for part in PARTS if part not in _PLAIN_PARTS):
        return {}
    parts = {part: np.nan_to_num([row[key] for row in found], posinf=0) for part, key in keys.items()}
    return {part: sizes for part, sizes in parts.items() if sizes.any()}
