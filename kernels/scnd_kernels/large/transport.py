"""The cheapest split assignment to the open sites, kept optimal as sites open and close.

Each client's flows are on its cheapest lanes, once each site's price is added, and only a full site has a price.
The changes here keep the first condition, and `balance` restores the second. Nowhere is always open and has no limit.
Quantities are whole numbers.
"""

import numpy as np

from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.large.edges import NONE, Edges, block_edges_in, index_edges_in, index_edges_out, lose_lane, offer_edge
from scnd_kernels.large.lists import Lists
from scnd_kernels.large.source import Source
from scnd_kernels.types import Flags, Floats, Indices, Ints


class Paths(Struct):
    """Dijkstra's method over the sites."""

    distance: Floats  # infinite between searches
    settled: Flags
    via: Indices  # the edge by which a site is reached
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
    edges: Edges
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
def set_open(transport: Transport, site: int, is_open: bool) -> None:
    """Enter the site's lanes among the clients' options, or strike them out. No flow moves."""
    transport.is_open[site] = is_open
    if is_open:
        _enter_lanes(transport, site)
    else:
        _strike_lanes(transport, site)


@inline
def _enter_lanes(transport: Transport, site: int) -> None:
    lists, counts, lanes, edges = transport.lists, transport.open_count, transport.open_lanes, transport.edges
    index_edges_in(edges, site, True)
    for lane in range(lists.site_starts[site], lists.site_starts[site + 1]):
        client = lists.client[lane]
        for place in options(transport, client):
            old = lanes[place]
            if transport.flow[old]:
                tail = lists.site[old]
                offer_edge(edges, tail, tail, site, old, lane, transport.rate[lane] - transport.rate[old])
        lanes[lists.client_starts[client] + counts[client]] = lane
        counts[client] += 1
    index_edges_in(edges, site, False)


@inline
def _strike_lanes(transport: Transport, site: int) -> None:
    lists, counts, lanes = transport.lists, transport.open_count, transport.open_lanes
    block_edges_in(transport.edges, site)
    for lane in range(lists.site_starts[site], lists.site_starts[site + 1]):
        client = lists.client[lane]
        counts[client] -= 1
        at = last = lists.client_starts[client] + counts[client]
        while lanes[at] != lane:
            at -= 1
        lanes[at] = lanes[last]


@inline
def offer_moves(transport: Transport, tail: int, old: int) -> None:
    """With the tail's edges in `towards`: offer each way to move the load of one of its lanes."""
    lists, rate = transport.lists, transport.rate
    for place in options(transport, lists.client[old]):
        new = transport.open_lanes[place]
        if new != old:
            offer_edge(transport.edges, lists.site[new], tail, lists.site[new], old, new, rate[new] - rate[old])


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
    change_flow(transport, old, -amount)
    change_flow(transport, new, amount)
    transport.main[transport.lists.client[new]] = new


@helper
def change_flow(transport: Transport, lane: int, amount: int) -> None:
    lists, following, preceding = transport.lists, transport.next_used, transport.previous_used
    site = lists.site[lane]
    if transport.flow[lane] == 0:
        if not transport.edges.is_stale[site]:
            index_edges_out(transport.edges, site, True)
            offer_moves(transport, site, lane)
            index_edges_out(transport.edges, site, False)
        following[lane], preceding[lane] = transport.first_used[site], NONE
        if following[lane] != NONE:
            preceding[following[lane]] = lane
        transport.first_used[site] = lane
    transport.flow[lane] += amount
    transport.load[site] += amount
    if transport.flow[lane] == 0:
        lose_lane(transport.edges, site, lane)
        if following[lane] != NONE:
            preceding[following[lane]] = preceding[lane]
        if preceding[lane] != NONE:
            following[preceding[lane]] = following[lane]
        else:
            transport.first_used[site] = following[lane]
    share = amount / transport.units[lists.client[lane]]
    for layer in range(len(transport.totals)):
        transport.totals[layer] += share * lists.basis[layer, lane]
