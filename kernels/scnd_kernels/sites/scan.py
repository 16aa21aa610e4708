"""Visit every set of sites, and keep those that the nearest-site bound leaves uncovered. Needs one layer."""

from typing import NamedTuple

import numpy as np

from scnd_kernels.archive import covering, fixed_terms
from scnd_kernels.arrays import fill
from scnd_kernels.jit import helper, inline, kernel
from scnd_kernels.problem import FREE, OPEN, Floats, Indices, Ints, Meter, Net, Sets, add_set, spend
from scnd_kernels.simd import Singles, aligned
from scnd_kernels.sites.rows import keep_nearest, nearest_total, sum_error


class Scan(NamedTuple):
    """A depth-first walk that can be resumed. The set at depth d is the forced sites and `order[path[:d]]`."""

    order: Indices  # the free sites, largest capacity first
    path: Ints  # (depths,), the position in `order` being tried at each depth
    depth: Ints  # (1,), -2 before the start and -1 after the end
    nearest: Singles  # (depths, padded m), each customer's best lane in the set
    fixed: Floats  # (depths + 1, K); the last row is scratch
    capacity: Floats  # (depths,)
    totals: Floats  # (depths, free), the nearest-site total of the set with one more site
    gains: Floats  # (depths, free + 1), the most that one site from this position on saves
    cheapest: Floats  # (free + 1, K), the least fixed terms from this position on


def new_scan(net: Net) -> Scan:
    order = np.argsort(-net.capacity, kind="stable").astype(np.int32)
    order = order[net.states[order] == FREE]
    depths, free, rows = net.most + 1, len(order), len(net.fixed)
    return Scan(
        order,
        np.zeros(depths, np.int64),
        np.array([-2]),
        aligned(depths, net.coarse.shape[2], fill=np.inf),
        np.empty((depths + 1, rows)),
        np.zeros(depths),
        np.empty((depths, free)),
        np.empty((depths, free + 1)),
        np.empty((free + 1, rows)),
    )


@kernel
def scan_sets(net: Net, scan: Scan, shadows: Floats, out: Sets, meter: Meter) -> bool:
    """Append uncovered sets to `out` until it is full or the meter stops; return whether the walk has ended."""
    forced = 0
    for state in net.states:
        forced += int(state == OPEN)
    if scan.depth[0] == -2:
        _start(net, scan, forced, out)
    depth, hint, point, free = scan.depth[0], 0, scan.fixed[-1], len(scan.order)
    while depth >= 0 and out.size[0] < len(out.bounds):
        at, size = scan.path[depth], forced + depth + 1
        # Sites come largest first, so once this one cannot lead to enough capacity, no later one can.
        if (
            at == free
            or size > net.most
            or not _can_hold(net, scan.capacity[depth], scan.order[at], net.most - size + 1)
        ):
            depth -= 1
            if depth >= 0:
                scan.path[depth] += 1
            continue
        site, lane_total = scan.order[at], scan.totals[depth, at]
        capacity, deeper = scan.capacity[depth] + net.capacity[site], False
        for more in range(min(net.most - size, free - at - 1) + 1):
            if size + more < net.fewest or not _can_hold(net, capacity, scan.order[min(at + 1, free - 1)], more):
                continue
            # A site saves no more in a larger set than it saves here, so `more` further sites cannot get lower.
            bound = lane_total
            if more:
                saved = more * scan.gains[depth, at + 1]
                bound = max(lane_total - saved, net.floors[0]) if saved < np.inf else net.floors[0]
            if bound == np.inf:
                continue
            for row in range(len(point)):
                fixed = scan.fixed[depth, row] + net.fixed[row, site] + more * scan.cheapest[at + 1, row]
                point[row] = fixed + net.rates[row, 0] * bound
            shadow = covering(shadows, point, hint)
            if shadow >= 0:
                hint = shadow
            elif more:
                deeper = True
                break
            else:
                members = out.members[add_set(out, net.states, bound, point[0])]
                for level in range(depth + 1):
                    members[scan.order[scan.path[level]]] = OPEN
        if not deeper:
            scan.path[depth] += 1
            continue
        depth += 1
        scan.path[depth], scan.capacity[depth] = at + 1, capacity
        for row in range(len(point)):
            scan.fixed[depth, row] = scan.fixed[depth - 1, row] + net.fixed[row, site]
        keep_nearest(scan.nearest[depth - 1], net.coarse[0, site], scan.nearest[depth])
        _price_children(net, scan, depth, lane_total)
        if spend(meter, (free - at) * (20 + net.coarse.shape[2] // 12)):
            break
    scan.depth[0] = depth
    return depth < 0


@inline
def _can_hold(net: Net, capacity: float, largest: int, more: int) -> bool:
    return capacity + more * net.capacity[largest] >= net.total_demand


@inline
def _price_children(net: Net, scan: Scan, depth: int, lane_total: float) -> None:
    nearest, free = scan.nearest[depth], len(scan.order)
    at_most = lane_total * (1 + 3 * sum_error(nearest))
    scan.gains[depth, free] = 0.0
    for at in range(free - 1, scan.path[depth] - 1, -1):
        scan.totals[depth, at] = nearest_total(nearest, net.coarse[0, scan.order[at]])
        gain = at_most - scan.totals[depth, at] if at_most < np.inf else np.inf
        scan.gains[depth, at] = max(gain, scan.gains[depth, at + 1])


@helper
def _start(net: Net, scan: Scan, forced: int, out: Sets) -> None:
    scan.depth[0] = 0
    fixed_terms(net, net.states, scan.fixed[0])
    for site in range(len(net.states)):
        if net.states[site] == OPEN:
            scan.capacity[0] += net.capacity[site]
            keep_nearest(scan.nearest[0], net.coarse[0, site], scan.nearest[0])
    free = len(scan.order)
    fill(scan.cheapest[free], 0.0)
    for at in range(free - 1, -1, -1):
        for row in range(len(net.fixed)):
            later = scan.cheapest[at + 1, row] if at + 1 < free else np.inf
            scan.cheapest[at, row] = min(net.fixed[row, scan.order[at]], later)
    _price_children(net, scan, 0, np.inf)
    if net.fewest <= forced <= net.most:
        add_set(out, net.states, 0.0, 0.0)
