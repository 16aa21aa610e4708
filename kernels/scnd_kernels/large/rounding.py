"""From a split assignment to a whole one, by trades along the lanes whose reduced costs are low.

A *cycle* first anneals all sites under light penalties. Then only the overloaded sites trade, at a penalty that grows
for as long as they stay so, until everything fits. Several short cycles find better assignments than one long one.
"""

import numpy as np

from scnd_kernels.compiler import Struct, helper, kernel
from scnd_kernels.large.edges import NONE
from scnd_kernels.large.selection import below, select, sort, uniform
from scnd_kernels.large.trades import Trades, reduced_cost, trade
from scnd_kernels.large.transport import Transport, cheapest, options
from scnd_kernels.types import Flags, Indices

LANES_PER_SITE = 32
"""Besides the lanes in use. Dearer ones are hardly ever chosen."""
TYPICAL_LANE = 10
"""The *spread* is the reduced cost of a site's lane of this rank, on average."""
HOT, COLD = 0.08, 0.008
"""Temperatures, as shares of the spread."""
LIGHT, HEAVY = 0.1, 0.5
"""The least penalty for a typical client's overload as annealing starts and ends, as shares of the spread."""
RAISE, LOWER, RELIEF = 1.3, 0.95, 0.5
"""Factors on a site's penalty: after a sweep that leaves it overloaded, after any other, and after a cycle."""
ANNEALING_SWEEPS, MENDING_SWEEPS = 5, 700
TRADES, URGENT_TRADES = 3, 10
"""In a sweep, for a site that fits and for one that does not."""
THREE_WAY = 0.3
"""The share of the trades that take in a third site."""


class Rounding(Struct):
    transport: Transport
    trades: Trades
    best: Indices  # per client: its lane in the best assignment that fits
    typical: float  # demand
    wanted: Flags  # per lane; all false between calls


@kernel
def round_flows(work: Rounding, cycles: int) -> bool:
    """Return whether an assignment that fits was found. It is then in `best`. The trades' prices must be set."""
    trades, lowest = work.trades, np.inf
    for client in range(len(trades.lane)):
        trades.lane[client] = _fullest_lane(work.transport, client)
        if trades.lane[client] == NONE:
            return False
        trades.home[client] = trades.lists.site[trades.lane[client]]
    spread, trades.penalty[:] = _choose_lanes(work), 0.0
    for cycle in range(cycles):
        _recount(trades)
        _cycle(work, spread)
        value = _recount(trades)
        if value < lowest:
            lowest = value
            for client in range(len(trades.lane)):
                work.best[client] = trades.lane[client]
        if (cycle and lowest == np.inf) or work.transport.source.stop:
            break
    return lowest < np.inf


@helper
def _fullest_lane(transport: Transport, client: int) -> int:
    nowhere = len(transport.load) - 1
    fullest = cheapest(transport, client, nowhere)
    for place in options(transport, client):
        lane = transport.open_lanes[place]
        if transport.lists.site[lane] != nowhere and transport.flow[lane] > transport.flow[fullest]:
            fullest = lane
    return fullest


@helper
def _choose_lanes(work: Rounding) -> float:
    """Index the lanes that take part, and return the spread, or some positive amount."""
    trades, lists, is_open, total = work.trades, work.trades.lists, work.transport.is_open, 0.0
    nowhere, keys, offers = len(is_open) - 1, trades.keys, trades.offers
    for site in range(nowhere):
        count = 0
        for lane in range(lists.site_starts[site], lists.site_starts[site + is_open[site]]):
            keys[count], offers[count] = reduced_cost(trades, lane), lane
            count += trades.lane[lists.client[lane]] != lane
        select(keys, offers, count, LANES_PER_SITE)
        count = min(count, LANES_PER_SITE)
        for lane in offers[:count]:
            work.wanted[lane] = work.wanted[trades.lane[lists.client[lane]]] = True
        sort(keys, offers, count)
        total += keys[min(count, TYPICAL_LANE) - 1] if count else 0.0
    count = 0
    for site in range(nowhere):
        trades.site_starts[site] = count
        for lane in range(lists.site_starts[site], lists.site_starts[site + is_open[site]]):
            trades.lanes[count], trades.clients[count] = lane, lists.client[lane]
            count, work.wanted[lane] = count + work.wanted[lane], False
    trades.site_starts[nowhere:] = count
    return total / is_open.sum() if total > 0 else 1e-12


@helper
def _recount(trades: Trades) -> float:
    """Add up the loads afresh, so that no rounding builds up. Return the lanes' value, or infinity on an overload."""
    value, trades.load[:] = 0.0, 0.0
    for client in range(len(trades.lane)):
        trades.load[trades.home[client]] += trades.lists.demand[client]
        value += trades.values[trades.lane[client]]
    for client in range(len(trades.lane)):
        if trades.load[trades.home[client]] > trades.lists.room[trades.home[client]]:
            return np.inf
    return value


@helper
def _cycle(work: Rounding, spread: float) -> None:
    trades, is_open = work.trades, work.transport.is_open
    for site in range(len(is_open)):
        trades.penalty[site] *= RELIEF
    for sweep in range(ANNEALING_SWEEPS + MENDING_SWEEPS):
        done, fits = min(sweep / ANNEALING_SWEEPS, 1.0), True
        least = spread / work.typical * LIGHT * (HEAVY / LIGHT) ** done
        lower = min(LOWER + (1 - LOWER) * 2 * sweep / MENDING_SWEEPS, 1.0)  # forgetting less and less ends circles
        for site in range(len(is_open)):
            over = is_open[site] and trades.load[site] > trades.lists.room[site]
            trades.penalty[site] = min(max(trades.penalty[site] * (RAISE if over else lower), least), 1e200)
            fits = fits and not over
        if (fits and done == 1) or work.transport.source.stop:
            return
        _sweep(trades, spread * HOT * (COLD / HOT) ** done, TRADES if done < 1 else 0)


@helper
def _sweep(trades: Trades, temperature: float, tries: int) -> None:
    nowhere = len(trades.load) - 1
    for site in range(nowhere):
        if trades.site_starts[site] == trades.site_starts[site + 1]:
            continue
        for _ in range(URGENT_TRADES if trades.load[site] > trades.lists.room[site] else tries):
            second = _neighbour(trades, site)
            if second != site:
                third = _neighbour(trades, second) if uniform(trades.random) < THREE_WAY else site
                trade(trades, site, second, nowhere if third in (site, second) else third, temperature)


@helper
def _neighbour(trades: Trades, site: int) -> int:
    """Draw a site that has a client with a lane to this one. Failing that, return the site itself."""
    start, count = trades.site_starts[site], trades.site_starts[site + 1] - trades.site_starts[site]
    for _ in range(4):
        other = trades.home[trades.clients[start + below(trades.random, count)]]
        if other != site:
            return other
    return site
