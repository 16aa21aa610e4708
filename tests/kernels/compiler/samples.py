"""Small kernels that use each thing that the compiler offers."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from scnd_kernels import simd
from scnd_kernels.compiler import Shared, Struct, brief_kernel, helper, inline, kernel
from scnd_kernels.types import Flags, Floats, Floats2, Floats3, Indices, Singles


class Outcome(IntEnum):
    OPEN = 0
    CLOSED = 1


class Net(Struct):
    cost: Floats2
    stop: Shared[bool]
    polls: Shared[int]


class Node(Struct):
    limit: float
    done: bool
    depth: int
    outcome: Outcome
    prices: Floats
    net: Net


class Cheapest(NamedTuple):
    site: int
    cost: float


def new_node():
    net = Net(cost=np.array([[4.0, 2.0, 3.0], [1.0, 5.0, 9.0]]), stop=False, polls=0)
    return Node(limit=10.0, done=False, depth=0, outcome=Outcome.OPEN, prices=np.zeros(2), net=net)


@inline
def cheapest(row):
    best = Cheapest(-1, np.inf)
    for site in range(len(row)):
        if row[site] < best.cost:
            best = Cheapest(site, row[site])
    return best


@helper
def scaled(value, factor=2.0, shift=0):
    return value * factor + shift, Outcome.CLOSED


@kernel
def visit(node: Node, step: int, close: bool) -> Outcome:
    for customer in range(node.net.cost.shape[0]):
        node.prices[customer], outcome = scaled(cheapest(node.net.cost[customer]).cost, shift=1)
    node.limit = min(node.limit, node.prices.sum())
    node.depth += step
    node.done = close
    if node.done:
        node.outcome = outcome
    return node.outcome


@brief_kernel
def is_closed(node: Node) -> bool:
    return node.outcome == Outcome.CLOSED


@kernel
def visit_twice(node: Node) -> None:
    visit(node, 1, False)
    visit(node, 2, not is_closed(node))


@kernel
def wait_for_stop(net: Net) -> None:
    net.polls = 1
    while not net.stop:
        pass


@brief_kernel
def pick(cube: Floats3, at: Indices, wanted: Flags, scale: float) -> float:
    return math.log(cube[at[0], at[1], at[2]]) * scale if wanted[0] else np.floor(math.exp(scale)) / 0.0


@helper
def factorial(number: int) -> int:
    return 1 if number < 2 else number * factorial(number - 1)


@kernel
def arrangements(number: int) -> int:
    if number < 0:
        raise ValueError("a negative number")
    return factorial(number)


@kernel
def clipped_squares(row: Singles, cap: float) -> float:
    sums = simd.splat(0.0)
    for at in range(0, len(row), simd.WIDTH):
        values = simd.smaller(simd.load(row, at), simd.splat(np.float32(cap)))
        sums = sums + values * values
    return simd.total(sums)


class Lanes(NamedTuple):
    cost: Floats2
    customer: int


@kernel
def nearest(lanes: Lanes) -> tuple[bool, tuple[int, float]]:
    best = cheapest(lanes.cost[lanes.customer])
    return best.site >= 0, (best.site, best.cost)


@kernel
def shuffle(cube: Floats3, at: Indices, flags: Flags) -> float:
    """Index items, rows and views, from both ends and by several types of integer."""
    plane, row = cube[at[0]], cube[-1, at[1]]
    plane[at[1], at[2]], cube[0, -2, at[-1]] = row[at[2]] + at[0], len(row)
    row[1:][at[2]] += cube[:, 1][1, at[1]] + plane[::2][-1, np.uint8(1)]
    flags[at[0]], at[0] = not flags[-1], plane.size
    return plane[-1].sum()


@helper
def doubled(value, extra=None):
    return 2 * value if extra is None else 2 * value + extra


@kernel
def with_and_without(value: int) -> int:
    return doubled(value) + doubled(value, 1)


@kernel
def loops(start: int, stop: int, step: int, trace: Floats2) -> int:
    """Ranges that are empty, reused or left early, and variables that carry over from the round before."""
    span, total, before, row = range(start, stop), 0, -1, trace[0]
    for outer in span:
        for inner in span:
            if inner > outer:
                break
            total += inner * before
        held, row = row, trace[outer % 2]
        held[outer] += total
        before, start, stop = outer, stop, start
    for at in range(start, stop, step):
        if at == 2:
            continue
        total = total * 3 - at
    for at in range(stop):
        row[at] -= len(row)
    return total


@kernel
def arithmetic(first: float, second: float, whole: int, out: Floats) -> None:
    out[0], out[1], out[2], out[3] = min(first, second), max(first, second), min(whole, first), max(whole, -2)
    out[4], out[5], out[6], out[7] = first < second, first >= second, first == second, first != second
    out[8], out[9], out[10] = int(whole / 2), int(first > whole), min(first, second, 1.0)
    out[11], out[12] = first * second - whole, max(np.int32(whole), np.float32(0.5))


KERNELS = (visit, is_closed, visit_twice, wait_for_stop, pick, arrangements, clipped_squares, nearest)
KERNELS += (shuffle, with_and_without, loops, arithmetic)
