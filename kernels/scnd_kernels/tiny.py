"""The whole front of a tiny network, by one depth-first search over sets and assignments.

At this size, preparing the bounds of the main search would take many times longer than this does.
"""

from typing import NamedTuple

import numpy as np

from scnd_kernels.arrays import copy, fill
from scnd_kernels.compiler import inline, kernel
from scnd_kernels.network import CLOSED, OPEN
from scnd_kernels.thinning import DOUBTFUL, DROPPED, thin
from scnd_kernels.tolerance import FIT, LIMIT_SLACK, PRUNE
from scnd_kernels.types import Flags2, Floats, Floats2, Floats3, Ints, Ints2, States

DESIGNS = 128
NODES = 200_000


class Tiny(NamedTuple):
    """Views of the caller's two blocks of memory, at most 16 customers and 16 sites wide."""

    points: Floats2  # (DESIGNS, ·), the three objectives
    designs: Ints2  # (DESIGNS, ·), the site of each customer, and last the open sites as bits
    spent: Floats2  # (m + 1, ·), the objectives of the set and the customers before each depth
    rest: Floats2  # (m + 1, ·), the least that the customers from each depth on can add
    room: Floats2  # (m + 1, ·), each site's capacity left at each depth
    path: Ints  # the site being tried at each depth


def new_memory() -> tuple[Floats2, Ints2]:
    """Numbers and indices for `tiny_front`. Their first `DESIGNS` rows return the points and the designs."""
    return np.empty((DESIGNS + 3 * 17, 16)), np.empty((DESIGNS + 1, DESIGNS), np.int64)


@kernel
def tiny_front(
    lanes: Floats3,
    fixed: Floats2,
    usable: Flags2,
    demand: Floats,
    capacity: Floats,
    states: States,
    fewest: int,
    most: int,
    cost_cap: float,
    emission_cap: float,
    service_cap: float,
    thinned: bool,
    numbers: Floats2,
    indices: Ints2,
) -> int:
    """Return the size of the front, or -1 if it takes more than `NODES` nodes or `DESIGNS` designs.

    `lanes` is (3, m, n), `fixed` (3, n) and `usable` (m, n). If `thinned`, points that are nearly equal are merged.
    """
    tiny = Tiny(
        numbers[:DESIGNS],
        indices[:DESIGNS],
        numbers[DESIGNS:],
        numbers[DESIGNS + 17 :],
        numbers[DESIGNS + 34 :],
        indices[DESIGNS],
    )
    size, nodes, needed, caps = 0, 0, 0.0, (cost_cap, emission_cap, service_cap)
    for amount in demand:
        needed += amount
    for members in range(1, 1 << len(states)):  # a subset comes first, so no design keeps an idle site
        count, held, allowed = 0, 0.0, True
        tiny.spent[0, 0] = tiny.spent[0, 1] = tiny.spent[0, 2] = 0.0
        for site in range(len(states)):
            inside = members >> site & 1
            allowed &= states[site] != (CLOSED if inside else OPEN)
            tiny.room[0, site] = capacity[site] * (1 + FIT / 2) if inside else -1.0
            if inside:
                count, held = count + 1, held + tiny.room[0, site]
                for row in range(3):
                    tiny.spent[0, row] += fixed[row, site]
        if allowed and fewest <= count <= most and held >= needed and _bound_rest(tiny, lanes, usable, demand):
            size, nodes = _assign(tiny, lanes, usable, demand, caps, members, size, nodes)
            if size < 0:
                return size
    return _thin(tiny, indices[DESIGNS, :size]) if thinned else size


@inline
def _thin(tiny: Tiny, marks: Ints) -> int:
    fill(marks, DOUBTFUL)
    thin(tiny.points, 3, marks)
    kept = 0
    for held in range(len(marks)):
        if marks[held] != DROPPED:
            _move(tiny, held, kept)
            kept += 1
    return kept


@inline
def _bound_rest(tiny: Tiny, lanes: Floats3, usable: Flags2, demand: Floats) -> bool:
    """Each customer adds at least its best lane, in each objective. False if one has no lane."""
    for row in range(3):
        tiny.rest[len(demand), row] = 0.0
        for customer in range(len(demand) - 1, -1, -1):
            best = np.inf
            for site in range(usable.shape[1]):
                if usable[customer, site] and demand[customer] <= tiny.room[0, site]:
                    best = min(best, lanes[row, customer, site])
            tiny.rest[customer, row] = tiny.rest[customer + 1, row] + best
    return tiny.rest[0, 0] < np.inf


@inline
def _assign(
    tiny: Tiny,
    lanes: Floats3,
    usable: Flags2,
    demand: Floats,
    caps: tuple[float, float, float],
    members: int,
    size: int,
    nodes: int,
) -> tuple[int, int]:
    sites, depth = usable.shape[1], 0
    tiny.path[0] = -1
    while depth >= 0:
        site = tiny.path[depth] = tiny.path[depth] + 1
        if site == sites:
            depth -= 1
            continue
        if not usable[depth, site] or demand[depth] > tiny.room[depth, site]:
            continue
        nodes += 1
        if nodes > NODES or size == DESIGNS:
            return -1, nodes
        wanted, point = True, tiny.points[size]
        for row in range(3):
            tiny.spent[depth + 1, row] = tiny.spent[depth, row] + lanes[row, depth, site]
            point[row] = tiny.spent[depth + 1, row] + tiny.rest[depth + 1, row]
            wanted &= point[row] <= caps[row] * (1 + LIMIT_SLACK)
        for held in range(size):
            wanted &= not _no_worse(tiny.points[held], point, 1 + PRUNE)
        if wanted and depth + 1 == len(demand):
            size = _admit(tiny, members, size)
        elif wanted:
            for other in range(sites):
                tiny.room[depth + 1, other] = tiny.room[depth, other]
            tiny.room[depth + 1, site] -= demand[depth]
            depth += 1
            tiny.path[depth] = -1
    return size, nodes


@inline
def _no_worse(point: Floats, other: Floats, factor: float) -> bool:
    return (point[0] <= other[0] * factor) & (point[1] <= other[1] * factor) & (point[2] <= other[2] * factor)


@inline
def _admit(tiny: Tiny, members: int, size: int) -> int:
    """Add `points[size]` with the current path, and remove what it dominates."""
    for column in range(16):
        tiny.designs[size, column] = tiny.path[column]
    tiny.designs[size, 16] = members
    kept = 0
    for held in range(size + 1):
        if held == size or not _no_worse(tiny.points[size], tiny.points[held], 1.0):
            _move(tiny, held, kept)
            kept += 1
    return kept


@inline
def _move(tiny: Tiny, held: int, to: int) -> None:
    copy(tiny.points[held, :3], tiny.points[to])
    copy(tiny.designs[held, :17], tiny.designs[to])
