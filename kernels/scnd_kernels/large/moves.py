"""The moves from one set of sites to the next, each with an optimistic estimate from the transport's prices.

A move opens a site, closes one, or does both.
"""

from scnd_kernels.compiler import Struct, helper
from scnd_kernels.large.edges import NONE
from scnd_kernels.large.knapsack import Knapsack, add_item, fractional_gain
from scnd_kernels.large.selection import select
from scnd_kernels.large.transport import Transport, cheapest, priced
from scnd_kernels.types import Flags, Floats, Indices

RIVALS = 3
"""Each closed site is tried in the place of so many of the open sites near it."""


class Moves(Struct):
    considered: Flags  # per site: it may open
    count: int
    opening: Indices  # per move; or NONE
    closing: Indices
    lane_change: Floats
    price: Floats  # at which the site should open
    first: Floats  # per client: its priced rate
    second: Floats  # and that without its main site
    closing_loss: Floats  # per open site
    overlap: Floats  # per open site: what one closed site could make good of that loss; 0 between sites
    sack: Knapsack
    keys: Floats
    rivals: Indices


@helper
def list_moves(moves: Moves, transport: Transport) -> None:
    """Move 0 changes nothing."""
    lists, moves.count = transport.lists, 0
    _note(moves, NONE, NONE, 0.0)
    _estimate_closing(moves, transport)
    for site in range(len(lists.forced)):
        if transport.is_open[site] and not lists.forced[site]:
            _note(moves, NONE, site, moves.closing_loss[site])
        elif not transport.is_open[site] and lists.room[site] >= 0 and moves.considered[site]:
            _note(moves, site, NONE, -_gain(moves, transport, site, NONE))
            for rival in moves.rivals[: _find_rivals(moves, transport, site)]:
                _note(moves, site, rival, moves.closing_loss[rival] - _gain(moves, transport, site, rival))


@helper
def _note(moves: Moves, opening: int, closing: int, lane_change: float) -> None:
    move = moves.count
    moves.opening[move], moves.closing[move] = opening, closing
    moves.lane_change[move], moves.price[move] = lane_change, moves.sack.price
    moves.count += 1


@helper
def _estimate_closing(moves: Moves, transport: Transport) -> None:
    lists = transport.lists
    for site in range(len(transport.load)):
        moves.closing_loss[site] = transport.price[site] * transport.load[site]
    for client in range(len(lists.demand)):
        main = transport.main[client]
        moves.first[client] = moves.second[client] = priced(transport, main)
        if transport.open_count[client] > 1:
            moves.second[client] = priced(transport, cheapest(transport, client, lists.site[main]))
        moves.closing_loss[lists.site[main]] += (moves.second[client] - moves.first[client]) * transport.units[client]


@helper
def _gain(moves: Moves, transport: Transport, site: int, rival: int) -> float:
    """What the site saves at the present prices, if the rival's clients have gone to their second sites."""
    lists, sack = transport.lists, moves.sack
    sack.count = 0
    for lane in range(lists.site_starts[site], lists.site_starts[site + 1]):
        client = lists.client[lane]
        if moves.second[client] > transport.rate[lane]:
            now = moves.second[client] if lists.site[transport.main[client]] == rival else moves.first[client]
            if now > transport.rate[lane]:
                add_item(sack, client, (now - transport.rate[lane]) * transport.units[client], transport.units[client])
    return fractional_gain(sack, float(transport.room[site]))


@helper
def _find_rivals(moves: Moves, transport: Transport, site: int) -> int:
    lists, overlap, count = transport.lists, moves.overlap, 0
    for lane in range(lists.site_starts[site], lists.site_starts[site + 1]):
        client = lists.client[lane]
        saving = (moves.second[client] - max(moves.first[client], transport.rate[lane])) * transport.units[client]
        rival = lists.site[transport.main[client]]
        if saving > 0 and rival < len(lists.forced) and not lists.forced[rival]:
            if overlap[rival] == 0:
                moves.rivals[count] = rival
                count += 1
            overlap[rival] += saving
    for at in range(count):
        moves.keys[at], overlap[moves.rivals[at]] = -overlap[moves.rivals[at]], 0.0
    select(moves.keys, moves.rivals, count, RIVALS)
    return min(count, RIVALS)
