"""Exact assignment of a core by dynamic programming over the sites' rooms, within a beam. Needs one layer.

Customers are placed one by one. Partial assignments that leave the same rooms are one state, so a site that is
finished multiplies no work; depth-first search would repeat everything for each way of filling it. Where there are
more states than the beam holds, those of highest bound are dropped, and the least such bound is what stays proven.
"""

import numpy as np

from scnd_kernels.arrays import copy, fill
from scnd_kernels.assignment.bounds.lagrangian import Lagrangian
from scnd_kernels.assignment.bounds.loss_tables import LossTables
from scnd_kernels.assignment.core import Core, offer, priced_earning
from scnd_kernels.assignment.exact.beam_bounds import Stages, least_loss, new_stages, stage_of, tabulate, usable
from scnd_kernels.assignment.exact.beam_order import Order, guess_lanes, new_order, order_customers
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import Net
from scnd_kernels.types import Floats, Floats2, Indices, Indices2

# Columns of a state: its bound, the room given up so far, its last link in the trail, and from there each site's room.
BOUND, WASTED, TRAIL, ROOMS = range(4)
CHILDREN = 4  # per state, on average, that the buffers hold
BLOCK = 64  # states that are bounded together
BUCKETS = 1024  # of the rough sort by bound
MOST_STATES = 6_000_000  # in one sweep, and in all pilots together, so that Ctrl-C waits a second or two at most
PILOTS, PILOT_WIDTH = 12, 24  # the most orders that are tried first, and the least width at which that pays


class Beam(Struct):
    order: Order
    stages: Stages
    sites: Indices  # (n,), those with lanes
    column: Indices  # (n,), of each site's room in a state
    states: Floats2  # (2, width × (ROOMS + most)), this customer's states and the next one's
    bounds: Floats  # (children,)
    parent: Indices  # (children,)
    lane: Indices  # (children,)
    ranked: Indices  # (children,), by rising bound
    buckets: Indices  # (BUCKETS + 1,)
    slots: Indices  # a hash table of the next states
    trail: Indices2  # (links, 2): a lane that is not its customer's likeliest, and the link before it
    block: Floats2  # (most + 1, BLOCK): what each lane adds to the bound if taken; the bound with none taken
    site_count: int
    links: int
    children: int
    proven: float  # the least bound that was dropped


