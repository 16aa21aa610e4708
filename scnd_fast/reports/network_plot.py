"""The drawing of one design: sites, customers and the lanes between them."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from scnd_fast.model import measures
from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.flows import UNSERVED
from scnd_fast.reports import map_plot
from scnd_fast.reports.maps.colours import site_colours
from scnd_fast.reports.maps.layout import Layout, layout
from scnd_fast.reports.quantities import quantity, titled, unit
from scnd_fast.reports.style import GREY, INK, LITERAL, SOFT, caption, constrained, tidy
from scnd_fast.reports.text import counted, number
from scnd_fast.reports.traffic import inbound, lengths, traffic

_LABELLED_CUSTOMERS = 20
_MANY_SITES = 30
_MOST_LANES = 6000  # with more customers, their colours alone tell the sites apart
_WIDTH, _SIDE, _BELOW, _LINE = 9.0, 0.15, 0.65, 0.2  # inches
_TITLE_LETTERS = 110


def draw_network(figure: Figure, design: Design) -> None:
    network, places, values = design.network, layout(design.network), _values(design)
    colours = np.array([*site_colours([design], places and places.sites), "white"])
    opened = f"{len(design.open_sites)} of {counted(network.num_sites, 'site')} open"
    title = f"{caption(network.name, 60)}: {opened}" if network.name else opened
    heading = figure.suptitle(title + " (not feasible)" * (not design.feasible), fontsize=13, color=INK, **LITERAL)
    if places is not None:
        axes = _by_position(figure, design, places, colours, above=0.55 + _LINE * len(values))
        heading.set_y(1 - 0.13 / figure.get_figheight())
    else:
        axes = constrained(figure).subplots()
        tidy(axes, ticks=7)
        (_by_distance if network.has_distances else _by_load)(figure, axes, design, colours)
    axes.set_title("\n".join(values), fontsize=10, color=INK, **LITERAL)
    place: Any = "outside lower center" if places is None else "lower center"
    figure.legend(handles=_keys(axes), loc=place, ncols=5, frameon=False, fontsize=9)


def _values(design: Design) -> list[str]:
    """The lines under the title: each objective, with its unit."""
    network, phrases = design.network, []
    for name in measures.reported_objectives(network):
        phrases.append(f"{quantity(network, name).label} {quantity(network, name).text(design.value(name))}")
        if name == "dissatisfaction":
            phrases[-1] += f" (mean {quantity(network, 'mean_distance').text(measures.mean_distance(design))})"
    return textwrap.wrap("   ".join(phrase.replace(" ", "\u00a0") for phrase in phrases), _TITLE_LETTERS)


def _by_position(figure: Figure, design: Design, places: Layout, colours: Any, *, above: float) -> Axes:
    network, (wide, high) = design.network, places.view[1] - places.view[0]
    size = (_WIDTH - 2 * _SIDE) * np.array([1, np.clip(high / wide, 0.53, 0.85)])
    height = size[1] + above + _BELOW
    figure.set_layout_engine("none")
    figure.set_size_inches(_WIDTH, height)
    axes = figure.add_axes((_SIDE / _WIDTH, _BELOW / height, size[0] / _WIDTH, size[1] / height))
    map_plot.draw_base(axes, places, size)
    closed, opened = np.flatnonzero(~design.is_open), sorted(design.open_sites, key=lambda site: -design.loads[site])
    if len(closed):
        look: Any = {"s": 45 if network.num_sites <= _MANY_SITES else 14, "color": "none", "edgecolors": SOFT}
        _scatter(axes, places.sites[closed], marker="s", lw=0.6, zorder=3, label="Closed site", **look)
    _draw_flows(axes, design, places.customers, places.sites, colours)
    names = [map_plot.Name(caption(network.site_ids[site], 24), places.sites[site], True) for site in opened]
    if places.plants is not None:
        _draw_plants(axes, design, places.plants, places.sites)
        plants = zip(network.plants.ids, places.plants, strict=True)
        names += [map_plot.Name(caption(name, 24), place, True) for name, place in plants]
    if max(network.num_customers, network.num_sites) <= _LABELLED_CUSTOMERS:
        names += [map_plot.Name(caption(network.site_ids[site], 24), places.sites[site], False) for site in closed]
    if network.num_customers <= _LABELLED_CUSTOMERS:
        names += [map_plot.Name(*pair, False) for pair in zip(_customer_names(design), places.customers, strict=True)]
    map_plot.draw_names(axes, names, size)
    return axes


def _by_distance(figure: Figure, axes: Axes, design: Design, colours: Any) -> None:
    """Give each site in use a row, and put its customers at their true distance from it."""
    network, rows = design.network, _site_rows(figure, axes, design)
    sites, customers = np.zeros((network.num_sites + 1, 2)), np.zeros((network.num_customers, 2))
    sites[rows, 1] = range(len(rows))
    customers[:, 0] = np.nan_to_num(lengths(network, np.arange(network.num_customers), design.assignment), posinf=0)
    for row, site in enumerate(rows):
        served = np.flatnonzero(design.assignment == site)
        customers[served, 1] = row + 0.8 * ((np.arange(len(served)) + 0.5) / max(len(served), 1) - 0.5)
    _draw_flows(axes, design, customers, sites, colours)
    if network.num_customers <= _LABELLED_CUSTOMERS:
        for label, place in zip(_customer_names(design), customers, strict=True):
            axes.annotate(label, tuple(place), xytext=(9, -3), textcoords="offset points", fontsize=8, **LITERAL)
        axes.margins(x=0.1)
    label = titled("Distance from the serving site", unit(network, "distance_unit"))
    axes.set_xlabel(f"{label}; the network has no positions", **LITERAL)


def _by_load(figure: Figure, axes: Axes, design: Design, colours: Any) -> None:
    network, rows = design.network, _site_rows(figure, axes, design)
    loads = np.append(design.loads, design.unserved.sum())[rows]
    capacity = np.append(network.capacity, np.inf)[rows]
    axes.barh(range(len(rows)), loads, height=0.6, color=[GREY if site == UNSERVED else colours[site] for site in rows])
    if (limited := np.isfinite(capacity)).any():
        axes.scatter(capacity[limited], np.flatnonzero(limited), s=400, marker="|", color=INK, label="Capacity")
    axes.set_xlabel(f"{titled('Load', unit(network, 'demand_unit'))}; the network has no distances", **LITERAL)


def _site_rows(figure: Figure, axes: Axes, design: Design) -> list[int]:
    rows = sorted({*design.open_sites, *traffic(design).site.tolist()}, key=lambda site: (site == UNSERVED, site))
    names = [*design.network.site_ids, "unserved"]
    figure.set_size_inches(_WIDTH, min(2.6 + 0.55 * len(rows), 24))
    axes.set_yticks(range(len(rows)), [caption(names[site], 24) for site in rows], **LITERAL)
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.grid(visible=False, axis="y")
    return rows


def _customer_names(design: Design) -> list[str]:
    pairs = zip(design.network.customer_ids, measures.mean_demand(design.network), strict=True)
    return [f"{caption(name, 16)} ({number(demand)})" for name, demand in pairs]


def _draw_flows(axes: Axes, design: Design, customers: Floats, sites: Floats, colours: Any) -> None:
    demand, lanes = measures.mean_demand(design.network), traffic(design)
    crowding, many = float(np.clip(30 / len(demand), 0.004, 1)) ** 0.5, len(demand) > _MOST_LANES
    served, divided = lanes.served, lanes.divided
    plain = {"linewidths": 0.4 + 1.1 * crowding, "alpha": 0.25 + 0.45 * crowding}
    for label, rows, look in (
        ("Lane", served & ~divided & (not many), plain),
        ("Part of a demand", served & divided, {"linewidths": 1.5, "linestyles": "dashed"}),
    ):
        if rows.any():
            ends = list(np.stack([customers[lanes.customer[rows]], sites[lanes.site[rows]]], axis=1))
            axes.add_collection(LineCollection(ends, colors=colours[lanes.site[rows]], zorder=2, label=label, **look))
    areas = crowding * (22 + 170 * demand / (demand.max() or 1))
    label = "Customer (demand)" if len(demand) <= _LABELLED_CUSTOMERS else "Customer (area: demand)"
    dots: Any = {"edgecolors": "white", "lw": 0 if many else 0.6 * crowding, "rasterized": many}
    _scatter(axes, customers, s=areas, c=colours[design.assignment], zorder=3, label=label, **dots)
    if len(short := lanes.customer[~served]):
        dots |= {"edgecolors": INK, "lw": 0.4 + 0.6 * crowding}
        _scatter(axes, customers[short], s=areas[short], color="none", zorder=3, label="Not served in full", **dots)
    if opened := list(design.open_sites):
        mark: Any = {"s": 95 if len(opened) <= _MANY_SITES else 45, "marker": "s", "edgecolors": INK, "lw": 1.2}
        _scatter(axes, sites[opened], c=colours[opened], zorder=4, label="Open site", **mark)


def _draw_plants(axes: Axes, design: Design, plants: Floats, sites: Floats) -> None:
    lanes = inbound(design)
    if len(lanes.plant):
        ends = list(np.stack([plants[lanes.plant], sites[lanes.site]], axis=1))
        look: Any = {"linewidths": 0.8 + 2.4 * lanes.quantity / lanes.quantity.max(), "alpha": 0.55, "zorder": 3.5}
        axes.add_collection(LineCollection(ends, colors=INK, label="From a plant", **look))
    _scatter(axes, plants, s=150, marker="^", color=INK, edgecolors="white", lw=1, zorder=4, label="Plant")


def _scatter(axes: Axes, places: Floats, **look: Any) -> None:
    axes.scatter(places[:, 0], places[:, 1], **look)


def _keys(axes: Axes) -> list[Line2D]:
    """The legend is grey, as colours stand for sites."""
    marks: dict[str, dict[str, Any]] = {
        "Open site": {"marker": "s", "mfc": GREY, "mec": INK, "ms": 9},
        "Closed site": {"marker": "s", "mfc": "none", "mew": 0.6},
        "Customer": {"marker": "o"},
        "Not served in full": {"marker": "o", "mfc": "white", "mec": INK},
        "Lane": {"ls": "-", "lw": 1},
        "Part of a demand": {"ls": "--"},
        "Plant": {"marker": "^", "mfc": INK, "mec": INK, "ms": 9},
        "From a plant": {"ls": "-", "lw": 2.5},
        "Capacity": {"marker": "|", "mec": INK, "ms": 12},
    }
    drawn = {label.partition(" (")[0]: label for label in axes.get_legend_handles_labels()[1]}
    plain: dict[str, Any] = {"ls": "", "color": SOFT}
    return [Line2D([], [], label=drawn[key], **plain | look) for key, look in marks.items() if key in drawn]
