"""Array chores, without allocation."""

from typing import Any

from numpy.typing import NDArray

from scnd_kernels.compiler import helper, inline
from scnd_kernels.types import Floats, Indices


@inline
def copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inline
def fill(target: NDArray[Any], value: float) -> None:
    for index in range(len(target)):
        target[index] = value


@inline
def total(values: Floats) -> float:
    result = 0.0
    for value in values:
        result += value
    return result


@inline
def dot(left: Floats, right: Floats) -> float:
    result = 0.0
    for index in range(len(left)):
        result += left[index] * right[index]
    return result


@helper
def sort_by(keys: Floats, items: Indices, count: int) -> None:
    """Order `items[:count]` by rising `keys[item]`. Shell sort: quick on short and on nearly sorted lists."""
    gap = 1
    while gap * 9 < count:
        gap = gap * 3 + 1
    while gap > 0:
        for index in range(gap, count):
            item = items[index]
            key, at = keys[item], index
            while at >= gap and keys[items[at - gap]] > key:
                items[at] = items[at - gap]
                at -= gap
            items[at] = item
        gap //= 3


@inline
def rank_by(keys: Floats, items: Indices, count: int) -> None:
    """Write the numbers below `count` to `items`, by rising key."""
    for index in range(count):
        items[index] = index
    sort_by(keys, items, count)
