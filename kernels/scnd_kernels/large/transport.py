"""The cheapest split assignment to the open sites, kept optimal as sites open and close.

Each client's flows are on its cheapest lanes, once each site's price is added, and only a full site has a price. A
change is mended along shortest paths between sites: an overloaded site *pushes* load away as prices rise, and a priced
site with room *pulls* load in as they fall. Nowhere is always open and has no limit. Quantities are whole numbers.
"""

import numpy as np

from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.large.lists import Lists
from scnd_kernels.large.source import Source
from scnd_kernels.types import Flags, Floats, Indices, Ints

NONE = -1
_SHORTER = 1e-12
"""Of two paths that are equal but for rounding, the first stays. A detour through a sliver of flow would move only
that sliver, time after time."""
_MOST_PATHS = 20
"""Per client and site, in one balancing. It bounds the time that ties can take."""


class Paths(Struct):
    """Dijkstra's method over the sites. A site is reached by moving one client from `old_lane` to `new_lane`."""

    distance: Floats  # infinite between searches
    settled: Flags
    old_lane: Indices
    new_lane: Indices
    reached: Indices  # the first `done` are settled
    done: int
    count: int


class Journal(Struct):
    """The shifts since `count` was set to 0. Those that do not fit are only counted."""

    old_lane: Indices
    new_lane: Indices
    amount: Ints
    count: int


class Transport(Struct):
    lists: Lists
    source: Source
    units: Ints  # per client: its demand, and at least 1
    room: Ints  # per site
    rate: Floats  # per lane and unit
    is_open: Flags
    load: Ints
    price: Floats
    flow: Ints  # per lane
    first_used: Indices  # per site: the head of a linked list of its lanes with flow
    next_used: Indices
    previous_used: Indices
    open_count: Indices  # per client: how many of its places in `open_lanes` are filled
    open_lanes: Indices
    main: Indices  # per client: one of its lanes with flow
    totals: Floats  # per basis
    allowance: float  # by how much the dual value may still rise before `balance` gives up
    paths: Paths
    journal: Journal


@inline
def priced(transport: Transport, lane: int) -> float:
    return transport.rate[lane] + transport.price[transport.lists.site[lane]]


@inline
def options(transport: Transport, client: int) -> range:
    """The places in `open_lanes` of the client's lanes to open sites."""
    start = transport.lists.client_starts[client]
    return range(start, start + transport.open_count[client])


@helper
def cheapest(transport: Transport, client: int, but_site: int) -> int:
    best, lowest = NONE, np.inf
    for place in options(transport, client):
        lane = transport.open_lanes[place]
        if priced(transport, lane) < lowest and transport.lists.site[lane] != but_site:
            best, lowest = lane, priced(transport, lane)
    return best


@helper
def restart(transport: Transport) -> None:
    """Solve for the sites in `is_open`, starting from the prices that they have."""
    lists = transport.lists
    for site in range(len(transport.load)):
        while transport.first_used[site] != NONE:
            _change(transport, transport.first_used[site], -transport.flow[transport.first_used[site]])
    transport.open_count[:], transport.totals[:] = 0, 0.0
    for site in range(len(transport.load)):
        if transport.is_open[site]:
            set_open(transport, site, True)
    for client in range(len(lists.demand)):
        transport.main[client] = cheapest(transport, client, NONE)
        _change(transport, transport.main[client], transport.units[client])
    balance(transport, np.inf)


@helper
def set_open(transport: Transport, site: int, is_open: bool) -> None:
    """Enter the site's lanes among the clients' options, or strike them out. No flow moves."""
    lists, counts, lanes = transport.lists, transport.open_count, transport.open_lanes
    transport.is_open[site] = is_open
    for lane in range(lists.site_starts[site], lists.site_starts[site + 1]):
        client = lists.client[lane]
        at = start = lists.client_starts[client]
        if is_open:
            lanes[start + counts[client]] = lane
            counts[client] += 1
        else:
            while lanes[at] != lane:
                at += 1
            counts[client] -= 1
            lanes[at] = lanes[start + counts[client]]


@helper
def close_site(transport: Transport, site: int) -> None:
    while transport.first_used[site] != NONE:
        lane = transport.first_used[site]
        shift(transport, lane, cheapest(transport, transport.lists.client[lane], site), transport.flow[lane])
    set_open(transport, site, False)


@helper
def open_site(transport: Transport, site: int, price: float) -> None:
    """Open it at any price. The clients for which it is then cheaper move there."""
    lists = transport.lists
    set_open(transport, site, True)
    transport.price[site] = price
    for lane in range(lists.site_starts[site], lists.site_starts[site + 1]):
        client = lists.client[lane]
        if transport.rate[lane] + price < priced(transport, transport.main[client]):
            for place in options(transport, client):
                old = transport.open_lanes[place]
                if old != lane and transport.flow[old]:
                    shift(transport, old, lane, transport.flow[old])


@helper
def shift(transport: Transport, old: int, new: int, amount: int) -> None:
    journal = transport.journal
    if journal.count < len(journal.amount):
        journal.old_lane[journal.count], journal.new_lane[journal.count] = old, new
        journal.amount[journal.count] = amount
    journal.count += 1
    _change(transport, old, -amount)
    _change(transport, new, amount)
    transport.main[transport.lists.client[new]] = new


