"""The terms of a statement's rows, as arrays. Rows whose lane terms are proportional share one matrix, a *layer*.

Terms for closed sites and for unserved demand belong to a *dummy site*, the last, which is always open and counts
toward no limit. It pays the term of every closed site, and a site that opens earns its own back. Its lanes are the
demand left unserved, and the supply that plants have left over.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import Sum, objectives_of
from scnd_fast.model.objectives.kinds import ALL_LANES, known_distances
from scnd_fast.model.plants import Plants
from scnd_fast.model.scoring import unserved_terms
from scnd_fast.model.structure import OPEN, LoadRow, Structure
from scnd_kernels.network import Basis
from scnd_kernels.simd import aligned, padded
from scnd_kernels.tolerance import FIT, ROUNDING


class Layers(NamedTuple):
    """A row's lane terms are its `rate` times those of its `layer`."""

    lanes: Floats
    """Layers × sites × customers, with inf for a banned lane. Any plants follow the customers."""
    layer: list[int]
    rate: list[float]
    stretched: list[bool]
    """Per layer: it holds shares of the largest case's demand, which are larger shares in the other cases."""


def has_dummy(structure: Structure) -> bool:
    return bool(structure.closed_terms or structure.unserved_rates) or structure.plants is not None


def is_stretched(structure: Structure, row: Mix) -> bool:
    return structure.demands.assignments > 1 and any(structure.network.objective(name).is_share for name in row)


def site_terms(structure: Structure, case: Instance, rows: Sequence[Mix]) -> Floats:
    """Return rows × sites."""
    sums: Mapping[str, Sum] = objectives_of(case)  # type: ignore[assignment]
    terms = np.array([sum(factor * sums[name].site_terms(case) for name, factor in row.items()) for row in rows])
    if not has_dummy(structure):
        return terms
    closed = np.zeros(terms.shape)
    for name, amounts in structure.closed_terms.items():
        closed += np.outer([row.get(name, 0.0) for row in rows], amounts * (structure.states != OPEN))
    return np.column_stack([terms - closed, closed.sum(axis=1)])


def usable_lanes(structure: Structure) -> NDArray[np.bool_]:
    """Customers × real sites, less the lanes that no design can use.

    A site that no plant supplies can only serve customers without demand, and a whole customer must fit its site.
    """
    usable, demands = structure.usable, structure.demands
    if structure.plants is not None and not (fed := inbound_lanes(structure.plants).any(axis=0)).all():
        usable = usable & (fed | (demands.mean == 0)[:, None])
    for row in (LoadRow(structure.capacity), *structure.load_rows) if structure.whole else ():
        if not row.is_least and (need := row.needs(demands)).max() > row.bound.min() * (1 + FIT):
            usable = usable & (need.max(axis=1).min(axis=0)[:, None] <= row.bound * (1 + FIT))
    return usable


def inbound_lanes(plants: Plants) -> NDArray[np.bool_]:
    """Plants × sites: the lanes that can carry something."""
    return plants.allowed & (plants.supply > 0)[:, None]


def find_layers(structure: Structure, case: Instance, rows: Sequence[Mix]) -> Layers:
    dummy, plants, usable = has_dummy(structure), structure.plants, usable_lanes(structure)
    usable = np.column_stack([usable, structure.optional]) if dummy else usable
    bans = dummy or usable is not structure.network.usable or not structure.network.unrestricted
    sums: Mapping[str, Sum] = objectives_of(case)  # type: ignore[assignment]
    rates = {name: sums[name].lane_rate(case) for row in rows for name in row}
    rate: list[float]
    stretched = [False]
    if None not in rates.values() and not structure.unserved_rates and plants is None:
        layers = [known_distances(case, ALL_LANES) * case.demand[:, None]]
        layer, rate = [0] * len(rows), [sum(factor * rates[name] for name, factor in row.items()) for row in rows]  # type: ignore[operator, misc]
    else:
        layers, stretched, layer, rate = [], [], [0] * len(rows), [0.0] * len(rows)
        for index, row in enumerate(rows):
            terms: Floats = sum(factor * sums[name].lane_terms(case) for name, factor in row.items())  # type: ignore[assignment]
            if dummy:
                terms = np.column_stack([terms, sum(row[name] * unserved_terms(case, sums[name]) for name in row)])
            if plants is not None:
                terms = _with_inbound(plants, case.demand, row, terms)
            if bans:
                terms[: len(usable)] *= usable
            if terms.any():
                layer[index], rate[index] = _place(terms, is_stretched(structure, row), layers, stretched)
    lanes = np.zeros((len(layers) or 1, usable.shape[1], len(usable) + len(plants or ())))
    for values, terms in zip(lanes, layers, strict=False):
        values[: terms.shape[1]] = terms.T
    if bans:
        np.copyto(lanes[:, :, : len(usable)], np.inf, where=~usable.T)
    return Layers(lanes, layer, rate, stretched or [False])


def find_basis(case: Instance, rows: Sequence[Mix], layers: Layers) -> Basis | None:
    """Express the layers by demand × distance and handling rates, if there are several and they have no other part."""
    lanes, layer, rate, _ = layers
    if len(lanes) == 1 or lanes.shape[1:] != (case.num_sites, case.num_customers):
        return None
    sums: Mapping[str, Sum] = objectives_of(case)  # type: ignore[assignment]
    rates, handling = np.zeros((len(lanes), 1)), np.zeros(lanes.shape[:2])
    for row, at, scale in reversed([*zip(rows, layer, rate, strict=True)]):
        if scale:
            rates[at] = handling[at] = 0
        for name, factor in row.items() if scale else ():
            if (parts := sums[name].lane_parts(case)) is None:
                return None
            rates[at] += factor / scale * parts[0]
            handling[at] += factor / scale * parts[1]
    terms = np.where(lanes[0] < np.inf, (known_distances(case, ALL_LANES) * case.demand[:, None]).T, np.inf)
    largest, matrix = terms.max(where=terms < np.inf, initial=0) or 1.0, aligned(1, len(terms), padded(terms.shape[1]))
    matrix[0, :, : terms.shape[1]] = terms / largest
    return Basis(lanes=matrix, rates=rates * largest, handling=handling * case.demand.sum())


def _with_inbound(plants: Plants, demand: Floats, row: Mix, terms: Floats) -> Floats:
    """Add each site's cheapest plant as a handling rate, and append for each plant what it adds per unit beyond."""
    lanes = inbound_lanes(plants)
    rates: Floats = sum(factor * plants.rates(name) for name, factor in row.items())  # type: ignore[assignment]
    least = np.where(lanes.any(axis=0), rates.min(axis=0, where=lanes, initial=np.inf), 0.0)
    terms = np.vstack([terms, np.zeros((len(lanes), terms.shape[1]))])
    terms[: len(demand), : len(least)] += demand[:, None] * least
    terms[len(demand) :, : len(least)] = (rates - least) * lanes
    return terms


def _place(terms: Floats, kind: bool, layers: list[Floats], kinds: list[bool]) -> tuple[int, float]:
    largest = terms.argmax()
    for index, known in enumerate(layers):
        rate = terms.flat[largest] / (known.flat[largest] or math.inf)
        if kind == kinds[index] and (abs(terms - rate * known) <= ROUNDING * terms).all():
            return index, float(rate)
    layers.append(terms)
    kinds.append(kind)
    return len(layers) - 1, 1.0
