"""The moves from one set of sites to the next, each with an optimistic estimate from the transport's prices.

A move opens a site, closes one, or does both.
"""

from scnd_kernels.compiler import Struct, helper
from scnd_kernels.large.edges import NONE
from scnd_kernels.large.packing import Packing, margin_price, pack_split, put_lane
from scnd_kernels.large.selection import select
from scnd_kernels.large.transport import Transport, cheapest, priced
from scnd_kernels.simd import WIDTH
from scnd_kernels.types import Flags, Floats, Indices, Singles2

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
    lanes: Indices  # the first `listed` are those of one closed site that may save anything
    listed: int
    savings: Singles2  # for each of those: against the client's main site, and against its second one
    packing: Packing  # of those lanes, with each one's main site as its `client`
    unit: float  # of their rates
    typical: float  # units of a client
    last_price: float  # of that site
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
            end = _list_savings(moves, transport, site)
            _note(moves, site, NONE, -_gain(moves, transport, site, end, site))
            for rival in moves.rivals[: _find_rivals(moves, transport)]:
                _note(moves, site, rival, moves.closing_loss[rival] - _gain(moves, transport, site, end, rival))


@helper
def _note(moves: Moves, opening: int, closing: int, lane_change: float) -> None:
    move = moves.count
    moves.opening[move], moves.closing[move] = opening, closing
    moves.lane_change[move], moves.price[move] = lane_change, moves.last_price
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
def _list_savings(moves: Moves, transport: Transport, site: int) -> int:
    """List the clients that prefer the site to their second one, and return the padded end of that list."""
    lists, packing, end, most = transport.lists, moves.packing, 0, 0.0
    for lane in range(lists.site_starts[site], lists.site_starts[site + 1]):
        moves.lanes[end] = lane
        end += moves.second[lists.client[lane]] > transport.rate[lane]
    for lane in moves.lanes[:end]:
        most = max(most, moves.second[lists.client[lane]] - transport.rate[lane])
    moves.listed, moves.unit = end, most or 1.0
    for at, lane in enumerate(moves.lanes[:end]):
        client, per_unit = lists.client[lane], 1 / moves.unit
        weight = transport.units[client] / moves.typical
        put_lane(packing, at, lists.site[transport.main[client]], 0.0, weight)
        moves.savings[0, at] = max(moves.first[client] - transport.rate[lane], 0.0) * per_unit * weight
        moves.savings[1, at] = (moves.second[client] - transport.rate[lane]) * per_unit * weight
    while end % WIDTH:
        put_lane(packing, end, NONE, 0.0, 1.0)
        moves.savings[0, end], end = 0.0, end + 1
    return end


@helper
def _gain(moves: Moves, transport: Transport, site: int, end: int, rival: int) -> float:
    """What the site saves at the present prices, if the rival's clients have gone to their second sites."""
    packing, (now, without_main), room = moves.packing, moves.savings, transport.room[site] / moves.typical
    for at in range(end):
        packing.profit[at] = without_main[at] if packing.client[at] == rival else now[at]
    price = margin_price(packing, 0, end, room, min(moves.last_price / moves.unit, 1.0))
    moves.last_price = price * moves.unit
    return pack_split(packing, 0, end, room, price) * moves.unit * moves.typical


@helper
def _find_rivals(moves: Moves, transport: Transport) -> int:
    overlap, count = moves.overlap, 0
    for at, rival in enumerate(moves.packing.client[: moves.listed]):
        saving = moves.savings[1, at] - moves.savings[0, at]
        if saving > 0 and rival < len(transport.lists.forced) and not transport.lists.forced[rival]:
            if overlap[rival] == 0:
                moves.rivals[count] = rival
                count += 1
            overlap[rival] += saving
    for at in range(count):
        moves.keys[at], overlap[moves.rivals[at]] = -overlap[moves.rivals[at]], 0.0
    select(moves.keys, moves.rivals, count, RIVALS)
    return min(count, RIVALS)
