"""B1 to B3 by visiting every set, each in one call. On a network the size of the paper's, the call is the cost.

Every lane is usable and every site a candidate. Arrays come one by one, which Numba dispatches faster than a
tuple, and a design is a row of integers: its assignment, its number of open sites, then those sites.
"""

import numpy as np

from scnd_kernels.jit import helper, kernel
from scnd_kernels.paper.greedy import Floats, Indices, Network, assign, least_room, objectives
from scnd_kernels.paper.grid import level, upper_bounds

CELL_COLUMNS = 5
"""Cost, emissions, dissatisfaction, and the two levels of the grid."""


@kernel
def best_set(
    lane_terms: Floats,
    site_terms: Floats,
    demand: Floats,
    capacity: Floats,
    sizes: tuple[int, int],
    objective: int,
    designs: Indices,
    loads: Floats,
) -> tuple[int, tuple[float, float, float]]:
    """Leave the best design in row 0 of `designs` (2 rows). Return how many sets tie for it, and its objectives."""
    network = Network(lane_terms[objective], lane_terms, site_terms, demand, capacity)
    customers, trial, needed = len(demand), designs[1], least_room(demand)
    ties, best = 0, (np.inf, np.inf, np.inf)
    for size in range(sizes[0], sizes[1] + 1):
        trial[customers], members = size, trial[customers + 1 : customers + 1 + size]
        more = _first_set(members)
        while more:
            if _room(capacity, members) >= needed and assign(network, members, loads, trial[:customers]):
                values = objectives(network, members, trial[:customers])
                if values[objective] < best[objective]:
                    ties, best = 0, values
                    _copy(trial, designs[0])
                ties += values[objective] == best[objective]
            more = _next_set(members, len(capacity))
    return ties, best


@kernel
def grid_front(
    lane_terms: Floats,
    site_terms: Floats,
    demand: Floats,
    capacity: Floats,
    sizes: tuple[int, int],
    eps: float,
    designs: Indices,
    cells: Floats,
    loads: Floats,
) -> tuple[int, int]:
    """Return the number of non-dominated representatives, which end up in the first rows, and of filled cells.

    `designs` and `cells` have a row for each set, and one to spare.
    """
    network = Network(lane_terms[0], lane_terms, site_terms, demand, capacity)
    customers, trial, filled = len(demand), designs[len(designs) - 1], 0
    needed = least_room(demand)
    _first_set(trial[customers + 1 :])
    uppers = upper_bounds(network, trial[customers + 1 :], loads, trial[:customers])
    for size in range(sizes[0], sizes[1] + 1):
        trial[customers], members = size, trial[customers + 1 : customers + 1 + size]
        more = _first_set(members)
        while more:
            if _room(capacity, members) >= needed and assign(network, members, loads, trial[:customers]):
                cost, emissions, dissatisfaction = objectives(network, members, trial[:customers])
                across, up, row = level(cost, uppers[0], eps), level(emissions, uppers[1], eps), 0
                while row < filled and (cells[row, 3] != across or cells[row, 4] != up):
                    row += 1
                if row == filled or cost + emissions < cells[row, 0] + cells[row, 1]:
                    filled += row == filled
                    cells[row, 0], cells[row, 1], cells[row, 2] = cost, emissions, dissatisfaction
                    cells[row, 3], cells[row, 4] = across, up
                    _copy(trial, designs[row])
            more = _next_set(members, len(capacity))
    return _drop_dominated(designs, cells, filled), filled


@helper
def _drop_dominated(designs: Indices, cells: Floats, filled: int) -> int:
    """Move the rows that no other dominates in cost and emissions to the top.

    A row is overwritten only once it is moved or known to be dominated, so no dominating point is ever lost.
    """
    kept = 0
    for row in range(filled):
        cost, emissions, dominated = cells[row, 0], cells[row, 1], False
        for other in range(filled):
            no_worse = (cells[other, 0] <= cost) & (cells[other, 1] <= emissions)
            dominated |= no_worse & ((cells[other, 0] < cost) | (cells[other, 1] < emissions))
        if not dominated:
            _copy(designs[row], designs[kept])
            cells[kept, 0], cells[kept, 1], cells[kept, 2] = cost, emissions, cells[row, 2]
            kept += 1
    return kept


@helper
def _room(capacity: Floats, members: Indices) -> float:
    room = 0.0
    for site in members:
        room += capacity[site]
    return room


@helper
def _first_set(members: Indices) -> bool:
    for at in range(len(members)):
        members[at] = at
    return len(members) > 0


@helper
def _next_set(members: Indices, sites: int) -> bool:
    """Step to the next combination in lexicographic order, if there is one."""
    at = len(members) - 1
    while at >= 0 and members[at] == sites - len(members) + at:
        at -= 1
    if at < 0:
        return False
    members[at] += 1
    for later in range(at + 1, len(members)):
        members[later] = members[later - 1] + 1
    return True


@helper
def _copy(source: Indices, target: Indices) -> None:
    for at in range(len(source)):
        target[at] = source[at]
