"""With several layers and few customers: search all the boxes of one set in a single depth-first walk.

Sixteen mixes of the layers, each with its own capacity prices, bound a partial assignment in one vector. A node keeps
those of its parent's boxes that pass all sixteen bounds. One walk replaces a search for each of thousands of boxes.
"""

import itertools
import math
from enum import IntEnum

import numpy as np

from scnd_kernels.arrays import fill, rank_by
from scnd_kernels.assignment.bounds.capacity_prices import Pricing, priced_bound
from scnd_kernels.boxes import Boxes
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.dominance import mark_at_least, move_column
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import Net
from scnd_kernels.simd import WIDTH, aligned, all_less, load, splat, store
from scnd_kernels.sites.rows import blend
from scnd_kernels.tolerance import ROUNDING, SINGLE
from scnd_kernels.types import Floats, Floats2, Indices, Indices2, Singles, Singles2, Singles3
from scnd_kernels.units import tightened

MOST_CUSTOMERS = 32  # with more, the walk rarely ends
WORK_PER_BOX, LEAST_BOXES = 40_000, 4  # about what the search of one box would take instead
STALE = 30  # the lists are made anew once the walk has done this work per box since they went out of date
LEAST_SPREAD = 1e-25  # of a layer whose weights fit float32
HOPELESS = 100.0  # a bound, where the best lanes come to 10 at most, from which prices need not improve
UNDERFLOW = 1e-9  # more than float32 can lose of a weighted side that is close to 0


class Walk(IntEnum):
    FOUND = 0  # an assignment in a box, which the caller must cut
    ENDED = 1  # every box is empty
    PAUSED = 2
    GIVEN_UP = 3


class Enumeration(Struct):
    """Sites are numbered by their position in the set. A depth stands for the customer `order[depth]`."""

    mixes: Floats2  # (WIDTH, R), on the simplex; the first is the most even
    weights: Floats2  # (WIDTH, R)
    coarse_weights: Singles2  # (R, WIDTH)
    base: Singles  # (WIDTH,), each mix's bound
    reduced: Singles3  # (m, most, WIDTH), what a lane adds to the bounds
    order: Indices  # (m,), the customers with most at stake first
    ranked: Indices2  # (m, most), each customer's sites, best first
    path: Indices  # (m + 1,), the rank being tried at each depth
    added: Singles2  # (m + 1, WIDTH), by the lanes above each depth
    rooms: Floats2  # (m + 1, most)
    allowed: Singles2  # (room, WIDTH), what may be added within each box
    listed: Indices2  # (m + 1, room), the boxes that are within reach at each depth
    listed_count: Indices  # (m + 1,)
    keys: Floats  # (max(m, most, R),), scratch, as are the next two
    prices: Floats  # (most,)
    totals: Floats  # (R,)
    depth: int
    budget: int  # the work that is left; none if the walk is not under way
    stale: int  # the work since a find made the lists too long; -1 while they are exact


def new_enumeration(net: Net, room: int) -> Enumeration:
    layers, most = len(net.lanes), net.most
    customers, room = (len(net.demand), room) if len(net.demand) <= MOST_CUSTOMERS else (0, 0)
    return Enumeration(
        mixes=_lattice(layers) if customers else np.empty((0, layers)),
        weights=np.empty((WIDTH, layers)),
        coarse_weights=aligned(layers, WIDTH),
        base=aligned(WIDTH),
        reduced=aligned(customers, most, WIDTH),
        order=np.empty(customers, np.int32),
        ranked=np.empty((customers, most), np.int32),
        path=np.empty(customers + 1, np.int32),
        added=aligned(customers + 1, WIDTH),
        rooms=np.empty((customers + 1, most)),
        allowed=aligned(room, WIDTH),
        listed=np.empty((customers + 1, room), np.int32),
        listed_count=np.empty(customers + 1, np.int32),
        keys=np.empty(max(customers, most, layers)),
        prices=np.empty(most),
        totals=np.empty(layers),
        depth=0,
        budget=0,
        stale=0,
    )


def _lattice(layers: int) -> Floats2:
    """The even mix, and the finest regular grid on the simplex that fits beside it."""
    steps = max((count for count in range(1, WIDTH) if math.comb(count + layers - 1, count) < WIDTH), default=1)
    mixes = np.ones((WIDTH, layers)) / layers
    for mix, picks in zip(mixes[1:], itertools.combinations_with_replacement(range(layers), steps), strict=False):
        mix[:] = np.bincount(picks, minlength=layers) / steps + 1e-12  # so that an unusable lane stays infinite
    return mixes


