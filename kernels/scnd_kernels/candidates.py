"""Sets of sites that wait to be examined."""

import numpy as np

from scnd_kernels.arrays import rank_by
from scnd_kernels.compiler import Struct, brief_kernel, inline
from scnd_kernels.network import FREE, OPEN
from scnd_kernels.types import Floats, Indices, Singles2, States, States2


class Sets(Struct):
    """Sets are appended, put in line by `line_up`, and then examined from `order[examined]` on."""

    members: States2  # (room, n), OPEN for a site in the set and FREE otherwise
    bounds: Floats  # (room,), with one layer: a lower bound on the set's lane total
    prices: Singles2  # (room, n), a guess at each site's capacity price, times the total demand
    promise: Floats  # (room,), lower is examined earlier
    order: Indices  # (room,)
    undecided: Indices  # (room,), the examined sets that may still matter
    size: int
    in_line: int
    examined: int
    undecided_count: int


def new_sets(room: int, sites: int) -> Sets:
    return Sets(
        members=np.empty((room, sites), np.int8),
        bounds=np.empty(room),
        prices=np.empty((room, sites), np.float32),
        promise=np.empty(room),
        order=np.empty(room, np.int32),
        undecided=np.empty(room, np.int32),
        size=0,
        in_line=0,
        examined=0,
        undecided_count=0,
    )


@brief_kernel
def add_set(sets: Sets, states: States, bound: float, promise: float) -> int:
    """Append the sites that are OPEN in `states`, and return the new row's number for the caller to amend."""
    at = sets.size
    for site in range(len(states)):
        sets.members[at, site], sets.prices[at, site] = OPEN if states[site] == OPEN else FREE, 0.0
    sets.bounds[at], sets.promise[at], sets.size = bound, promise, at + 1
    return at


@brief_kernel
def line_up(sets: Sets, most: int) -> None:
    """Put the `most` most promising sets in line. The list is then empty, and the next set overwrites them."""
    rank_by(sets.promise, sets.order, sets.size)
    sets.in_line, sets.size, sets.examined, sets.undecided_count = min(sets.size, most), 0, 0, 0


@inline
def leave_undecided(sets: Sets, candidate: int) -> None:
    sets.undecided[sets.undecided_count] = candidate
    sets.undecided_count += 1
