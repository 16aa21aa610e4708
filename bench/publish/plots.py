"""The scaling plots. Each function takes the scaling records, and returns `None` if it has nothing to draw."""

import math

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from bench.harness.scaling import CURVES, typical_seconds
from bench.publish.markdown import grouped

COLOURS = {
    "exact front": "#0072b2",
    "eps 0.01": "#009e73",
    "eps 0.05": "#56b4e9",
    "proven front": "#999999",
    "B3": "#cc79a7",
    "HiGHS sweep": "#e69f00",
    "CBC sweep": "#d55e00",
}
TITLES = {
    "size": "customers × sites",
    "customers": "customers (30 sites, 6 open)",
    "sites": "sites (200 customers, 6 open)",
    "max_open": "max_open (200 × 40)",
    "eps": "eps (500 × 50)",
}


def _by_size(records):
    return _figure(records, [("size", _draw_time), ("size", _draw_memory)], (11, 4.4))


def _by_parameter(records):
    return _figure(records, [(curve, _draw_time) for curve in list(CURVES)[1:]], (12, 3.6))


def _figure(records, cells, size):
    """Draw a panel per (curve, way of drawing) in `cells`, and a series per method."""
    groups = grouped(records, "curve")
    if not any((curve,) in groups for curve, _ in cells):
        return None
    figure, methods = Figure(figsize=size, layout="constrained"), set()
    for (curve, draw), panel in zip(cells, figure.subplots(1, len(cells)), strict=True):
        places = list(CURVES[curve])
        for (method,), runs in grouped(groups.get((curve,), []), "method").items():
            draw(panel, {places.index(at): found for (at,), found in grouped(runs, "at").items()}, COLOURS[method])
            methods.add(method)
        slant = {"rotation": 35, "ha": "right"} if curve == "size" else {}
        panel.set_xticks(range(len(places)), map(str, places), **slant)
        panel.set(xlim=(-0.4, len(places) - 0.6), xlabel=TITLES[curve], yscale="log")
        panel.set_ylabel("seconds, one thread" if draw is _draw_time else "peak memory added (MB)")
        panel.grid(alpha=0.3)
    keys = [Line2D([], [], color=colour, marker="o", label=name) for name, colour in COLOURS.items() if name in methods]
    keys.append(Line2D([], [], color="black", marker="x", linestyle="", label="past the limit"))
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
    return figure


def _draw_time(panel, points, colour):
    medians = {place: typical_seconds(runs) for place, runs in points.items()}
    finished = {place: seconds for place, seconds in medians.items() if seconds < math.inf}
    panel.plot(list(finished), list(finished.values()), color=colour, marker="o", markersize=4)
    for place, runs in points.items():
        times = [run["limit"] if run["ending"] == "limit" else run["seconds"] for run in runs]
        panel.vlines(place, min(times), max(times), color=colour, alpha=0.5)
        if place not in finished:
            last = list(finished.items())[-1:]
            line = zip(*last, (place, runs[0]["limit"]), strict=True)
            panel.plot(*line, color=colour, linestyle=":", marker="x", markevery=[-1], markersize=8)


def _draw_memory(panel, points, colour):
    peaks = {place: max(run.get("megabytes") or 0 for run in runs) for place, runs in points.items()}
    peaks = {place: max(peak, 0.1) for place, peak in peaks.items() if peak}
    panel.plot(list(peaks), list(peaks.values()), color=colour, marker="o", markersize=4)


PLOTS = {
    "scaling-size": (_by_size, "Time and memory against network size for each method"),
    "scaling-parameters": (_by_parameter, "Time against customers, sites, max_open and eps"),
}
