"""Visit every set of sites, and keep those that the nearest-site bound on the first layer leaves uncovered.

On the way, each customer may also use a stand-in lane, a little worse than a good set would give it. That lowers the
totals of good sets very little, and what a further site can save a great deal, so whole branches end early.
"""

import numpy as np

from scnd_kernels.arrays import fill
from scnd_kernels.candidates import Sets, add_set
from scnd_kernels.compiler import Struct, helper, inline, kernel
from scnd_kernels.meter import SLICE, Meter, spend
from scnd_kernels.network import FREE, OPEN, Net, fixed_terms
from scnd_kernels.shadows import covering
from scnd_kernels.simd import WIDTH, aligned, all_less, larger, load, splat
from scnd_kernels.sites.rows import keep_nearest, nearest_total, sum_error
from scnd_kernels.tolerance import SINGLE
from scnd_kernels.types import Floats, Floats2, Floats3, Indices, Ints, Singles, Singles2

SHADOWS = 512  # the most that a branch is compared with
TINY = 1e-30  # more than float32 can lose of a value that is close to 0
STAND_IN = 1.5  # its rank among the customer's lanes, in sites per open site


class Scan(Struct):
    """A depth-first walk that can be resumed. The set at depth d is the forced sites and `order[path[:d]]`."""

    order: Indices  # the free sites, largest capacity first
    path: Ints  # (depths,), the position in `order` being tried at each depth
    nearest: Singles2  # (depths, padded m), each customer's best lane in the set, or its stand-in
    row: Singles  # (padded m,), scratch
    fixed: Floats2  # (depths, K)
    capacity: Floats  # (depths,)
    totals: Floats2  # (depths, free), the nearest-site total of the set with one more site
    gains: Floats3  # (depths, free + 1, 2), the most and the second most that a site from this position on saves
    cheapest: Floats3  # (free + 1, depths, K), the least fixed terms of so many sites from this position on
    point: Floats  # (K,), scratch
    forced: int  # the number of forced sites
    depth: int  # -1 after the end
    started: bool
    shadows: Singles2  # (K, SHADOWS), rounded up
    shadow_count: int
    scales: Floats  # (K,), that bring each row into the range of float32


def new_scan(net: Net) -> Scan:
    order = net.by_capacity[net.states[net.by_capacity] == FREE]
    depths, free, rows = net.most + 1, len(order), len(net.fixed)
    nearest = aligned(depths + 1, len(net.coarse_demand), fill=np.inf)
    rank = int(STAND_IN * len(net.states) / max(net.most, 1))
    if rank < len(net.states) - 1:
        nearest[0] = np.partition(net.coarse[0], rank, axis=0)[rank]
    return Scan(
        order=order,
        path=np.zeros(depths, np.int64),
        nearest=nearest[:-1],
        row=nearest[-1],
        fixed=np.empty((depths, rows)),
        capacity=np.zeros(depths),
        totals=np.empty((depths, free)),
        gains=np.empty((depths, free + 1, 2)),
        cheapest=np.empty((free + 1, depths, rows)),
        point=np.empty(rows),
        forced=0,
        depth=0,
        started=False,
        shadows=aligned(rows, SHADOWS),
        shadow_count=0,
        scales=np.empty(rows),
    )