@helper
def start_walk(
    net: Net, walk: Enumeration, sites: Indices, boxes: Boxes, pricing: Pricing, blended: Singles2, meter: Meter
) -> None:
    """Set the walk up for a set, with a budget if it suits. `blended` (n, padded m) is scratch."""
    walk.budget = 0
    if not len(walk.order) or not boxes.count or not _set_weights(net, walk, sites):
        return
    fill(walk.prices, 0.0)
    for mix in range(WIDTH):
        for site in sites:
            blend(net.coarse, site, walk.weights[mix], blended[site])
        priced_bound(net, blended, sites, HOPELESS, 0.0, pricing, walk.prices, meter)
        _reduce(net, walk, sites, mix)
    for customer in range(len(walk.order)):
        _ban_dominated(net, walk, sites, customer)
        for index in range(len(sites)):
            walk.keys[index] = walk.reduced[customer, index, 0]
        rank_by(walk.keys, walk.ranked[customer], len(sites))
    for customer in range(len(walk.order)):
        walk.keys[customer] = 0.0
        for index in range(len(sites)):
            for added in walk.reduced[customer, index]:
                walk.keys[customer] -= added if added < np.inf else 0.0
    rank_by(walk.keys, walk.order, len(walk.order))
    for index, site in enumerate(sites):
        walk.rooms[0, index] = net.capacity[site]
    walk.depth = walk.path[0] = 0
    spend(meter, 100 * len(sites) * len(walk.order))
    _list_boxes(net, walk, boxes, meter)
    walk.budget = WORK_PER_BOX * (walk.listed_count[0] + LEAST_BOXES)


@helper
def walk_on(
    net: Net, walk: Enumeration, sites: Indices, boxes: Boxes, assignment: Indices, until: int, meter: Meter
) -> Walk:
    """Go on to the next assignment that lies in an open box, or until the meter shows `until`."""
    while walk.depth >= 0:
        depth, work = walk.depth, 20
        if walk.stale > STALE * boxes.count:
            _list_boxes(net, walk, boxes, meter)
        if depth == len(walk.order):
            walk.depth, work = depth - 1, 10 * depth + boxes.count
            found = _in_a_box(net, walk, sites, boxes, assignment)
            walk.path[depth - 1] += 1
            if found:
                walk.stale, walk.budget = max(walk.stale, 0), walk.budget + WORK_PER_BOX
                return Walk.FOUND
        elif _exhausted(walk, len(sites), depth):
            walk.depth = depth - 1
            walk.path[max(depth - 1, 0)] += 1
        else:
            work += 2 * walk.listed_count[depth]
            if _place(net, walk, len(sites), depth) and _narrow(walk, depth):
                walk.depth, walk.path[depth + 1] = depth + 1, 0
            else:
                walk.path[depth] += 1
        walk.budget, walk.stale = walk.budget - work, walk.stale + work * (walk.stale >= 0)
        if walk.budget <= 0:
            return Walk.GIVEN_UP
        if spend(meter, work) or meter.work >= until:
            return Walk.PAUSED
    walk.budget = 0
    return Walk.ENDED


@inline
def _set_weights(net: Net, walk: Enumeration, sites: Indices) -> bool:
    """Measure each layer by how much the choice of lanes matters in it; False if float32 cannot hold that."""
    fits = True
    for layer in range(len(net.lanes)):
        spread = 0.0
        for customer in range(len(walk.order)):
            least = second = np.inf
            for site in sites:
                value = net.lanes[layer, site, customer]
                least, second = min(least, value), min(second, max(least, value))
            spread += (second if second < np.inf else least) - 0.9 * least
        spread = spread if spread > 0 else 1.0
        fits &= LEAST_SPREAD < spread < np.inf
        for mix in range(WIDTH):
            walk.coarse_weights[layer, mix] = walk.weights[mix, layer] = walk.mixes[mix, layer] / spread
    return fits


