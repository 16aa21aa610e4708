"""Large scratch arrays that are used again. A short search would spend a tenth of its time on first touching them."""

import weakref
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

_BLOCK = 17 << 20  # bytes; of a block, only the pages that have been touched take memory
_LEAST = 1 << 19  # bytes, below which the allocator keeps memory at hand by itself
_KEPT = 4  # blocks

_idle: list[NDArray[np.uint8]] = []


def scratch(size: int, dtype: DTypeLike) -> NDArray[Any]:
    """Like `np.empty`. Whoever uses a part of the array must hold on to the array itself."""
    if not _LEAST <= size * np.dtype(dtype).itemsize <= _BLOCK:
        return np.empty(size, dtype)
    try:
        block = _idle.pop()
    except IndexError:
        block = np.empty(_BLOCK, np.uint8)
    array = block.view(dtype)[:size]
    weakref.finalize(array, _give_back, block).atexit = False
    return array


def _give_back(block: NDArray[np.uint8]) -> None:
    if len(_idle) < _KEPT:
        _idle.append(block)
