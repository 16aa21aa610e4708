"""A graph on the sites. An edge is the cheapest way to move load from one to another, whatever their prices are."""

from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.types import Flags, Floats, Indices

NONE = -1


class Edges(Struct):
    """Each edge is in a linked list of those out of its tail, and in one of those into its head."""

    tail: Indices
    head: Indices
    old_lane: Indices
    new_lane: Indices
    change: Floats  # the new lane's rate less the old one's
    next_out: Indices  # of a free edge, the next free one
    next_in: Indices
    previous_in: Indices
    first_free: int
    first_unused: int
    first_out: Indices  # per site
    first_in: Indices
    towards: Indices  # per site: the edge to it from the tail that is being listed; otherwise NONE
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
