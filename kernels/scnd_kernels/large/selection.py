"""Partial sorting, and random numbers."""

from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.types import Floats, Indices

_MULTIPLIER, _MODULUS = 48_271, 2**31 - 1  # Park and Miller's generator


class Random(Struct):
    state: int


@inline
def uniform(random: Random) -> float:
    """Return a number strictly between 0 and 1."""
    random.state = random.state * _MULTIPLIER % _MODULUS
    return random.state * (1 / _MODULUS)


@inline
def below(random: Random, count: int) -> int:
    return int(uniform(random) * count)


@inline
def widened(index: int) -> int:
    """As 64 bits, so that a function that takes it is compiled only once."""
    return index + 0


@helper
def partition(keys: Floats, tags: Indices, low: int, high: int) -> int:
    """Reorder two or more entries, and return a place inside them before which no key is above any from there on."""
    first, middle, last = keys[low], keys[(low + high) // 2], keys[high - 1]
    pivot = max(min(first, middle), min(max(first, middle), last))
    left, right = low, high - 1
    while left <= right:
        while keys[left] < pivot:
            left += 1
        while keys[right] > pivot:
            right -= 1
        if left <= right:
            keys[left], keys[right] = keys[right], keys[left]
            tags[left], tags[right] = tags[right], tags[left]
            left, right = left + 1, right - 1
    return min(left, high - 1)


@helper
def select(keys: Floats, tags: Indices, count: int, wanted: int) -> None:
    """Move the `wanted` lowest of the first `count` keys to the front, with their tags. No key may be NaN."""
    low, high = 0, count
    while low < wanted < high:
        split = partition(keys, tags, low, high)
        if split <= wanted:
            low = split
        else:
            high = split


@helper
def sort(keys: Floats, tags: Indices, count: int) -> None:
    """Shell's method: the lists are short."""
    gap = count // 3 + 1
    while True:
        for at in range(gap, count):
            key, tag, place = keys[at], tags[at], at
            while place >= gap and keys[place - gap] > key:
                keys[place], tags[place] = keys[place - gap], tags[place - gap]
                place -= gap
            keys[place], tags[place] = key, tag
        if gap == 1:
            return
        gap = gap // 3 + 1 if gap > 2 else 1
