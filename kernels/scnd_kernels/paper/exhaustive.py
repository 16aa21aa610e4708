"""B1 to B3 by visiting every set, each in one call. On a network the size of the paper's, the call is the cost.

Every lane is usable and every site a candidate. A design is one row of integers, which is one allocation: its
assignment, its number of open sites, then those sites.
"""

import numpy as np

from scnd_kernels.compiler import brief_kernel, helper
from scnd_kernels.paper.greedy import Network, assign, least_room, objectives
from scnd_kernels.paper.grid import level, upper_bounds
from scnd_kernels.types import Floats, Floats2, Ints, Ints2

COST, EMISSIONS, DISSATISFACTION, COST_LEVEL, EMISSIONS_LEVEL, CELL_COLUMNS = range(6)
"""The columns of `cells`: a representative's objectives, and its place in the grid."""


@brief_kernel
def best_set(
    network: Network, fewest: int, most: int, objective: int, designs: Ints2, loads: Floats
) -> tuple[int, tuple[float, float, float]]:
    """Leave the best design in row 0 of `designs` (2 rows). Return how many sets tie for it, and its objectives."""
    customers, trial, needed = len(network.demand), designs[1], least_room(network.demand)
    ties, best = 0, (np.inf, np.inf, np.inf)
    for size in range(fewest, most + 1):
        trial[customers], members = size, trial[customers + 1 : customers + 1 + size]
        more = _first_set(members)
        while more:
            if _room(network, members) >= needed and assign(network, members, loads, trial[:customers]):
                values = objectives(network, members, trial[:customers])
                if values[objective] < best[objective]:
                    ties, best = 0, values
                    _copy(trial, designs[0])
                ties += values[objective] == best[objective]
            more = _next_set(members, len(network.capacity))
    return ties, best


@brief_kernel
def grid_front(
    network: Network, fewest: int, most: int, eps: float, designs: Ints2, cells: Floats2, loads: Floats
) -> tuple[int, int]:
    """Return the number of non-dominated representatives, which end up in the first rows, and of filled cells.

    `designs` and `cells` have a row for each set, and one to spare.
    """
    customers, trial, filled = len(network.demand), designs[len(designs) - 1], 0
    needed = least_room(network.demand)
    _first_set(trial[customers + 1 :])
    upper_cost, upper_emissions = upper_bounds(network, trial[customers + 1 :], loads, trial[:customers])
    for size in range(fewest, most + 1):
        trial[customers], members = size, trial[customers + 1 : customers + 1 + size]
        more = _first_set(members)
        while more:
            if _room(network, members) >= needed and assign(network, members, loads, trial[:customers]):
                cost, emissions, dissatisfaction = objectives(network, members, trial[:customers])
                across, up, row = level(cost, upper_cost, eps), level(emissions, upper_emissions, eps), 0
                while row < filled and (cells[row, COST_LEVEL] != across or cells[row, EMISSIONS_LEVEL] != up):
                    row += 1
                cell = cells[row]
                if row == filled or cost + emissions < cell[COST] + cell[EMISSIONS]:
                    filled += row == filled
                    cell[COST], cell[EMISSIONS], cell[DISSATISFACTION] = cost, emissions, dissatisfaction
                    cell[COST_LEVEL], cell[EMISSIONS_LEVEL] = across, up
                    _copy(trial, designs[row])
            more = _next_set(members, len(network.capacity))
    return _drop_dominated(designs, cells, filled), filled


@helper
def _drop_dominated(designs: Ints2, cells: Floats2, filled: int) -> int:
    """Move the rows that no other dominates in cost and emissions to the top.

    A row is overwritten only once it is moved or known to be dominated, so no dominating point is ever lost.
    """
    kept = 0
    for row in range(filled):
        cost, emissions, dominated = cells[row, COST], cells[row, EMISSIONS], False
        for other in range(filled):
            no_worse = (cells[other, COST] <= cost) & (cells[other, EMISSIONS] <= emissions)
            dominated |= no_worse & ((cells[other, COST] < cost) | (cells[other, EMISSIONS] < emissions))
        if not dominated:
            _copy(designs[row], designs[kept])
            _copy(cells[row], cells[kept])
            kept += 1
    return kept


@helper
def _room(network: Network, members: Ints) -> float:
    room = 0.0
    for site in members:
        room += network.capacity[site]
    return room


@helper
def _first_set(members: Ints) -> bool:
    for at in range(len(members)):
        members[at] = at
    return len(members) > 0


@helper
def _next_set(members: Ints, sites: int) -> bool:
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
def _copy(source: Ints | Floats, target: Ints | Floats) -> None:
    for at in range(len(source)):
        target[at] = source[at]
