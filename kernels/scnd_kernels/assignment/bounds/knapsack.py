"""The 0-1 knapsack problem, by dynamic programming outward from the break item (Pisinger 1997)."""

import numpy as np

from scnd_kernels.arrays import sort_by
from scnd_kernels.compiler import Struct, helper
from scnd_kernels.types import (
    Floats,
    Floats3,
    Indices,
    Ints2,
)

STATES = 2048  # the most packings that are kept at a time
CORE = 62  # the most items that they may differ in, each a bit of one word


class Knapsack(Struct):
    weight: Floats  # (items,), ≥ 0
    profit: Floats  # (items,), > 0
    item: Indices  # (items,), the caller's label for each
    ratio: Floats  # (items,), profit per weight, negated for sorting
    order: Indices  # (items,); on return, the packed items come first
    states: Floats3  # (2, 2 × STATES, 2), the weight and profit of each undominated packing
    flips: Ints2  # (2, 2 × STATES), its core items that differ from the greedy packing, as bits
    flipped: Indices  # (CORE,), the position in `order` of each core item


def new_knapsack(items: int) -> Knapsack:
    return Knapsack(
        weight=np.empty(items),
        profit=np.empty(items),
        item=np.empty(items, np.int32),
        ratio=np.empty(items),
        order=np.empty(items, np.int32),
        states=np.empty((2, 2 * STATES, 2)),
        flips=np.empty((2, 2 * STATES), np.int64),
        flipped=np.empty(CORE, np.int32),
    )


@helper
def pack(sack: Knapsack, count: int, room: float, most: int) -> tuple[float, int, float, int]:
    """Return an upper bound on the profit, the size of the best packing found, the break ratio and the work done.

    The bound is that packing's profit unless the core outgrows its limit, or the list of packings `most` ≤ `STATES`.
    """
    order, weight, profit = sack.order, 0.0, 0.0
    for item in range(count):
        order[item] = item
        weight += sack.weight[item]
        profit += sack.profit[item]
    if weight <= room:
        return profit, count, 0.0, count
    for item in range(count):
        sack.ratio[item] = -sack.profit[item] / sack.weight[item] if sack.weight[item] > 0 else -1e200
    sort_by(sack.ratio, order, count)
    split, weight, profit = 0, 0.0, 0.0
    while split < count - 1 and weight + sack.weight[order[split]] <= room:
        weight += sack.weight[order[split]]
        profit += sack.profit[order[split]]
        split += 1
    price, best, best_flips, ceiling = -sack.ratio[order[split]], profit, 0, np.inf
    sack.states[0, 0, 0], sack.states[0, 0, 1], sack.flips[0, 0] = weight, profit, 0
    size, low, high, step, work = 1, split - 1, split, 0, 25 * count
    while 0 < size <= most and step < CORE and (low >= 0 or high < count):
        adding = high < count and (step % 2 == 0 or low < 0)
        at, sign = (high, 1.0) if adding else (low, -1.0)
        low, high = low - int(not adding), high + int(adding)
        sack.flipped[step] = at
        more_weight, more_profit = sign * sack.weight[order[at]], sign * sack.profit[order[at]]
        # Room can be filled at no better ratio than the next item's, and freed at no lower one than the last's.
        fill_rate = -sack.ratio[order[high]] if high < count else 0.0
        free_rate = -sack.ratio[order[low]] if low >= 0 else np.inf
        old, new, old_flips, new_flips = (
            sack.states[step & 1],
            sack.states[~step & 1],
            sack.flips[step & 1],
            sack.flips[~step & 1],
        )
        same = moved = kept = 0
        record, ceiling = -np.inf, best
        while same < size or moved < size:
            if moved == size or (same < size and old[same, 0] <= old[moved, 0] + more_weight):
                weight, profit, flips = old[same, 0], old[same, 1], old_flips[same]
                same += 1
            else:
                weight, profit, flips = (
                    old[moved, 0] + more_weight,
                    old[moved, 1] + more_profit,
                    old_flips[moved] | 1 << step,
                )
                moved += 1
            if profit <= record:
                continue
            record = profit
            if weight <= room and profit > best:
                best, best_flips = profit, flips
            bound = profit + (room - weight) * (fill_rate if weight <= room else free_rate)
            if bound > best:
                new[kept, 0], new[kept, 1], new_flips[kept] = weight, profit, flips
                kept, ceiling = kept + 1, max(ceiling, bound)
        size, step, work = kept, step + 1, work + 10 + 8 * size
    for bit in range(step):
        if best_flips >> bit & 1:
            order[sack.flipped[bit]] = ~order[sack.flipped[bit]]
    packed = 0
    for at in range(high):
        item = order[at]
        if (item >= 0) == (at < split):
            order[packed] = item if item >= 0 else ~item
            packed += 1
    return max(best, ceiling), packed, price, work
