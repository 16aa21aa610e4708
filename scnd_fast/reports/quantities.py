"""What each objective and measure is called, its unit, and how its values are written."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from scnd_fast.model import geometry
from scnd_fast.model.instance import Instance
from scnd_fast.model.measures import ratio
from scnd_fast.model.objectives import BUILT_IN, objectives_of
from scnd_fast.reports.text import number, percent, printable
from scnd_kernels.tolerance import EQUAL

PARTS = ("fixed", "closing", "inbound", "transport", "handling", "shortage")
"""What cost and emissions are made of. A measure such as `inbound_cost` exists where the network has that part."""

_LENGTH = ("distance_unit",)
# Label, kind and unit of the measures that are not objectives, in the order in which they are shown.
_MEASURES: dict[str, tuple[str, str, tuple[str, ...]]] = {
    **{f"{part}_cost": (f"{part.capitalize()} cost", "amount", ("money_unit",)) for part in PARTS},
    "fixed_cost_share": ("Fixed share of cost", "share", ()),
    **{f"{part}_emissions": (f"{part.capitalize()} emissions", "amount", ("emissions_unit",)) for part in PARTS},
    "fixed_emissions_share": ("Fixed share of emissions", "share", ()),
    "mean_distance": ("Mean distance", "length", _LENGTH),
    "demand_share_within": ("Demand within the distance", "share", ()),
    "distance_gini": ("Inequality of distance (Gini)", "index", ()),
    "highest_utilisation": ("Highest utilisation", "share", ()),
}
_PROBES = 16  # lanes compared with their great circles
_MOST_CIRCUITY = 2.0  # past this, or below 1, the factor may well convert to another unit


class Quantity(NamedTuple):
    """`kind` is "amount", "length", "count", "share" or "index". `heading` is the label for a narrow table."""

    label: str
    heading: str
    kind: str
    unit: str

    @property
    def title(self) -> str:
        return titled(self.label, self.unit)

    def number(self, value: float | None, *, like: float | None = None) -> str:
        """Write the value without its unit. A column that shares `like`, its largest value, lines up."""
        if value is None or not math.isfinite(value):
            return number(value)
        if self.kind == "share":
            return percent(value)
        if self.kind == "count":
            return f"{value:,.0f}"
        return number(value, like=like, digits={"length": 4, "index": 3}.get(self.kind, 6))

    def text(self, value: float | None) -> str:
        return self.number(value) if value is None else with_unit(self.number(value), self.unit)

    def step(self, difference: float, *, like: float | None = None) -> str:
        """Write a difference as an amount with its sign; that of a share in points."""
        if self.kind == "share" and math.isfinite(difference):
            return f"{difference * 100:+.1f} pts" if difference else "0"
        return "+" * (difference > 0) + self.number(difference, like=like)

    def change(self, after: float, before: float) -> str:
        """Write a difference: in points for a share, as it is for a count, and else as a percentage."""
        difference = 0.0 if math.isclose(after, before, rel_tol=EQUAL) else after - before
        if self.kind == "share":
            return f"{difference * 100:+.1f} pts"
        if self.kind == "count":
            return f"{difference:+,.0f}"
        return percent(ratio(difference, before) if difference else 0.0, signed=True)


def quantity(network: Instance, name: str) -> Quantity:
    if (objective := objectives_of(network).get(name)) is not None:
        kind = "length" if objective.measured_in == _LENGTH else objective.unit
        label = objective.label
        if network.service_distance is not None:
            reach = with_unit(number(network.service_distance), unit(network, *_LENGTH))
            label = label.replace("the service distance", reach)
        return Quantity(label, objective.heading, kind, unit(network, *objective.measured_in))
    label, kind, settings = _MEASURES.get(name, (name.replace("_", " ").capitalize(), "amount", ()))
    return Quantity(label, name.removesuffix("_distance"), kind, unit(network, *settings))


def unit(network: Instance, *settings: str) -> str:
    """Return one unit, or the product of two, such as "t-km"; nothing unless each is known."""
    labels = [printable(getattr(network, setting)).strip() or _implied(network, setting) for setting in settings]
    return ("-" if all(label.isalnum() for label in labels) else " x ").join(labels) if all(labels) else ""


def units(network: Instance) -> dict[str, str]:
    return {what: unit(network, f"{what}_unit") for what in ("money", "emissions", "demand", "distance")}


def shared_quantity(networks: Iterable[Instance | None], name: str) -> Quantity:
    """Return the quantity as several networks have it: without a unit unless all agree."""
    found = {quantity(network, name) for network in networks if network is not None}
    if len(found) == 1:
        return found.pop()
    known = BUILT_IN.get(name)
    return Quantity(name, name, "amount", "") if known is None else Quantity(name, known.heading, known.unit, "")


def headline_figures(objectives: Iterable[str], figures: Sequence[Mapping[str, Any]]) -> list[str]:
    """Return the objectives; cost and emissions each with those of their parts that some of the figures have."""
    keys = []
    for name in objectives:
        parts = [f"{part}_{name}" for part in PARTS if name in ("cost", "emissions")]
        keys += [name, *(key for key in parts if any(one.get(key) for one in figures))]
    return keys


def titled(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}" if unit else text


def _implied(network: Instance, setting: str) -> str:
    """Distances that come from latitudes and longitudes are in km, or in miles."""
    if setting != "distance_unit" or not network.geographic or not 1 <= network.circuity <= _MOST_CIRCUITY:
        return ""
    assert network.customer_xy is not None and network.site_xy is not None
    customers, sites = network.customer_xy[:_PROBES], network.site_xy[:_PROBES]
    direct = geometry.distances(customers, sites, geographic=True, circuity=network.distance_factor)
    held = network.lanes.distance[np.arange(len(customers))[:, None], np.arange(len(sites))]
    is_measured = 2 * np.isclose(held, direct, rtol=1e-9, atol=0)[direct > 0].sum() > np.count_nonzero(direct)
    return "" if not is_measured else "miles" if network.miles else "km"
