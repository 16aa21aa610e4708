"""A graph on the sites. An edge is the cheapest way to move load from one to another, whatever their prices are."""

import numpy as np

from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.types import Flags, Floats, Indices

NONE = -1


class Edges(Struct):
    """Each edge is in a linked list of those out of its tail, and in one of those into its head."""

    tail: Indices
    head: Indices
    old_lane: Indices
    new_lane: Indices
    change: Floats  # the new lane's rate less the old one's; infinite once the head has closed
    next_out: Indices  # of a free edge, the next free one
    next_in: Indices
    previous_in: Indices
    first_free: int
    first_unused: int
    first_out: Indices  # per site
    first_in: Indices
    towards: Indices  # per site: its edge with the site that is being listed; otherwise NONE
    is_stale: Flags  # per site: its edges out must be listed anew
    stale: Indices
    stale_count: int


@inline
def mark_stale(edges: Edges, site: int) -> None:
    if not edges.is_stale[site]:
        edges.is_stale[site], edges.stale[edges.stale_count] = True, site
        edges.stale_count += 1


@helper
def drop_edges(edges: Edges, tail: int) -> None:
    while edges.first_out[tail] != NONE:
        edge = edges.first_out[tail]
        before, after = edges.previous_in[edge], edges.next_in[edge]
        if after != NONE:
            edges.previous_in[after] = before
        if before != NONE:
            edges.next_in[before] = after
        else:
            edges.first_in[edges.head[edge]] = after
        edges.first_out[tail], edges.next_out[edge] = edges.next_out[edge], edges.first_free
        edges.first_free = edge


@helper
def new_edge(edges: Edges, tail: int, head: int) -> int:
    """Return NONE if there is no room. Paths may then be longer than need be, or not be found."""
    if edges.first_free != NONE:
        edge = edges.first_free
        edges.first_free = edges.next_out[edge]
    elif edges.first_unused < len(edges.head):
        edge = edges.first_unused
        edges.first_unused += 1
    else:
        return NONE
    edges.tail[edge], edges.head[edge] = tail, head
    edges.next_out[edge], edges.next_in[edge] = edges.first_out[tail], edges.first_in[head]
    if edges.first_in[head] != NONE:
        edges.previous_in[edges.first_in[head]] = edge
    edges.first_out[tail], edges.first_in[head], edges.previous_in[edge] = edge, edge, NONE
    return edge


@inline
def offer_edge(edges: Edges, other: int, tail: int, head: int, old_lane: int, new_lane: int, change: float) -> None:
    """Keep a way to move load, if it is the cheapest. `other` is the end under which `towards` has the edge."""
    edge = edges.towards[other]
    if edge == NONE:
        edge = edges.towards[other] = new_edge(edges, tail, head)
    elif change >= edges.change[edge]:
        return
    if edge != NONE:
        edges.old_lane[edge], edges.new_lane[edge], edges.change[edge] = old_lane, new_lane, change


@inline
def index_edges_out(edges: Edges, tail: int, wanted: bool) -> None:
    """Enter them in `towards`, or clear them from it."""
    edge = edges.first_out[tail]
    while edge != NONE:
        edges.towards[edges.head[edge]], edge = edge if wanted else NONE, edges.next_out[edge]


@inline
def index_edges_in(edges: Edges, head: int, wanted: bool) -> None:
    edge = edges.first_in[head]
    while edge != NONE:
        edges.towards[edges.tail[edge]], edge = edge if wanted else NONE, edges.next_in[edge]


@inline
def block_edges_in(edges: Edges, head: int) -> None:
    edge = edges.first_in[head]
    while edge != NONE:
        edges.change[edge], edge = np.inf, edges.next_in[edge]


@inline
def lose_lane(edges: Edges, tail: int, lane: int) -> None:
    """The lane has no flow any more, so an edge that moves its load has to be found anew."""
    edge = NONE if edges.is_stale[tail] else edges.first_out[tail]
    while edge != NONE and edges.old_lane[edge] != lane:
        edge = edges.next_out[edge]
    if edge != NONE:
        mark_stale(edges, tail)
