"""What a scope asks of the sets of sites, as the table of conditions that the kernels take."""

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.scope import Scope
from scnd_kernels.conditions import least_subsets
from scnd_kernels.simd import aligned, padded
from scnd_kernels.types import Singles, Singles2

_IMPLIED_COVERS = 256  # the most conditions that only repeat what the lanes say; more cost a pass more than they give


def conditions_of(scope: Scope, banning: bool) -> tuple[Singles2, Singles]:
    """A customer with few lanes needs one of their sites. Saying so outright gives a far better covering bound."""
    parts = [(_least(marks, len(marks)), need) for marks, need in scope.covers]
    parts += [(-marks[None].astype(np.int8), -1) for marks in scope.groups]
    if banning:
        few = scope.usable.sum(axis=1) <= np.count_nonzero(scope.usable.any(axis=0)) / 2
        parts += [(_least(scope.usable[few], _IMPLIED_COVERS), 1)] if few.any() else []
    table, at = aligned(len(scope.capacity) + 1, padded(sum(len(marks) for marks, _ in parts))), 0
    for marks, need in parts:
        table[:-1, at : at + len(marks)], table[-1, at : at + len(marks)] = marks.T, need
        at += len(marks)
    return table[:-1], table[-1]


def _least(marks: NDArray[np.bool_], most: int) -> NDArray[np.int8]:
    """Return up to `most` of the rows, the smallest first, less those that hold another and so follow from it."""
    bits = np.zeros((len(marks), -(-marks.shape[1] // 64) * 8), np.uint8)
    bits[:, : -(-marks.shape[1] // 8)] = np.packbits(marks, axis=1)
    order = np.argsort(marks.sum(axis=1), kind="stable").astype(np.int32)
    return marks[order[: least_subsets(bits.view(np.int64), order, most)]].astype(np.int8)
