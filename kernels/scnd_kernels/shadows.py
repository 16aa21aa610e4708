"""The part of objective space that the designs found so far cover.

A design's *shadow* is its point divided by 1 + eps. A point is *covered* if it is at least some shadow in every
row; nothing covered needs to be found. A cap is a shadow that is -inf in every other row.
"""

import numpy as np

from scnd_kernels.archive import Designs
from scnd_kernels.compiler import Struct, brief_kernel, inline, kernel
from scnd_kernels.network import CEILING, Net, fixed_terms
from scnd_kernels.types import Floats, Floats2, States2
from scnd_kernels.units import tightened


class Target(Struct):
    """What is to be proven."""

    shrink: float  # 1 / (1 + eps)
    factors: Floats  # (K,), that turn a point into its shadow: `shrink`, and 0 in the rows that are only capped
    caps: Floats  # (K,), strict


@brief_kernel
def write_shadows(archive: Designs, factors: Floats, caps: Floats, out: Floats2) -> None:
    """Write the archive's shadows and then, if `out` has K more rows, those of the caps."""
    for row in range(len(factors)):
        for held in range(archive.size):
            out[held, row] = archive.points[row, held] * factors[row]
        for cap in range(len(out) - archive.size):
            out[archive.size + cap, row] = caps[row] if cap == row else -np.inf


@inline
def covering(shadows: Floats2, point: Floats, hint: int) -> int:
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


@inline
def cutoff(net: Net, shadows: Floats2, fixed: Floats) -> float:
    """With one layer: a set with these fixed terms matters only if its lane total can be below this."""
    least, rate = CEILING, net.rate
    for shadow in range(len(shadows)):
        row = 0
        while row < len(fixed) and (
            shadows[shadow, row] <= fixed[row] or shadows[shadow, row] - fixed[row] < least * rate[row]
        ):
            row += 1
        if row == len(fixed):
            least = 0.0
            for row in range(len(fixed)):
                if shadows[shadow, row] > fixed[row]:
                    least = max(least, (shadows[shadow, row] - fixed[row]) / rate[row])
    return least


@brief_kernel
def capped_from(net: Net, caps: Floats, fixed: Floats) -> float:
    """With one layer: the lane total from which a set with these fixed terms breaks a cap."""
    total = np.inf
    for row in range(len(fixed)):
        total = min(total, (caps[row] - fixed[row]) / net.rate[row] if caps[row] > fixed[row] else 0.0)
    return total


@brief_kernel
def cutoffs(net: Net, shadows: Floats2, members: States2, fixed: Floats, out: Floats) -> None:
    """Write the cutoff of each set in `members`. `fixed` (K,) is scratch."""
    for index in range(len(members)):
        fixed_terms(net, members[index], fixed)
        out[index] = tightened(cutoff(net, shadows, fixed), net.units[0])


@brief_kernel
def set_points(net: Net, members: States2, totals: Floats, out: Floats2) -> None:
    """With one layer: write each set's point, given its lane total."""
    for index in range(len(members)):
        fixed_terms(net, members[index], out[index])
        for row in range(len(net.rate)):
            out[index, row] += net.rate[row] * totals[index]


@kernel
def worst_gap(held: Floats2, points: Floats2) -> float:
    """Return the least eps with which the rows of `held` cover every row of `points`."""
    worst, hint = 1.0, 0
    for point in range(len(points)):
        least, design = np.inf, hint
        for _ in range(len(held)):
            ratio = 1.0
            for row in range(held.shape[1]):
                if held[design, row] > points[point, row]:
                    ratio = max(ratio, held[design, row] / max(points[point, row], 0.0))
            least = min(least, ratio)
            if least <= worst:
                hint = design
                break
            design = design + 1 if design + 1 < len(held) else 0
        worst = max(worst, least)
    return worst - 1
