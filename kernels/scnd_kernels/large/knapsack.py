"""The most that one site can gain from the clients that pay more than their lanes cost."""

import numpy as np

from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.large.selection import partition, sort
from scnd_kernels.types import Flags, Floats, Indices

MOST_UNDECIDED = 120
"""With more items near the margin, the fractional gain is so close that a search does not pay."""
MOST_NODES = 1500
_SLACK = 1 + 1e-10  # on the room, against rounding as the search adds and takes back weights


class Knapsack(Struct):
    count: int
    profit: Floats  # positive
    weight: Floats
    client: Indices
    share: Floats  # of each item, in the last solution
    price: float  # the last fractional solution's profit per unit at the margin; 0 with room to spare
    keys: Floats
    order: Indices
    taken: Flags
    best: Flags


@inline
def add_item(sack: Knapsack, client: int, profit: float, weight: float) -> None:
    at = sack.count
    sack.client[at], sack.profit[at], sack.weight[at] = client, profit, weight
    sack.count = at + 1


@helper
def fractional_gain(sack: Knapsack, room: float) -> float:
    """Solve it with one item split, and set `share` and `price`."""
    count, keys, order, weight = sack.count, sack.keys, sack.order, sack.weight
    total, gain = 0.0, 0.0
    for item in range(count):
        total, gain = total + weight[item], gain + sack.profit[item]
        sack.share[item] = 1.0
    sack.price = 0.0
    if total <= room:
        return gain
    for item in range(count):
        keys[item], order[item] = -sack.profit[item] / weight[item], item
    low, high, left = 0, count, room
    while high - low > 1:
        split, held = partition(keys, order, low, high), 0.0
        for item in order[low:split]:
            held += weight[item]
        if held <= left:
            low, left = split, left - held
        else:
            high = split
    for item in order[low + 1 : count]:
        sack.share[item] = 0.0
    if weight[order[low]] > 0:
        sack.price, sack.share[order[low]] = -keys[low], min(left / weight[order[low]], 1.0)
    gain = sack.price * room  # the dual's value, which is a bound whatever rounding did to the price
    for item in range(count):
        gain += max(sack.profit[item] - sack.price * weight[item], 0.0)
    return gain


@helper
def whole_gain(sack: Knapsack, room: float) -> float:
    """Solve it with whole items. Where that would take long, the answer is the fractional one, which is no lower."""
    upper = fractional_gain(sack, room)
    if sack.price == 0:
        return upper
    gap, left = upper - _greedy_gain(sack, room), room * _SLACK
    undecided, settled = 0, 0.0
    for item in range(sack.count):  # an item whose change alone costs more than the gap stays as it is
        margin = sack.profit[item] - sack.price * sack.weight[item]
        if abs(margin) <= gap + upper * (_SLACK - 1) and sack.weight[item] > 0:
            sack.keys[undecided], sack.order[undecided] = -sack.profit[item] / sack.weight[item], item
            undecided += 1
        elif margin > 0:
            left, settled = left - sack.weight[item], settled + sack.profit[item]
    if undecided > MOST_UNDECIDED:
        return upper
    sort(sack.keys, sack.order, undecided)
    gain = _search(sack, undecided, left)
    if gain < 0:
        return upper
    for at in range(undecided):
        sack.share[sack.order[at]] = 1.0 if sack.best[at] else 0.0
    return settled + gain


@helper
def _greedy_gain(sack: Knapsack, room: float) -> float:
    """The items that the fractional solution takes whole, and the best other one that still fits."""
    gain, extra = 0.0, 0.0
    for item in range(sack.count):
        if sack.share[item] == 1:
            gain, room = gain + sack.profit[item], room - sack.weight[item]
    for item in range(sack.count):
        if sack.share[item] < 1 and sack.weight[item] <= room:
            extra = max(extra, sack.profit[item])
    return gain + extra


@helper
def _search(sack: Knapsack, count: int, room: float) -> float:
    """Depth first through the sorted items (Horowitz and Sahni). Fill `best`; return its gain, or -1 on giving up."""
    order, taken, weight, profit = sack.order, sack.taken, sack.weight, sack.profit
    depth, gain, best = 0, 0.0, -np.inf
    for _ in range(MOST_NODES):
        end, more, left = depth, gain, room
        while end < count and weight[order[end]] <= left:
            more, left, end = more + profit[order[end]], left - weight[order[end]], end + 1
        if more - (left * sack.keys[end] if end < count else 0.0) > best:
            taken[depth:end] = True
            gain, room, depth = more, left, end
            if gain > best:
                best = gain
                for at in range(count):
                    sack.best[at] = at < end and taken[at]
            if end < count:
                taken[end], depth = False, end + 1
                continue
        while depth > 0 and not taken[depth - 1]:
            depth -= 1
        if depth == 0:
            return best
        taken[depth - 1] = False
        gain, room = gain - profit[order[depth - 1]], room + weight[order[depth - 1]]
    return -1.0
