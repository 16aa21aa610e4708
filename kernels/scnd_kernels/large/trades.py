"""The best exchange of whole clients among two or three neighbouring sites, under fines for overload.

Every subset of a few cheap moves is tried, so a trade can pass on nearly any amount of load.
"""

import math

import numpy as np

from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.large.lists import Lists
from scnd_kernels.large.selection import Random, select, uniform
from scnd_kernels.types import Floats, Floats2, Indices, Ints

MOST_OFFERS = 8
"""Moves in one trade. Each more doubles its time."""
PRICE_IN_FINE = 1.3
"""Above 1, so that overload drifts to the sites with low prices, which have room."""


class Trades(Struct):
    lists: Lists
    values: Floats  # per lane
    random: Random
    lane: Indices  # per client
    home: Indices  # per client: the site of that lane
    load: Floats  # per site, nowhere included
    price: Floats  # per site and unit of demand, in the split assignment
    penalty: Floats  # per site and unit of overload, beyond its price
    surcharge: float  # any overload is fined as if it were so much larger
    lanes: Indices  # those that take part, site by site
    clients: Indices  # of those
    site_starts: Ints
    keys: Floats
    offers: Indices
    sums: Floats2  # for each subset of the offers: its value, and what it brings to the first and second site


@inline
def reduced_cost(trades: Trades, lane: int) -> float:
    """Of moving the lane's client to it."""
    client, price = trades.lists.client[lane], trades.price
    toll = (price[trades.lists.site[lane]] - price[trades.home[client]]) * trades.lists.demand[client]
    return trades.values[lane] - trades.values[trades.lane[client]] + toll


@helper
def trade(trades: Trades, first: int, second: int, third: int, temperature: float) -> None:
    """For two sites, the third is nowhere. Each move's value gets noise of the size of the temperature."""
    lists, (value, into_first, into_second) = trades.lists, trades.sums
    count = _gather(trades, first, second, third)
    value[0] = into_first[0] = into_second[0] = 0.0
    for at in range(count):
        lane, draw = trades.offers[at], uniform(trades.random)
        client, site = lists.client[lane], lists.site[lane]
        demand, home, noise = lists.demand[client], trades.home[client], temperature * math.log(draw / (1 - draw))
        _extend(value, 1 << at, trades.values[lane] - trades.values[trades.lane[client]] + noise)
        _extend(into_first, 1 << at, demand * (int(site == first) - int(home == first)))
        _extend(into_second, 1 << at, demand * (int(site == second) - int(home == second)))
    one, two, three = _terms(trades, first), _terms(trades, second), _terms(trades, third)
    for at in range(1 << count):
        into_third = -into_first[at] - into_second[at]
        value[at] += _fine(one, into_first[at]) + _fine(two, into_second[at]) + _fine(three, into_third)
    best, lowest = 0, value[0]
    for at in range(1, 1 << count):
        if value[at] < lowest:
            best, lowest = at, value[at]
    for at in range(count):
        if best >> at & 1:
            lane = trades.offers[at]
            client = lists.client[lane]
            trades.load[trades.home[client]] -= lists.demand[client]
            trades.load[lists.site[lane]] += lists.demand[client]
            trades.lane[client], trades.home[client] = lane, lists.site[lane]


@helper
def _gather(trades: Trades, first: int, second: int, third: int) -> int:
    """Fill `offers` with moves of different clients, which are about the cheapest, and return their number."""
    clients, offers, count = trades.lists.client, trades.offers, 0
    for site in (first, second, third):
        start, end = trades.site_starts[site], trades.site_starts[site + 1]
        lanes = trades.lanes[start:end]
        for at, client in enumerate(trades.clients[start:end]):
            home = trades.home[np.uint32(client)]
            offers[np.uint64(count)] = lanes[np.uint64(at)]
            count += ((home == first) | (home == second) | (home == third)) & (home != site)
    if count > MOST_OFFERS:
        for at in range(count):
            trades.keys[at] = reduced_cost(trades, offers[at]) * (0.3 + uniform(trades.random))
        select(trades.keys, offers, count, MOST_OFFERS)
    taken = 0
    for at in range(min(count, MOST_OFFERS)):
        lane, is_new = offers[at], True
        for earlier in offers[:taken]:
            is_new &= clients[earlier] != clients[lane]
        offers[taken] = lane
        taken += is_new
    return taken


@inline
def _extend(sums: Floats, size: int, term: float) -> None:
    without, including = sums[:size], sums[size : 2 * size]
    for at in range(size):
        including[at] = without[at] + term


@inline
def _terms(trades: Trades, site: int) -> tuple[float, float, float]:
    rate = trades.penalty[site] + PRICE_IN_FINE * trades.price[site]
    return trades.load[site] - trades.lists.room[site], rate, trades.surcharge


@inline
def _fine(terms: tuple[float, float, float], amount: float) -> float:
    excess, rate, surcharge = terms
    return rate * (excess + amount + surcharge) if excess + amount > 0 else 0.0