@inline
def _reduce(net: Net, walk: Enumeration, sites: Indices, mix: int) -> None:
    """Set one mix's bound and reduced costs from the prices. They are exact until they are stored."""
    paid = rent = 0.0
    for index, site in enumerate(sites):
        rent += walk.prices[index] * net.capacity[site]
    for customer, demand in enumerate(net.demand):
        least = np.inf
        for index, site in enumerate(sites):
            priced = walk.prices[index] * demand
            for layer in range(len(net.lanes)):
                priced += walk.weights[mix, layer] * net.lanes[layer, site, customer]
            walk.keys[index], least = priced, min(least, priced)
        for index in range(len(sites)):
            walk.reduced[customer, index, mix] = walk.keys[index] * (1 - ROUNDING) - least
        paid += least
    bound = paid * (1 - 2 * ROUNDING) - rent
    walk.base[mix] = bound - abs(bound) * _error(walk) - UNDERFLOW


@inline
def _ban_dominated(net: Net, walk: Enumeration, sites: Indices, customer: int) -> None:
    """No design needs a lane that is no better than one to a site which has room in any case."""
    for sure, site in enumerate(sites):
        has_room = net.capacity[site] >= net.total_demand or net.demand[customer] == 0
        for index in range(len(sites) if has_room and walk.reduced[customer, sure, 0] < np.inf else 0):
            needed = index == sure
            for layer in range(len(net.lanes)):
                needed |= net.lanes[layer, sites[index], customer] < net.lanes[layer, site, customer]
            if not needed:
                fill(walk.reduced[customer, index], np.inf)


@inline
def _error(walk: Enumeration) -> float:
    """The most by which the float32 sums over the layers and over the customers can be off, relatively."""
    return 2 * (len(walk.order) + len(walk.totals) + 8) * SINGLE


@helper
def _list_boxes(net: Net, walk: Enumeration, boxes: Boxes, meter: Meter) -> None:
    """Remove the boxes that the bounds prove empty, and list the others for each depth of the path."""
    count, generous = 0, 1 + _error(walk)
    for box in range(boxes.count):
        sides = splat(0)
        for layer in range(len(walk.totals)):
            side = tightened(boxes.corners[layer, box], net.units[layer]) * generous
            sides = sides + splat(side) * load(walk.coarse_weights[layer], 0)
        allowed = sides - load(walk.base, 0)
        store(walk.allowed[count], 0, allowed)
        if all_less(splat(0), allowed):
            move_column(boxes.corners, box, boxes.corners, count)
            walk.listed[0, count], count = count, count + 1
    spend(meter, 12 * boxes.count)
    boxes.count, walk.listed_count[0], walk.stale = count, count, -1
    for depth in range(walk.depth):
        _narrow(walk, depth)


@inline
def _exhausted(walk: Enumeration, size: int, depth: int) -> bool:
    customer, rank = walk.order[depth], walk.path[depth]
    if rank == size or walk.listed_count[depth] == 0:
        return True
    return walk.reduced[customer, walk.ranked[customer, rank], 0] == np.inf


@inline
def _place(net: Net, walk: Enumeration, size: int, depth: int) -> bool:
    """Set the next depth's rooms and bounds from the lane on the path; False if the customer does not fit."""
    customer = walk.order[depth]
    chosen = walk.ranked[customer, walk.path[depth]]
    for index in range(size):
        walk.rooms[depth + 1, index] = walk.rooms[depth, index]
    walk.rooms[depth + 1, chosen] -= net.demand[customer]
    store(walk.added[depth + 1], 0, load(walk.added[depth], 0) + load(walk.reduced[customer, chosen], 0))
    return walk.rooms[depth + 1, chosen] >= 0


@inline
def _narrow(walk: Enumeration, depth: int) -> bool:
    """Pass on the boxes that the next depth's bounds leave within reach, and return whether there are any."""
    added, kept, count = load(walk.added[depth + 1], 0), walk.listed[depth + 1], 0
    for box in walk.listed[depth, : walk.listed_count[depth]]:
        kept[count] = box
        count += int(all_less(added, load(walk.allowed[box], 0)))
    walk.listed_count[depth + 1] = count
    return count > 0


@inline
def _in_a_box(net: Net, walk: Enumeration, sites: Indices, boxes: Boxes, assignment: Indices) -> bool:
    for depth, customer in enumerate(walk.order):
        assignment[customer] = sites[walk.ranked[customer, walk.path[depth]]]
    for layer in range(len(walk.totals)):
        total = 0.0
        for customer, site in enumerate(assignment):
            total += net.lanes[layer, site, customer]
        walk.totals[layer] = total * (1 + 4e-16) + 1e-300  # the next number up: a box's sides are not part of it
    return mark_at_least(boxes.corners, boxes.count, walk.totals, boxes.marks) > 0
