"""The problem as the search kernels see it, and the meter that limits their work."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_kernels.jit import inline
from scnd_kernels.simd import Singles

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Indices = NDArray[np.int32]
States = NDArray[np.int8]

FREE, OPEN, CLOSED = 0, 1, -1


class Net(NamedTuple):
    """m customers, n sites, K rows (objectives first, then further capped values) and R layers of lane values.

    Row k of a design is the sum of `fixed[k]` over its sites plus `rates[k] @` its total in each layer.
    R is 1 when all rows are proportional on the lanes; otherwise R is K and `rates` is diagonal.
    """

    lanes: Floats  # (R, n, m), inf where the lane is unusable
    coarse: Singles  # (R, n, padded m), the same in float32, padded with 0
    rates: Floats  # (K, R)
    fixed: Floats  # (K, n)
    demand: Floats  # (m,)
    coarse_demand: Singles  # (padded m,), as a share of the total
    capacity: Floats  # (n,), at most the total demand
    states: States  # (n,), what the rules say of each site
    floors: Floats  # (R,), no design has a lower total in the layer
    typical: Floats  # (R,), roughly a good design's total in the layer
    ceiling: float  # with one layer: every lane total is below this
    total_demand: float
    min_open: int  # the rule
    fewest: int  # the rule, raised to what capacity and forced sites need
    most: int


class Sets(NamedTuple):
    """Candidate sets of sites."""

    members: States  # (room, n), OPEN for a site in the set and FREE otherwise
    bounds: Floats  # (room,), with one layer: a lower bound on the set's lane total
    promise: Floats  # (room,), lower is examined earlier
    prices: Singles  # (room, n), with one layer: a guess at each site's capacity price, times the total demand
    size: Ints  # (1,)


class Meter(NamedTuple):
    counts: Ints  # this thread's, indexed by the constants below
    stop: Ints  # (1,), shared: every kernel gives up once its thread's WORK reaches this
    in_python: Ints  # (1,), shared: 1 while some thread is probably running Python


COUNTS = (
    "work", "site_nodes", "site_passes", "sets", "transport_lps", "descent_nodes", "packing_nodes", "beam_states",
    "spins",
)  # fmt: skip
WORK, SITE_NODES, SITE_PASSES, SETS, TRANSPORT_LPS, DESCENT_NODES, PACKING_NODES, BEAM_STATES, SPINS = range(9)
CALL = 40_000
"""The work that one call from Python counts for."""


def empty_sets(room: int, sites: int) -> Sets:
    members, prices = np.empty((room, sites), np.int8), np.empty((room, sites), np.float32)
    return Sets(members, np.empty(room), np.empty(room), prices, np.zeros(1, np.int64))


@inline
def spend(meter: Meter, work: int) -> bool:
    """Count work, in units of about a nanosecond, and say whether the search must stop."""
    meter.counts[WORK] += work
    return meter.counts[WORK] >= meter.stop[0]


@inline
def enter(meter: Meter) -> None:
    """Call first in a kernel that ends with `leave`."""
    meter.in_python[0] = 0


@inline
def leave(meter: Meter, result: int) -> int:
    """Spin briefly while another thread runs Python: waking from a wait for the GIL takes longer than its turn.

    The flag is only a hint, so a race on it does no harm.
    """
    until = meter.counts[SPINS] + 300_000
    while meter.in_python[0] and meter.counts[SPINS] < until:
        meter.counts[SPINS] += 1
    meter.in_python[0] = 1
    return result


@inline
def add_set(sets: Sets, states: States, bound: float, promise: float) -> int:
    """Append the sites that are OPEN in `states`, and return the new row's number for the caller to amend."""
    row = sets.members[sets.size[0]]
    for site in range(len(row)):
        row[site] = OPEN if states[site] == OPEN else FREE
        sets.prices[sets.size[0], site] = 0.0
    sets.bounds[sets.size[0]] = bound
    sets.promise[sets.size[0]] = promise
    sets.size[0] += 1
    return sets.size[0] - 1
