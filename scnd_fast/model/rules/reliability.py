"""Demands are independent and normal, and each open site holds its own with a given probability."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model import checks
from scnd_fast.model.checks import Floats, Indices
from scnd_fast.model.field import Field
from scnd_fast.model.formulation import Formulation, Linear, scale_into
from scnd_fast.model.rules.capacity import held_by_count
from scnd_fast.model.rules.rule import Rule, stranded
from scnd_fast.model.rules.shortage_cost import must_serve
from scnd_kernels.tolerance import FIT

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance

_ROW_FITS = 1 + 100 * FIT  # for rounding in a row's roots; what that lets in is cut off


class _Probability(Field):
    def checked_setting(self, value: Any) -> float | None:
        if value is not None and not 0.5 <= checks.amount(self.name, value) < 1:
            raise InputError(
                f"reliability is {value:g}; it must be at least 0.5 and below 1, such as 0.95"
                + (": no capacity holds a normal demand for certain" if value == 1 else "")
            )
        return None if value is None else float(value)


class Reliability(Rule):
    name = "reliability"
    fields = (
        Field(
            "demand_sd",
            "customers",
            "the standard deviation of the demand, for reliability",
            synonyms=("demandstd", "demandstdev", "demandstddev", "sddemand"),
            default=0.0,
        ),
        _Probability("reliability", "settings", "the probability with which each open site holds its demand"),
    )

    def applies(self, network: "Instance") -> bool:
        return network.reliability is not None

    def check(self, network: "Instance") -> None:
        if network.demand_sd is None:
            raise InputError(
                "reliability needs a demand_sd above 0 for some customer: "
                "as a column (--column demand_sd=HEADER), or from --noise"
            )
        if network.scenarios is not None:
            raise InputError("reliability and scenarios are two descriptions of the demand; give only one")
        if network.split:
            raise InputError("reliability cannot be combined with split: it needs each customer served whole")

    def obstacles(self, network: "Instance") -> Iterator[str]:
        demand, variance = (one * must_serve(network) for one in (network.demand, safety_variance(network)))
        alone, at = demand + np.sqrt(variance), f"at reliability {network.reliability:g}"
        room = np.where(network.usable, network.capacity, 0.0).max(axis=1)
        yield from stranded(
            network,
            alone > room * (1 + FIT),
            lambda one: f"needs {alone[one]:.13g} {at}, and the largest site that may serve it holds {room[one]:.13g}",
        )
        held = held_by_count(network)
        most, pooled = min(network.most_open, len(held) - 1), demand.sum() + math.sqrt(variance.sum())
        if pooled > held[most] * _ROW_FITS:
            yield f"the demand needs at least {pooled:.13g} {at}, and the sites that may open hold {held[most]:.13g}"

    def violations(self, design: "Design") -> Iterator[str]:
        network, needed = design.network, safe_loads(design)
        for site in _unsafe(design):
            yield (
                f"reliability: site {network.site_ids[site]!r} needs {needed[site]:.12g} to hold its demand with "
                f"probability {network.reliability:g}, over its capacity of {network.capacity[site]:.12g}"
            )

    def add_rows(self, model: Formulation) -> None:
        """Each site's chord. It lets a few designs in, which `cut_off` removes."""
        network, variance = model.network, safety_variance(model.network)
        (lanes,) = model.allocations
        alone = (network.demand + np.sqrt(variance))[lanes.customers]
        model.upper[lanes.columns[alone > network.capacity[lanes.sites] * (1 + FIT)]] = 0
        line = chords(network.demand, variance, network.capacity)
        for site in np.flatnonzero(line.binds).tolist():
            slope = line.slopes[site]
            _add_load_row(model, site, network.demand + slope * variance, line.most(slope)[site])

    def cut_off(self, model: Formulation, design: "Design") -> None:
        """In any order of the customers, what each adds to the root of those before it makes a valid row.

        The customers of an unsafe site are as unsafe at any that is no larger.
        """
        network, variance, needed = model.network, safety_variance(model.network), safe_loads(design)
        (lanes,) = model.allocations
        for site in _unsafe(design):
            together = (design.assignment == site) & (network.demand + variance > 0)
            order = np.lexsort([-variance, ~together])
            need = network.demand.copy()
            need[order] += np.diff(np.sqrt(variance[order].cumsum()), prepend=0)
            for other in np.flatnonzero(needed[site] > network.capacity * (1 + FIT)).tolist():
                columns = lanes.columns[together[lanes.customers] & (lanes.sites == other)]
                if len(columns) == np.count_nonzero(together):
                    _add_load_row(model, other, need, network.capacity[other])
                    model.add_cut(Linear.tally(dropped=columns))


