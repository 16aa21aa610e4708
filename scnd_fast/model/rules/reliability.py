"""Demands are independent and normal, and each open site holds its own with a given probability."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model import checks
from scnd_fast.model.checks import Floats
from scnd_fast.model.chords import ROW_FITS
from scnd_fast.model.field import Field
from scnd_fast.model.rules.capacity import held_by_count
from scnd_fast.model.rules.rule import Rule, stranded
from scnd_fast.model.rules.shortage_cost import must_serve
from scnd_fast.model.structure import LoadRow, Structure
from scnd_kernels.tolerance import FIT

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance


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
        if pooled > held[most] * ROW_FITS:
            yield f"the demand needs at least {pooled:.13g} {at}, and the sites that may open hold {held[most]:.13g}"

    def violations(self, design: "Design") -> Iterator[str]:
        network, needed = design.network, safe_loads(design)
        for site in _safety_row(network).broken_at(design):
            yield (
                f"reliability: site {network.site_ids[site]!r} needs {needed[site]:.12g} to hold its demand with "
                f"probability {network.reliability:g}, over its capacity of {network.capacity[site]:.12g}"
            )

    def state(self, network: "Instance", structure: Structure) -> None:
        structure.load_rows += (_safety_row(network),)


def safety_variance(network: "Instance") -> Floats:
    """Return z² × each customer's variance. A site needs the root of their sum on top of its mean load."""
    from statistics import NormalDist

    return (NormalDist().inv_cdf(network.reliability) * network.demand_sd) ** 2


def _safety_row(network: "Instance") -> LoadRow:
    return LoadRow(network.capacity, variance=safety_variance(network))


def _site_sums(design: "Design", values: Floats) -> Floats:
    return np.bincount(design.assignment + 1, values, design.network.num_sites + 1)[1:].astype(float)


def safe_loads(design: "Design") -> Floats:
    """Return the load that each site stays within with the probability `reliability`."""
    return _safety_row(design.network).loads(design)


def overflow_chances(design: "Design") -> Floats:
    """Return the probability that each site's demand exceeds its capacity."""
    network = design.network
    room, spread = network.capacity * (1 + FIT) - design.loads, np.sqrt(2 * _site_sums(design, network.demand_sd**2))
    pairs = zip(room.tolist(), spread.tolist(), strict=True)
    return np.array([math.erfc(left / size) / 2 if size else float(left < 0) for left, size in pairs])


RULE = Reliability()
