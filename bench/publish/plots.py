"""The scaling plots. Each function takes the scaling records, and returns `None` if it has nothing to draw."""

import math

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from bench.harness.scaling import CURVES, LAYOUTS, typical_seconds
from bench.publish.markdown import grouped

COLOURS = {
    "exact front": "#0072b2",
    "eps 0.01": "#009e73",
    "proven front": "#56b4e9",
    "B1": "#999999",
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
    return _figure(records, [[("size", layout) for layout in LAYOUTS]], _draw_time, (10, 4.4))


def _by_parameter(records):
    cells = [[(curve, layout) for curve in list(CURVES)[1:]] for layout in LAYOUTS]
    return _figure(records, cells, _draw_time, (12, 6.5))


def _memory(records):
    cells = [[(curve, layout) for curve in CURVES] for layout in LAYOUTS]
    return _figure([run for run in records if run.get("megabytes") is not None], cells, _draw_memory, (14, 6.5))


def _figure(records, cells, draw, size):
    """Draw a panel per (curve, layout) in `cells`, and a series per method."""
    groups = grouped(records, "curve", "layout")
    if not any(cell in groups for row in cells for cell in row):
        return None
    figure, methods = Figure(figsize=size, layout="constrained"), set()
    for row, panels in zip(cells, figure.subplots(len(cells), len(cells[0]), sharey=True, squeeze=False), strict=True):
        for (curve, layout), panel in zip(row, panels, strict=True):
            places = list(CURVES[curve])
            for (method,), runs in grouped(groups.get((curve, layout), []), "method").items():
                draw(panel, {places.index(at): found for (at,), found in grouped(runs, "at").items()}, COLOURS[method])
                methods.add(method)
            panel.set_xticks(
                range(len(places)), map(str, places), **({"rotation": 35, "ha": "right"} if curve == "size" else {})
            )
            panel.set(xlim=(-0.4, len(places) - 0.6), xlabel=TITLES[curve], title=layout, yscale="log")
            panel.grid(alpha=0.3)
        panels[0].set_ylabel("seconds, one thread" if draw is _draw_time else "peak memory added (MB)")
    keys = [Line2D([], [], color=colour, marker="o", label=name) for name, colour in COLOURS.items() if name in methods]
    if draw is _draw_time:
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
    peaks = [max(0.1, *(run["megabytes"] for run in runs)) for runs in points.values()]
    panel.plot(list(points), peaks, color=colour, marker="o", markersize=4)


PLOTS = {
    "scaling-size": (_by_size, "Time against network size for each method"),
    "scaling-parameters": (_by_parameter, "Time against customers, sites, max_open and eps"),
    "scaling-memory": (_memory, "Peak memory along each curve"),
}