class Chords(NamedTuple):
    """Per site: a full one has a variance from `low` to `high`. Between them, its root lies above their chord."""

    low: Floats
    high: Floats
    capacity: Floats
    binds: Any  # false where all customers fit together

    @property
    def slopes(self) -> Floats:
        roots = np.sqrt(self.low) + np.sqrt(self.high)
        return np.divide(1, roots, out=np.zeros_like(roots), where=roots > 0)

    def most(self, slope: float) -> Floats:
        """Return the most that load + slope × variance can be at each site."""
        return self.capacity + np.maximum(*(slope * ends - np.sqrt(ends) for ends in (self.low, self.high)))


def chords(demand: Floats, variance: Floats, capacity: Floats) -> Chords:
    """Filled with the steadiest customers a site has the least variance, and with the least steady the most."""
    order = np.argsort(np.arctan2(variance, demand), kind="stable")
    low, fitting = _fill(demand[order], variance[order], capacity)
    high, count = _fill(demand[order[::-1]], variance[order[::-1]], capacity * _ROW_FITS)
    return Chords(low[fitting], high[np.minimum(count + 1, len(order))], capacity, fitting < len(order))


def _fill(demand: Floats, variance: Floats, capacity: Floats) -> tuple[Floats, Indices]:
    """Return the variance of the first 0, 1, 2, ... customers, and how many of them fit each site."""
    sums = np.append(0.0, variance.cumsum())
    return sums, np.searchsorted(demand.cumsum() + np.sqrt(sums[1:]), capacity, side="right")


def _add_load_row(model: Formulation, site: int, need: Floats, most: float) -> None:
    (lanes,) = model.allocations
    own = (lanes.sites == site) & (model.upper[lanes.columns] > 0) & (need[lanes.customers] > 0)
    values = np.append(need[lanes.customers[own]], -most * _ROW_FITS) * scale_into(most or 1.0, 0, 13)
    model.add_row(np.append(lanes.columns[own], model.open[site]), values, upper=0)


def safety_variance(network: "Instance") -> Floats:
    """Return z² × each customer's variance. A site needs the root of their sum on top of its mean load."""
    from statistics import NormalDist

    return (NormalDist().inv_cdf(network.reliability) * network.demand_sd) ** 2


def _site_sums(design: "Design", values: Floats) -> Floats:
    return np.bincount(design.assignment + 1, values, design.network.num_sites + 1)[1:].astype(float)


def safe_loads(design: "Design") -> Floats:
    """Return the load that each site stays within with the probability `reliability`."""
    return design.loads + np.sqrt(_site_sums(design, safety_variance(design.network)))


def overflow_chances(design: "Design") -> Floats:
    """Return the probability that each site's demand exceeds its capacity."""
    network = design.network
    room, spread = network.capacity * (1 + FIT) - design.loads, np.sqrt(2 * _site_sums(design, network.demand_sd**2))
    pairs = zip(room.tolist(), spread.tolist(), strict=True)
    return np.array([math.erfc(left / size) / 2 if size else float(left < 0) for left, size in pairs])


def _unsafe(design: "Design") -> list[int]:
    return np.flatnonzero(safe_loads(design) > design.network.capacity * (1 + FIT)).tolist()


RULE = Reliability()