@kernel
def scan_sets(net: Net, scan: Scan, shadows: Floats2, out: Sets, meter: Meter) -> bool:
    """Append uncovered sets to `out` until it is full or a slice of work is done; return whether the walk has ended."""
    if not scan.started:
        _start(net, scan, out)
    depth, free, until = scan.depth, len(scan.order), meter.work + SLICE
    _take_shadows(scan, shadows[max(len(shadows) - SHADOWS, 0) :])
    while depth >= 0 and out.size < len(out.bounds):
        at, more = scan.path[depth], net.most - scan.forced - depth
        # Sites come largest first, so once this one cannot lead to enough capacity, no later one can.
        if at == free or more < 1 or not _can_hold(net, scan.capacity[depth], scan.order[at], more):
            depth -= 1
            if depth >= 0:
                scan.path[depth] += 1
        elif not _visit(net, scan, depth, shadows, out):
            scan.path[depth] += 1
        else:
            site, depth = scan.order[at], depth + 1
            scan.path[depth], scan.capacity[depth] = at + 1, scan.capacity[depth - 1] + net.capacity[site]
            for row in range(len(scan.point)):
                scan.fixed[depth, row] = scan.fixed[depth - 1, row] + net.fixed[row, site]
            keep_nearest(scan.nearest[depth - 1], net.coarse[0, site], scan.nearest[depth])
            _price_children(net, scan, depth, scan.totals[depth - 1, at])
            if spend(meter, (free - at) * (20 + net.coarse.shape[2] // 12)) or meter.work >= until:
                break
    scan.depth = depth
    return depth < 0


@inline
def _visit(net: Net, scan: Scan, depth: int, shadows: Floats2, out: Sets) -> bool:
    """Append the set with one more site if it is uncovered, and return whether a larger one may be."""
    at, size, free, point = scan.path[depth], scan.forced + depth + 1, len(scan.order), scan.point
    site, lane_total = scan.order[at], scan.totals[depth, at]
    capacity = scan.capacity[depth] + net.capacity[site]
    for more in range(max(net.fewest - size, 0), min(net.most - size, free - at - 1) + 1):
        if not _can_hold(net, capacity, scan.order[min(at + 1, free - 1)], more):
            continue
        # A site saves no more in a larger set than it saves here, so `more` further sites cannot get lower.
        bound = lane_total
        if more:
            saved = scan.gains[depth, at + 1, 0] + (more - 1) * scan.gains[depth, at + 1, 1]
            bound = max(lane_total - saved, net.floors[0]) if saved < np.inf else net.floors[0]
        if bound == np.inf:
            continue
        for row in range(len(point)):
            fixed = scan.fixed[depth, row] + net.fixed[row, site] + scan.cheapest[at + 1, more, row]
            point[row] = fixed + net.rate[row] * (net.floors[net.layer[row]] if net.layer[row] else bound)
        if _surely_covered(scan):
            continue
        if more:
            return True
        _append(net, scan, depth, shadows, out)
    return False


@inline
def _take_shadows(scan: Scan, shadows: Floats2) -> None:
    scan.shadow_count = len(shadows)
    for row, scale in enumerate(scan.scales):
        fill(scan.shadows[row, len(shadows) : len(shadows) + WIDTH], np.inf)
        for index in range(len(shadows)):
            value = max(shadows[index, row] * scale, -1e30)
            scan.shadows[row, index] = value + 2 * SINGLE * abs(value) + TINY * (shadows[index, row] > 0)


@inline
def _surely_covered(scan: Scan) -> bool:
    """Compare `point` with sixteen shadows at a time."""
    for at in range(0, scan.shadow_count, WIDTH):
        above = splat(-1)
        for row, scale in enumerate(scan.scales):
            value = scan.point[row] * scale
            above = larger(load(scan.shadows[row], at) - splat(value - 2 * SINGLE * abs(value)), above)
        if not all_less(splat(0), above):
            return True
    return False


@helper
def _append(net: Net, scan: Scan, depth: int, shadows: Floats2, out: Sets) -> None:
    """Append the set on the path, unless its true nearest-site total is covered."""
    members = out.members[add_set(out, net.states, 0.0, 0.0)]
    for level in range(depth + 1):
        members[scan.order[scan.path[level]]] = OPEN
    fill(scan.row, np.inf)
    for site in range(len(members)):
        if members[site] == OPEN:
            keep_nearest(scan.row, net.coarse[0, site], scan.row)
    bound = nearest_total(scan.row, scan.row)
    fixed_terms(net, members, scan.point)
    for row in range(len(scan.point)):
        scan.point[row] += net.rate[row] * (net.floors[net.layer[row]] if net.layer[row] else bound)
    out.bounds[out.size - 1], out.promise[out.size - 1] = bound, scan.point[0]
    out.size -= int(bound == np.inf or covering(shadows, scan.point, 0) >= 0)


@inline
def _can_hold(net: Net, capacity: float, largest: int, more: int) -> bool:
    return capacity + more * net.capacity[largest] >= net.total_demand


@inline
def _price_children(net: Net, scan: Scan, depth: int, lane_total: float) -> None:
    nearest, free = scan.nearest[depth], len(scan.order)
    at_most = lane_total * (1 + 3 * sum_error(nearest))
    most = second = scan.gains[depth, free, 0] = scan.gains[depth, free, 1] = 0.0
    for at in range(free - 1, scan.path[depth] - 1, -1):
        scan.totals[depth, at] = nearest_total(nearest, net.coarse[0, scan.order[at]])
        gain = at_most - scan.totals[depth, at] if at_most < np.inf else np.inf
        most, second = max(most, gain), max(second, min(most, gain))
        scan.gains[depth, at, 0], scan.gains[depth, at, 1] = most, second


@helper
def _start(net: Net, scan: Scan, out: Sets) -> None:
    scan.started = True
    fixed_terms(net, net.states, scan.fixed[0])
    for row in range(len(net.fixed)):
        size = net.rate[row] + 1e-300
        for term in net.fixed[row]:
            size += abs(term)
        scan.scales[row] = 1 / size
    for site in range(len(net.states)):
        if net.states[site] == OPEN:
            scan.forced += 1
            scan.capacity[0] += net.capacity[site]
            keep_nearest(scan.nearest[0], net.coarse[0, site], scan.nearest[0])
    free = len(scan.order)
    for at in range(free, -1, -1):
        fill(scan.cheapest[at, 0], 0.0)
        for more in range(1, scan.cheapest.shape[1]):
            fill(scan.cheapest[at, more], np.inf)
            for row in range(len(net.fixed) if at < free else 0):
                taken = net.fixed[row, scan.order[at]] + scan.cheapest[at + 1, more - 1, row]
                scan.cheapest[at, more, row] = min(taken, scan.cheapest[at + 1, more, row])
    _price_children(net, scan, 0, np.inf)
    if net.fewest <= scan.forced <= net.most:
        add_set(out, net.states, 0.0, 0.0)
