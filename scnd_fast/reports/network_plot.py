"""The drawing of one design: sites, customers and the lanes between them."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.instance import OBJECTIVES
from scnd_fast.model.measures import lane_lengths
from scnd_fast.reports.layout import Layout, layout
from scnd_fast.reports.style import BLUE, GOLD, GREEN, GREY, INK, LITERAL, caption, tidy
from scnd_fast.reports.text import counted, number

_LABELLED_CUSTOMERS = 20
_LABELLED_SITES = 30


def draw_network(figure: Figure, design: Design) -> None:
    network, axes = design.network, figure.subplots()
    tidy(axes, ticks=7)
    places = layout(network)
    if places is None:
        _by_distance(figure, axes, design)
    else:
        _by_position(figure, axes, design, places)
    opened = f"{len(design.open_sites)} of {counted(network.num_sites, 'site')} open"
    values = "   ".join(f"{name} {number(getattr(design, name))}" for name in OBJECTIVES)
    title = f"{caption(network.name, 60)}: {opened}" if network.name else opened
    figure.suptitle(title if design.feasible else f"{title} (not feasible)", fontsize=13, color=INK, **LITERAL)
    axes.set_title(values, fontsize=10, color=INK)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)


def _by_position(figure: Figure, axes: Axes, design: Design, places: Layout) -> None:
    network, opened = design.network, list(design.open_sites)
    wide, high = np.ptp(np.concatenate([places.customers, places.sites]), axis=0)
    figure.set_size_inches(9, 1.5 + 8 * float(np.clip(high * places.aspect / wide if wide else 1, 0.45, 0.9)))
    closed = sorted(set(range(network.num_sites)) - set(opened))
    _draw_lanes(axes, design, places.customers, places.sites)
    if closed:
        size = 90 if network.num_sites <= _LABELLED_SITES else 28
        x, y = places.sites[closed].T
        axes.scatter(x, y, s=size, marker="s", color=GREY, zorder=2, label="Closed site")
    named = opened + closed if max(network.distance.shape) <= _LABELLED_CUSTOMERS else opened
    for site in named if len(named) <= _LABELLED_SITES else []:
        _name(axes, caption(network.site_ids[site], 24), places.sites[site], 9, bold=site in opened)
    if network.num_customers <= _LABELLED_CUSTOMERS:
        for name, demand, place in zip(network.customer_ids, network.demand, places.customers, strict=True):
            _name(axes, f"{caption(name, 16)} ({number(demand)})", place, -10, bold=False)
    axes.set_aspect(places.aspect, adjustable="datalim")
    axes.set(xlabel=places.axis_names[0], ylabel=places.axis_names[1])
    axes.margins(0.07)


def _by_distance(figure: Figure, axes: Axes, design: Design) -> None:
    """Give each site in use a row, and put its customers at their true distance from it."""
    network, used = design.network, sorted({*design.open_sites, *design.assignment.tolist()})
    figure.set_size_inches(9, min(2.6 + 0.55 * len(used), 24))
    sites, customers = np.zeros((network.num_sites, 2)), np.zeros((network.num_customers, 2))
    sites[used, 1] = range(len(used))
    customers[:, 0] = lane_lengths(design)
    for row, site in enumerate(used):
        served = np.flatnonzero(design.assignment == site)
        customers[served, 1] = row + 0.8 * ((np.arange(len(served)) + 0.5) / max(len(served), 1) - 0.5)
    _draw_lanes(axes, design, customers, sites)
    if network.num_customers <= _LABELLED_CUSTOMERS:
        for name, demand, place in zip(network.customer_ids, network.demand, customers, strict=True):
            label = f"{caption(name, 16)} ({number(demand)})"
            axes.annotate(label, tuple(place), xytext=(9, -3), textcoords="offset points", fontsize=8, **LITERAL)
        axes.margins(x=0.1)
    axes.set_yticks(range(len(used)), [caption(network.site_ids[site], 24) for site in used], **LITERAL)
    axes.set_ylim(len(used) - 0.4, -0.6)
    axes.set_xlabel("distance from the serving site (the network has no positions)")
    axes.grid(visible=False, axis="y")


def _draw_lanes(axes: Axes, design: Design, customers: Floats, sites: Floats) -> None:
    demand, crowding = design.network.demand, float(np.clip(30 / design.network.num_customers, 0.01, 1)) ** 0.5
    lanes = list(np.stack([customers, sites[design.assignment]], axis=1))
    look = {"linewidths": 0.3 + 1.2 * crowding, "alpha": 0.35 + 0.4 * crowding}
    axes.add_collection(LineCollection(lanes, colors=BLUE, zorder=1, label="Lane", **look))  # type: ignore[arg-type]
    areas = crowding * (12 + 130 * demand / (demand.max() or 1))
    label = "Customer (demand)" if len(demand) <= _LABELLED_CUSTOMERS else "Customer (area: demand)"
    x, y = customers.T
    axes.scatter(x, y, s=areas, color=GREEN, edgecolors="white", lw=0.5 * crowding, zorder=3, label=label)
    x, y = sites[list(design.open_sites)].T
    size = 150 if len(x) <= _LABELLED_SITES else 60
    axes.scatter(x, y, s=size, marker="s", color=GOLD, edgecolors=INK, lw=0.9, zorder=4, label="Open site")


def _name(axes: Axes, label: str, place: Floats, rise: float, *, bold: bool) -> None:
    axes.annotate(
        label,
        tuple(place),
        xytext=(0, rise),
        textcoords="offset points",
        ha="center",
        va="bottom" if rise > 0 else "top",
        fontsize=9 if bold else 8,
        fontweight="bold" if bold else "normal",
        color=INK,
        bbox={"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none", "alpha": 0.75},
        zorder=5,
        **LITERAL,
    )