def new_beam(net: Net, lanes: int, width: int) -> Beam:
    sites, children = len(net.capacity), CHILDREN * width + BLOCK * net.most
    return Beam(
        order=new_order(net, lanes),
        stages=new_stages(net, lanes),
        sites=np.empty(sites, np.int32),
        column=np.empty(sites, np.int32),
        states=np.empty((2, (width + 1) * (ROOMS + net.most))),
        bounds=np.empty(children),
        parent=np.empty(children, np.int32),
        lane=np.empty(children, np.int32),
        ranked=np.empty(children, np.int32),
        buckets=np.empty(BUCKETS + 1, np.int32),
        slots=np.empty(4 * width + 4, np.int32),
        trail=np.empty((min(width * len(net.demand), MOST_STATES // 2) + 1, 2), np.int32),
        block=np.empty((net.most + 1, BLOCK)),
        site_count=0,
        links=0,
        children=0,
        proven=0.0,
    )


@helper
def search_beam(net: Net, core: Core, space: Lagrangian, beam: Beam, bound: float, width: int, meter: Meter) -> float:
    """Offer the best assignment that a beam of this width finds, and return a cost that no other one gets under.

    `bound` is the knapsack bound. The order matters so much that a wide beam first tries several in narrow ones.
    """
    if core.customers == 0:
        offer(core, 0.0)
        return core.criterion.limit
    count = 0
    for site in range(len(beam.sites)):
        beam.sites[count], beam.column[site] = site, ROOMS + count
        count += int(core.site_first[site + 1] > core.site_first[site])
    beam.site_count, pilots, best, proven = count, min(count, PILOTS), 0, -np.inf
    narrow = min(width // 2, MOST_STATES // core.customers) // pilots
    for turn in range(0 if narrow >= PILOT_WIDTH else pilots, pilots + 1):
        guess_lanes(core, beam.order, space.penalties, core.criterion.limit - bound)
        order_customers(core, beam.order, turn * count // pilots if turn < pilots else best)
        reached = _sweep(net, core, space.tables, beam, narrow if turn < pilots else width, meter)
        if reached > proven:
            best, proven = turn * count // pilots, reached
        if max(proven, bound) >= core.criterion.limit or spend(meter, 60 * core.lanes):
            break
    return max(proven, bound)


@helper
def _sweep(net: Net, core: Core, tables: LossTables, beam: Beam, width: int, meter: Meter) -> float:
    """Place the customers in the beam's order, offer the result, and return what that proves."""
    sites, stages, customers = beam.sites[: beam.site_count], beam.stages, core.customers
    root = beam.states[0]
    root[BOUND] = tabulate(net, core, tables, stages, sites, beam.order.customers, meter)
    root[WASTED], root[TRAIL] = 0, -1
    for site in sites:
        stage, room = stage_of(core, tables, stages, site, stages.first[site]), core.room[site]
        root[beam.column[site]] = usable(stage.least, stage.most, room)
        root[WASTED] += room - root[beam.column[site]]
        root[BOUND] += least_loss(stage, room)
    beam.proven, beam.links, size, left = np.inf, 0, 1, MOST_STATES
    for depth in range(customers):
        customer, old, new = beam.order.customers[depth], beam.states[depth & 1], beam.states[~depth & 1]
        meter.beam_states += size
        if spend(meter, 100 + size * (40 + 12 * (core.first[customer + 1] - core.first[customer]))):
            return -np.inf
        _list_children(core, tables, beam, customer, old, size)
        left -= size
        width = min(width, max(left // 8, 64))
        _rank_children(beam, width)
        size = _admit_children(core, beam, customer, old, new, width)
        if size == 0:
            return min(beam.proven, core.criterion.limit)
    last = beam.states[customers & 1]  # all rooms are 0 by now, so this is the only state
    link = int(last[TRAIL])
    while link >= 0:
        core.choice[core.owner[beam.trail[link, 0]]], link = beam.trail[link, 0], beam.trail[link, 1]
    if not offer(core, 0.0):
        return min(beam.proven, last[BOUND])
    return min(beam.proven, core.criterion.limit)


@inline
def _list_children(core: Core, tables: LossTables, beam: Beam, customer: int, states: Floats, size: int) -> None:
    """Bound every way to place the customer. A block of states goes lane by lane, which overlaps its look-ups."""
    stages, first, stop, demand = beam.stages, core.first[customer], core.first[customer + 1], core.demand[customer]
    stride, count, limit, bounds = ROOMS + beam.site_count, 0, core.criterion.limit, beam.block[-1]
    for start in range(0, size, BLOCK):
        block, parents = states[start * stride :], min(BLOCK, size - start)
        for parent in range(parents):
            bounds[parent] = block[np.uint64(parent * stride + BOUND)]
        if count + (stop - first) * parents > len(beam.bounds):
            for bound in bounds[:parents]:
                beam.proven = min(beam.proven, bound)
            continue
        for lane in range(first, stop):
            site, earning, taking = core.site[lane], priced_earning(core, lane), beam.block[lane - first]
            now, rooms = stage_of(core, tables, stages, site, lane), block[beam.column[site] :]
            later = stage_of(core, tables, stages, site, stages.after[lane])
            for parent in range(parents):
                room = rooms[np.uint64(parent * stride)]
                skipping = least_loss(later, room)
                bounds[parent] += max(earning, 0.0) + skipping - least_loss(now, room)
                added = least_loss(later, room - demand) - skipping - earning
                taking[parent] = added if room >= demand else np.inf
        for lane in range(first, stop):
            taking = beam.block[lane - first]
            for parent in range(parents):
                at, bound = np.uint64(count), bounds[parent] + taking[parent]
                beam.bounds[at], beam.parent[at], beam.lane[at] = bound, start + parent, lane
                count += int(bound < limit)
    beam.children = count


@inline
def _rank_children(beam: Beam, width: int) -> None:
    """Order them roughly by rising bound, if they may not all fit."""
    count, ranked, low, high = beam.children, beam.ranked, np.inf, -np.inf
    for child in range(count):
        ranked[child], low, high = child, min(low, beam.bounds[child]), max(high, beam.bounds[child])
    if count <= width or high == low:
        return
    starts = beam.buckets[: min(count, BUCKETS) + 1]
    scale = len(starts) - 2
    fill(starts, 0)
    for child in range(count):
        starts[int((beam.bounds[child] - low) / (high - low) * scale) + 1] += 1
    for bucket in range(1, len(starts)):
        starts[bucket] += starts[bucket - 1]
    for child in range(count):
        bucket = int((beam.bounds[child] - low) / (high - low) * scale)
        ranked[starts[bucket]] = child
        starts[bucket] += 1


@inline
def _admit_children(core: Core, beam: Beam, customer: int, old: Floats, new: Floats, width: int) -> int:
    """Write the children to `new`, keeping the best of those with equal rooms, until it is full; count them."""
    stride, size, slots = ROOMS + beam.site_count, 0, 2
    while slots < 2 * min(beam.children, width):
        slots *= 2
    fill(beam.slots[:slots], -1)
    for child in beam.ranked[: beam.children]:
        bound, parent, chosen = beam.bounds[child], beam.parent[child], beam.lane[child]
        if size == width or beam.links == len(beam.trail):
            beam.proven = min(beam.proven, bound)
            continue
        state = new[size * stride : (size + 1) * stride]
        copy(old[parent * stride : (parent + 1) * stride], state)
        state[beam.column[core.site[chosen]]] -= core.demand[customer]
        for lane in range(core.first[customer], core.first[customer + 1]):
            column = beam.column[core.site[lane]]
            later = beam.stages.after[lane]
            kept = usable(beam.stages.least[later], beam.stages.most[later], state[column])
            state[WASTED], state[column] = state[WASTED] + state[column] - kept, kept
        if state[WASTED] > core.slack:
            continue
        twin = _find(beam.slots[:slots], new, size, stride)
        if twin < size and new[twin * stride + BOUND] <= bound:
            continue
        link = state[TRAIL]
        if chosen != core.choice[customer]:
            beam.trail[beam.links, 0], beam.trail[beam.links, 1] = chosen, int(link)
            link = beam.links
            beam.links += 1
        new[twin * stride + BOUND], new[twin * stride + TRAIL] = bound, link
        size += int(twin == size)
    return size


@inline
def _find(slots: Indices, states: Floats, index: int, stride: int) -> int:
    """Return an earlier state with the same rooms, or else enter this one and return its own index."""
    rooms, mixed = states[index * stride + ROOMS : (index + 1) * stride], 0
    bits = rooms.view(np.int64)
    for column in range(len(bits)):
        mixed = (mixed + (bits[column] ^ bits[column] >> 32)) * 0x2545F4914F6CDD1D
    slot = mixed >> 40 & len(slots) - 1
    while slots[slot] >= 0:
        other, same = states[slots[slot] * stride + ROOMS :], True
        for column in range(len(rooms)):
            same &= other[column] == rooms[column]
        if same:
            return slots[slot]
        slot = slot + 1 & len(slots) - 1
    slots[slot] = index
    return index
