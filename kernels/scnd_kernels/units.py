"""Values that are all multiples of one unit: their sums skip everything between, which sharpens bounds."""

import numpy as np

from scnd_kernels.compiler import brief_kernel, inline
from scnd_kernels.tolerance import LAST_DIGITS, MOST_UNITS, UNIT_MARGIN
from scnd_kernels.types import Floats


@brief_kernel
def common_unit(values: Floats) -> float:
    """Return the largest decimal that divides every finite value, or 0 if there is none of up to nine places."""
    scale = 1.0
    for _ in range(10):
        divisor = 0
        for value in values:
            if value == np.inf:
                continue
            whole = np.floor(abs(value) * scale + 0.5)
            if whole > 1e13 or abs(abs(value) * scale - whole) > whole * LAST_DIGITS:
                divisor = -1
                break
            rest = int(whole)
            while divisor != 1 and rest:
                divisor, rest = rest, divisor % rest
        if divisor >= 0:
            return divisor / scale
        scale *= 10
    return 0.0


@inline
def tightened(limit: float, unit: float) -> float:
    """Lower a strict limit as far as it can go while every multiple of `unit` below it stays below it."""
    if unit > 0 and 0 < limit < unit * MOST_UNITS:
        return min(limit, (np.ceil(limit / unit) - 1 + UNIT_MARGIN) * unit)
    return limit