@helper
def _change(transport: Transport, lane: int, amount: int) -> None:
    lists, following, preceding = transport.lists, transport.next_used, transport.previous_used
    site = lists.site[lane]
    if transport.flow[lane] == 0:
        following[lane], preceding[lane] = transport.first_used[site], NONE
        if following[lane] != NONE:
            preceding[following[lane]] = lane
        transport.first_used[site] = lane
    transport.flow[lane] += amount
    transport.load[site] += amount
    if transport.flow[lane] == 0:
        if following[lane] != NONE:
            preceding[following[lane]] = preceding[lane]
        if preceding[lane] != NONE:
            following[preceding[lane]] = following[lane]
        else:
            transport.first_used[site] = following[lane]
    share = amount / transport.units[lists.client[lane]]
    for layer in range(len(transport.totals)):
        transport.totals[layer] += share * lists.basis[layer, lane]


@helper
def balance(transport: Transport, allowance: float) -> bool:
    """Mend every site, unless that raises the dual value by more than the allowance. Return whether it was done.

    If not, every client is still served, but some sites may be overloaded.
    """
    transport.allowance, paths_left = allowance, _MOST_PATHS * (len(transport.main) + len(transport.load))
    for pulling in (False, True):
        mending = True
        while mending:  # a path for each site in turn, which raises the dual value sooner than site by site
            mending = False
            for site in range(len(transport.load)):
                if transport.load[site] > transport.room[site]:
                    _push(transport, site)
                elif pulling and transport.is_open[site] and transport.price[site] * _spare(transport, site) > 0:
                    _pull(transport, site)
                else:
                    continue
                if transport.allowance < 0 or paths_left == 0 or transport.source.stop:
                    return False
                mending, paths_left = True, paths_left - 1
    return True


@inline
def _spare(transport: Transport, site: int) -> int:
    return transport.room[site] - transport.load[site]


@helper
def dual_surplus(transport: Transport) -> float:
    """What the dual value has over the value of the flows. Their sum is a lower bound on the optimum."""
    surplus = 0.0
    for site in range(len(transport.load)):
        surplus -= transport.is_open[site] * transport.price[site] * _spare(transport, site)
    return surplus


@helper
def _push(transport: Transport, start: int) -> None:
    lists, paths, limit = transport.lists, transport.paths, np.inf
    _reach(paths, start, 0.0, NONE, NONE)
    end = _settle_nearest(paths)
    while transport.load[end] >= transport.room[end]:
        old = transport.first_used[end]
        while old != NONE:
            base = paths.distance[end] - transport.rate[old] - transport.price[end]
            for place in options(transport, lists.client[old]):
                new = transport.open_lanes[place]
                site = lists.site[new]
                distance = base + transport.rate[new] + transport.price[site]
                margin = _SHORTER * (transport.rate[new] + transport.price[site] + distance)
                if distance + margin < min(paths.distance[site], limit) and not paths.settled[site]:
                    _reach(paths, site, max(distance, paths.distance[end]), old, new)
                    limit = distance if transport.load[site] < transport.room[site] else limit
            old = transport.next_used[old]
        end = _settle_nearest(paths)
    amount = min(-_spare(transport, start), _spare(transport, end))
    _reprice(transport, paths.distance[end], 1.0)
    _move_along(transport, start, end, amount)


@helper
def _pull(transport: Transport, start: int) -> None:
    """The path ends at the first site whose price falls to 0. That site gives up the load, unless it is the start."""
    lists, paths = transport.lists, transport.paths
    _reach(paths, start, 0.0, NONE, NONE)
    end, limit = start, transport.price[start]
    while paths.done < paths.count:
        here = _settle_nearest(paths)
        if paths.distance[here] >= limit:
            break
        base = paths.distance[here] + transport.price[here]
        for new in range(lists.site_starts[here], lists.site_starts[here + 1]):
            client = lists.client[new]
            distance = base + transport.rate[new] - priced(transport, transport.main[client])
            margin = _SHORTER * (base + transport.rate[new])
            if distance + margin >= limit:
                continue
            for place in options(transport, client):
                old = transport.open_lanes[place]
                site = lists.site[old]
                if transport.flow[old] and distance + margin < paths.distance[site] and not paths.settled[site]:
                    _reach(paths, site, max(distance, paths.distance[here]), old, new)
                    if paths.distance[site] + transport.price[site] < limit:
                        end, limit = site, paths.distance[site] + transport.price[site]
    _reprice(transport, limit, -1.0)
    _move_along(transport, start, end, _spare(transport, start))
    transport.price[end] = 0.0


@inline
def _reach(paths: Paths, site: int, distance: float, old: int, new: int) -> None:
    if paths.distance[site] == np.inf:
        paths.reached[paths.count] = site
        paths.count += 1
    paths.distance[site], paths.old_lane[site], paths.new_lane[site] = distance, old, new


@helper
def _settle_nearest(paths: Paths) -> int:
    reached, nearest = paths.reached, paths.done
    for at in range(paths.done + 1, paths.count):
        if paths.distance[reached[at]] < paths.distance[reached[nearest]]:
            nearest = at
    site = reached[nearest]
    reached[nearest], reached[paths.done] = reached[paths.done], site
    paths.settled[site] = True
    paths.done += 1
    return site


@helper
def _move_along(transport: Transport, start: int, end: int, amount: int) -> None:
    paths, sites = transport.paths, transport.lists.site
    for moving in (False, True):  # first find how much can move
        site = end
        while site != start:
            old, new = paths.old_lane[site], paths.new_lane[site]
            if moving:
                shift(transport, old, new, amount)
            else:
                amount = min(amount, transport.flow[old])
            site = sites[old] + sites[new] - site


@helper
def _reprice(transport: Transport, limit: float, sign: float) -> None:
    paths = transport.paths
    for site in paths.reached[: paths.count]:
        if paths.distance[site] < limit:
            change = sign * (limit - paths.distance[site])
            transport.price[site] = max(transport.price[site] + change, 0.0)
            transport.allowance += change * _spare(transport, site)
        paths.distance[site], paths.settled[site] = np.inf, False
    paths.done = paths.count = 0
