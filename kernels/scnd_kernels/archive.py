"""The designs found so far, and the part of objective space that they cover.

A design's *shadow* is its point divided by 1 + eps. A point is *covered* if it is at least some shadow in every
row; nothing covered needs to be found. A cap is a shadow that is 0 in every other row.
"""

from typing import NamedTuple

import numpy as np

from scnd_kernels.arrays import copy, fill
from scnd_kernels.jit import brief_kernel, helper, inline
from scnd_kernels.problem import FREE, OPEN, Floats, Indices, Ints, Net, States
from scnd_kernels.simd import Singles
from scnd_kernels.tolerance import EQUAL
from scnd_kernels.units import tightened


class Designs(NamedTuple):
    points: Floats  # (room, K)
    members: States  # (room, n)
    assignments: Indices  # (room, m)
    prices: Singles  # (room, n), as in `Sets`: where the prices of neighbouring sets start
    size: Ints  # (1,)


def empty_designs(room: int, net: Net) -> Designs:
    rows, sites = net.fixed.shape
    return Designs(
        np.empty((room, rows)),
        np.empty((room, sites), np.int8),
        np.empty((room, len(net.demand)), np.int32),
        np.empty((room, sites), np.float32),
        np.zeros(1, np.int64),
    )


@helper
def record(net: Net, finds: Designs, states: States, assignment: Indices, prices: Floats) -> None:
    """Append an assignment to the sites that are OPEN in `states`, less the idle ones that may close."""
    at = finds.size[0]
    members, point = finds.members[at], finds.points[at]
    fill(members, FREE)
    fill(point, 0.0)
    copy(assignment, finds.assignments[at])
    for layer in range(len(net.lanes)):
        total = 0.0
        for customer, site in enumerate(assignment):
            total += net.lanes[layer, site, customer]
            members[site] = OPEN
        for row in range(len(point)):
            point[row] += net.rates[row, layer] * total
    count = 0
    for site in range(len(members)):
        finds.prices[at, site] = prices[site] * net.total_demand
        if net.states[site] == OPEN:
            members[site] = OPEN
        count += int(members[site] == OPEN)
    for site in range(len(members)):
        if count < net.min_open and states[site] == OPEN and members[site] != OPEN:
            members[site] = OPEN
            count += 1
        if members[site] == OPEN:
            for row in range(len(point)):
                point[row] += net.fixed[row, site]
    finds.size[0] += 1


@brief_kernel
def merge(archive: Designs, finds: Designs, caps: Floats, objectives: int) -> int:
    """Admit each find that is under the caps and not dominated in the first `objectives` rows; count them.

    A design leaves only for one that dominates it, so what is covered stays covered. The archive must have room.
    """
    admitted = 0
    for find in range(finds.size[0]):
        point, wanted = finds.points[find], True
        for row in range(len(caps)):
            wanted &= point[row] < caps[row]
        for held in range(archive.size[0]):
            # A hair under EQUAL, so that rounding never rejects a point that no shadow covers.
            if _no_worse(archive.points[held], point, objectives, 0.99 * EQUAL):
                wanted = False
                break
        if not wanted:
            continue
        for held in range(archive.size[0] - 1, -1, -1):
            if _no_worse(point, archive.points[held], objectives, EQUAL):
                archive.size[0] -= 1
                _move(archive, archive.size[0], archive, held)
        _move(finds, find, archive, archive.size[0])
        archive.size[0] += 1
        admitted += 1
    return admitted


@inline
def _no_worse(point: Floats, other: Floats, objectives: int, tolerance: float) -> bool:
    row = 0
    while row < objectives and point[row] <= other[row] * (1 + tolerance):
        row += 1
    return row == objectives


@inline
def _move(source: Designs, at: int, target: Designs, to: int) -> None:
    copy(source.points[at], target.points[to])
    copy(source.members[at], target.members[to])
    copy(source.assignments[at], target.assignments[to])
    copy(source.prices[at], target.prices[to])


@inline
def covered_from(shadow: Floats, factors: Floats, fixed: Floats, rates: Floats) -> float:
    """With one layer: the lane total from which `shadow × factors` covers a set with these fixed terms."""
    total = -np.inf
    for row in range(len(fixed)):
        missing = shadow[row] * factors[row] - fixed[row]
        if missing > 0:  # a rate of 0 gives inf: no lane total makes up for it
            total = max(total, missing / rates[row, 0])
    return total


@inline
def cutoff(shadows: Floats, fixed: Floats, rates: Floats) -> float:
    """With one layer: a set with these fixed terms matters only if its lane total can be below this."""
    least = np.inf
    for shadow in range(len(shadows)):
        row = 0
        while row < len(fixed) and (
            shadows[shadow, row] <= fixed[row] or shadows[shadow, row] - fixed[row] < least * rates[row, 0]
        ):
            row += 1
        if row == len(fixed):
            least = 0.0
            for row in range(len(fixed)):
                if shadows[shadow, row] > fixed[row]:
                    least = max(least, (shadows[shadow, row] - fixed[row]) / rates[row, 0])
    return least


@brief_kernel
def cutoffs(net: Net, shadows: Floats, members: States, unit: float, fixed: Floats, out: Floats) -> None:
    """Write the cutoff of each set in `members`. `fixed` (K,) is scratch."""
    for index in range(len(members)):
        fixed_terms(net, members[index], fixed)
        out[index] = tightened(min(cutoff(shadows, fixed, net.rates), net.ceiling), unit)


@inline
def fixed_terms(net: Net, states: States, fixed: Floats) -> None:
    """Write each row's sum over the sites that are OPEN in `states`."""
    fill(fixed, 0.0)
    for site in range(len(states)):
        if states[site] == OPEN:
            for row in range(len(fixed)):
                fixed[row] += net.fixed[row, site]


@inline
def covering(shadows: Floats, point: Floats, hint: int) -> int:
    """Return a shadow that covers the point, or -1. Tries `hint` first, as neighbours tend to share one."""
    shadow = hint
    for _ in range(len(shadows)):
        inside = True
        for row in range(len(point)):
            inside &= shadows[shadow, row] <= point[row]
        if inside:
            return shadow
        shadow = shadow + 1 if shadow + 1 < len(shadows) else 0
    return -1
