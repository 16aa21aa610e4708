"""A customer without demand goes to its nearest open site that may serve it, unless that changes a sum or a load."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Indices, frozen
from scnd_fast.model.design import Design, score
from scnd_fast.model.flows import UNSERVED, Legs
from scnd_fast.model.goal import Mix, mixed
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import STANDARD_SUMS, objectives_of
from scnd_fast.model.objectives.kinds import Lanes
from scnd_fast.model.scenario_design import ScenarioDesign
from scnd_fast.solvers.fronts import best_of
from scnd_kernels.tolerance import ROUNDING


def to_nearest_sites(network: Instance, designs: list[Design], goals: Sequence[Mix]) -> list[Design]:
    structure = network.structure
    amounts = structure.demands.amounts
    if np.count_nonzero(amounts) == amounts.size or not network.has_distances:
        return designs
    idle = np.broadcast_to((amounts == 0).all(axis=0) if structure.demands.held else amounts == 0, amounts.shape)
    for row in structure.load_rows:
        idle = idle & (row.need is None or row.need == 0) & (row.variance is None or row.variance == 0)
    moved = [_moved(design, idle, goals) for design in designs]
    return designs if all(new is old for new, old in zip(moved, designs, strict=True)) else best_of(moved, goals)


def _moved(design: Design, idle: NDArray[np.bool_], goals: Sequence[Mix]) -> Design:
    """One that is unserved stays so if serving it would raise a largest value."""
    network, old = design.network, design.scenarios or [design]
    for unserved_too in (True, False)[not network.structure.optional.any() :]:
        parts = [_moved_part(part, np.flatnonzero(own), unserved_too) for part, own in zip(old, idle, strict=True)]
        if all(new is part for new, part in zip(parts, old, strict=True)):
            break
        moved = ScenarioDesign(network, parts) if design.scenarios else parts[0]
        no_worse = all(mixed(goal, moved) <= mixed(goal, design) * (1 + ROUNDING) for goal in goals)
        if no_worse and (moved.feasible or not (network.limits or network.structure.milp_rules)):
            return moved
    return design


def _moved_part(design: Design, idle: Indices, unserved_too: bool) -> Design:
    network, sites = design.network, np.array(design.open_sites, np.int64)
    idle = idle if unserved_too else idle[design.assignment[idle] != UNSERVED]
    if not (len(idle) and len(sites)):
        return design
    now, lanes = design.assignment[idle], Lanes.between(idle[:, None], sites)
    free = network.usable[lanes.both]
    for objective in (*STANDARD_SUMS, *map(objectives_of(network).__getitem__, network.extra)):
        paid = objective.lane_terms(network, Lanes.between(idle, now)) * (now != UNSERVED)  # type: ignore[attr-defined]
        free = free & (objective.lane_terms(network, lanes) <= paid[:, None])  # type: ignore[attr-defined]
    lengths = np.where(free, network.lanes.distance[lanes.both], np.inf)
    nearer = lengths.min(axis=1) < np.where(now == UNSERVED, np.inf, network.lanes.distance[idle, now])
    if not nearer.any():
        return design
    movers, targets, legs = idle[nearer], sites[lengths.argmin(axis=1)[nearer]], design.legs
    kept = ~np.isin(legs.customers, movers)
    arrays = zip(legs, (movers, targets, np.zeros(len(movers)), np.ones(len(movers))), strict=True)
    joined = [np.append(old[kept], new) for old, new in arrays]
    order = np.argsort(joined[0], kind="stable")
    drawn = None if network.plants is None else design.drawn.copy()
    return score(network, sites.tolist(), Legs(*(frozen(part[order]) for part in joined)), drawn)
