"""Score many designs at once, on the network's own terms."""

import math
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.cases import case_of
from scnd_fast.model.checks import Floats, Indices, frozen
from scnd_fast.model.design import Design, known_designs
from scnd_fast.model.flows import UNSERVED, Legs
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import STANDARD, STANDARD_SUMS, Sum
from scnd_fast.model.objectives.kinds import Lanes, known_distances
from scnd_fast.model.scenario_design import AssignedDesign

_LANES_AT_ONCE = 1 << 20


def mean_case(network: Instance) -> Instance:
    """Return the network at the mean of its demands, whose lane terms are the means of theirs.

    Where each case has its own assignment, shares of the demand have no such mean. They are then of the largest total.
    """
    amounts, weights, mean, held = network.structure.demands
    if mean is network.demand:
        return network
    case, totals = case_of(network, mean), amounts.sum(axis=1, keepdims=True)
    vars(case)["demand_shares"] = weights @ (amounts / np.where(totals > 0, totals if held else totals.max(), 1.0))
    return case


def unserved_terms(case: Instance, objective: Sum) -> Floats:
    """Return what each customer adds to an objective when it is left unserved."""
    structure = case.original.structure
    rates = structure.unserved_rates.get(objective.name, 0.0)
    return (case.demand * rates + objective.unserved_terms(case)) * structure.optional


def score_assignments(
    network: Instance, is_open: NDArray[Any], assignments: Indices, names: Sequence[str] = ()
) -> list[Design]:
    """Score whole customers, in the standard objectives and these further sums.

    Args:
        is_open: designs × sites.
        assignments: designs × assignments × customers. With several, the sums must follow the demand.
    """
    structure, case = network.structure, mean_case(network)
    further, sums, values = _site_values(network, is_open, names)
    may_lack, parts = bool(structure.unserved_rates), [objective.lane_parts(case) for objective in sums]
    growth = structure.demands.growth if assignments.shape[1] > 1 else None

    def total(terms: Floats, counted: NDArray[np.bool_] | bool) -> Floats:
        return (terms if growth is None else terms * growth).sum(axis=(1, 2), where=counted)

    for rows, lanes, lengths in _in_blocks(case, assignments):
        served = lanes.sites != UNSERVED if may_lack else True
        hauled = total(lengths * case.demand, served)
        for column, (objective, own) in enumerate(zip(sums, parts, strict=True)):
            if own is None:
                values[rows, column] += total(objective.lane_terms(case, lanes), served)
            elif objective.lane_rate(case) is None:
                values[rows, column] += own[0] * hauled + total(own[1][lanes.sites] * case.demand, served)
            else:
                values[rows, column] += own[0] * hauled
            if may_lack:
                values[rows, column] += total(~served * unserved_terms(case, objective), True)
    if case is network:
        return known_designs(network, is_open, assignments[:, 0], values, further)
    each = np.broadcast_to(assignments, (len(values), *structure.demands.amounts.shape))
    sites = (list(compress(range(network.num_sites), flags)) for flags in is_open.tolist())
    designs: list[Design] = [*map(AssignedDesign, [network] * len(values), sites, each, values[:, :3])]
    for design, known in zip(designs, values[:, 3:].tolist(), strict=True):
        vars(design)["_values"] = dict(zip(further, known, strict=True))
    return designs


def score_flows(
    network: Instance, is_open: NDArray[Any], legs: Legs, drawn: Floats | None, names: Sequence[str] = ()
) -> list[Design]:
    """Score flows under one demand.

    Args:
        legs: those of all designs, whose customers are numbered one design after the other.
        drawn: designs × plants × sites.
    """
    count, customers = len(is_open), network.num_customers
    further, sums, values = _site_values(network, is_open, names)
    owners, own = np.divmod(legs.customers, customers)
    lanes, left = Lanes.between(frozen(own), legs.sites), legs.shares_left(count * customers).reshape(count, -1)
    for column, objective in enumerate(sums):
        values[:, column] += np.bincount(owners, objective.lane_terms(network, lanes) * legs.shares, count)
        values[:, column] += left @ unserved_terms(network, objective)
        if drawn is not None:
            values[:, column] += (drawn * network.plants.rates(objective.name)).sum(axis=(1, 2))
    designs = known_designs(network, is_open, legs.main_sites(count * customers).reshape(count, -1), values, further)
    loads = np.bincount(owners * network.num_sites + legs.sites, legs.quantities, is_open.size).astype(np.float64)
    ends = np.searchsorted(owners, np.arange(count + 1)).tolist()
    for index, (design, load) in enumerate(zip(designs, frozen(loads).reshape(is_open.shape), strict=True)):
        span = slice(ends[index], ends[index + 1])
        vars(design).update(legs=Legs._make(part[span] for part in (own, *legs[1:])), loads=load)
        if drawn is not None:
            vars(design)["drawn"] = frozen(drawn[index])
    return designs


def _site_values(network: Instance, is_open: NDArray[Any], names: Sequence[str]) -> tuple[list[str], list[Sum], Floats]:
    """Return the further names, all sums to score, and designs × sums of what the sites add."""
    further = [name for name in dict.fromkeys(names) if name not in STANDARD]
    sums: list[Sum] = [*STANDARD_SUMS, *map(network.objective, further)]  # type: ignore[list-item]
    values = is_open @ np.array([objective.site_terms(network) for objective in sums]).T
    for column, objective in enumerate(sums):
        if (closed := network.structure.closed_terms.get(objective.name)) is not None:
            values[:, column] += (is_open == 0) @ closed
    return further, sums, values


def _in_blocks(network: Instance, assignments: Indices) -> Iterator[tuple[slice, Lanes, Floats]]:
    """Yield some designs, their lanes and those lanes' lengths. A length that has to be measured is measured once."""
    customers, measured = np.arange(network.num_customers), not isinstance(network.lanes.distance, np.ndarray)
    step = 1 if measured else _LANES_AT_ONCE // math.prod(assignments.shape[1:]) + 1
    lengths = np.empty(0)
    for first in range(0, len(assignments), step):
        lanes = Lanes.between(customers, assignments[first : first + step])
        if measured and first:
            moved = lanes.sites != assignments[first - 1]
            lengths[moved] = known_distances(network, Lanes.between(np.nonzero(moved)[2], lanes.sites[moved]))
        else:
            lengths = known_distances(network, lanes)
        yield slice(first, first + step), lanes, lengths
