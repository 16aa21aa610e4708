"""Fractional knapsacks for estimates: in float32, from the last price, and so only nearly right."""

import numpy as np

from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.simd import WIDTH, aligned, highest, larger, load, smaller, splat, store, total, where_less
from scnd_kernels.types import Indices, Singles

NO_VALUE = 1e30
"""Of the lanes that pad a site's list."""
_MOST_TRIALS, _GUESSES = 80, 3  # of a price; after the guesses, it is bisected
_JUST_BELOW = 1 - 2e-7


class Packing(Struct):
    """A site's lanes are the places from `start` to `end`, both multiples of `WIDTH`. All numbers should be near 1."""

    paid: Singles  # per client
    client: Indices  # per lane
    value: Singles
    weight: Singles
    per_weight: Singles
    profit: Singles
    ratio: Singles
    share: Singles  # in the last solution


def new_packing(clients: int, lanes: int) -> Packing:
    return Packing(
        paid=aligned(clients),
        client=np.zeros(lanes, np.int32),
        **{name: aligned(lanes) for name in ("value", "weight", "per_weight", "profit", "ratio", "share")},
    )


@inline
def put_lane(packing: Packing, at: int, client: int, value: float, weight: float) -> None:
    packing.client[at], packing.value[at], packing.weight[at] = client, value, weight
    packing.per_weight[at] = 1 / max(weight, 1e-20)


@inline
def surplus_at(packing: Packing, start: int, end: int, price: float) -> float:
    """Bring the profits up to date, and return what they hold beyond the price."""
    profit, value, client, paid = (
        packing.profit[start:end],
        packing.value[start:end],
        packing.client[start:end],
        packing.paid,
    )
    for at in range(end - start):
        profit[at] = paid[np.uint32(client[at])] - value[at]
    sums = splat(0)
    for at in range(start, end, WIDTH):
        sums = sums + larger(load(packing.profit, at) - splat(price) * load(packing.weight, at), splat(0))
    return total(sums)


@helper
def margin_price(packing: Packing, start: int, end: int, room: float, price: float) -> float:
    """With `profit` set: the least price at which the items that pay more fit. The search starts at the one given."""
    for at in range(start, end, WIDTH):
        store(packing.ratio, at, load(packing.profit, at) * load(packing.per_weight, at))
    low, high, zero, never = 0.0, np.inf, splat(0), splat(np.inf)
    for trial in range(_MOST_TRIALS):
        prices, weights, profits, above, below = splat(price), zero, zero, never, zero
        for at in range(start, end, WIDTH):
            ratio = load(packing.ratio, at)
            weights = weights + where_less(prices, ratio, load(packing.weight, at), zero)
            profits = profits + where_less(prices, ratio, load(packing.profit, at), zero)
            above = smaller(where_less(prices, ratio, ratio, never), above)
            below = larger(where_less(prices, ratio, zero, ratio), below)
        held = total(weights)
        if held > room:
            low = -highest(zero - above)
        else:
            high = highest(below)
        if low >= high:
            break
        if held > 0 and (trial < _GUESSES or high == np.inf):  # as if the ratios were spread evenly
            price += 2 * (held - room) * (total(profits) - price * held) / held**2
        else:
            price = (low + high) / 2
        price = max(min(price, high * _JUST_BELOW), low)
    return low


@helper
def pack_split(packing: Packing, start: int, end: int, room: float, price: float) -> float:
    """At the `margin_price`: set `share`, with the items at the margin split, and return the gain."""
    prices, zero, weights, tied, profits = splat(price), splat(0), splat(0), splat(0), splat(0)
    for at in range(start, end, WIDTH):
        ratio, weight = load(packing.ratio, at), load(packing.weight, at)
        weights = weights + where_less(prices, ratio, weight, zero)
        tied = tied + where_less(prices, ratio, zero, where_less(ratio, prices, zero, weight))
    part = splat(min((room - total(weights)) / (total(tied) + 1e-30), 1.0) if price > 0 else 0.0)
    for at in range(start, end, WIDTH):
        ratio = load(packing.ratio, at)
        share = where_less(prices, ratio, splat(1), where_less(ratio, prices, zero, part))
        store(packing.share, at, share)
        profits = profits + share * load(packing.profit, at)
    return total(profits)
