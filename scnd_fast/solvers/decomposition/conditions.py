"""What a structure asks of the sets of sites, as the table of conditions that the kernels take."""

import math

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.structure import Structure
from scnd_fast.solvers.decomposition.layers import has_dummy, usable_lanes
from scnd_kernels.conditions import least_subsets
from scnd_kernels.simd import aligned, padded
from scnd_kernels.types import Singles, Singles2

_IMPLIED_COVERS = 256
"""At most so many conditions only repeat what the lanes say. More would cost a pass more than they give."""


def conditions_of(structure: Structure) -> tuple[Singles2, Singles]:
    """A customer with few lanes needs one of their sites. Saying so outright gives a far better covering bound.

    Rows with other factors than -1, 0 and 1 are left to the subproblem.
    """
    sites, parts = len(structure.states), []
    for factors, least in (rows for rows in structure.site_rows if rows.counts_sites):
        need = math.ceil(min(max(least, -sites), sites + 1))
        parts.append((_least(factors > 0, len(factors)) if factors.min(initial=0) == 0 else factors, need))
    usable = usable_lanes(structure)
    if usable is not structure.network.usable or not structure.network.unrestricted:
        few = (usable.sum(axis=1) <= np.count_nonzero(usable.any(axis=0)) / 2) & ~structure.optional
        parts += [(_least(usable[few], _IMPLIED_COVERS), 1)] if few.any() else []
    table, at = aligned(sites + has_dummy(structure) + 1, padded(sum(len(marks) for marks, _ in parts))), 0
    for marks, need in parts:
        table[:sites, at : at + len(marks)], table[-1, at : at + len(marks)] = marks.T, need
        at += len(marks)
    return table[:-1], table[-1]


def _least(marks: NDArray[np.bool_], most: int) -> NDArray[np.int8]:
    """Return up to `most` of the rows, the smallest first, less those that hold another and so follow from it."""
    bits = np.zeros((len(marks), -(-marks.shape[1] // 64) * 8), np.uint8)
    bits[:, : -(-marks.shape[1] // 8)] = np.packbits(marks, axis=1)
    order = np.argsort(marks.sum(axis=1), kind="stable").astype(np.int32)
    return marks[order[: least_subsets(bits.view(np.int64), order, most)]].astype(np.int8)
