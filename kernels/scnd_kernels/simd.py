"""Sixteen float32 values at a time, for kernels.

LLVM maps the type onto whatever vector registers the machine has. Spelling the vectors out fixes the order of
every sum, so a rounding error can be bounded without fast-math. Each function's body is its definition in NumPy,
which runs when the JIT is off; compiler/backend/vectors.py has its instructions.
Arrays are C-ordered float32, with rows padded to a multiple of `WIDTH`.
"""

import math
from typing import Any

import numpy as np

from scnd_kernels.types import Singles

WIDTH = 16


def padded(size: int) -> int:
    """Round up to a multiple of `WIDTH`."""
    return -(-size // WIDTH) * WIDTH


def aligned(*shape: int, fill: float = 0.0) -> Singles:
    """Allocate on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    raw = np.full(size + WIDTH, fill, dtype=np.float32)
    start = -raw.__array_interface__["data"][0] % 64 // 4
    return raw[start : start + size].reshape(shape)


def load(row: Singles, at: int) -> Singles:
    return row[at : at + WIDTH].copy()


def store(row: Singles, at: int, vector: Singles) -> None:
    row[at : at + WIDTH] = vector


def splat(value: Any) -> Singles:
    """Sixteen copies of a number."""
    return np.full(WIDTH, value, dtype=np.float32)


def smaller(left: Singles, right: Singles) -> Singles:
    return np.where(left < right, left, right)


def larger(left: Singles, right: Singles) -> Singles:
    return np.where(left > right, left, right)


def where_less(left: Singles, right: Singles, then: Singles, otherwise: Singles) -> Singles:
    return np.where(left < right, then, otherwise)


def all_less(left: Singles, right: Singles) -> bool:
    return bool((left < right).all())


def total(vector: Singles) -> float:
    """The sum of the sixteen values, by four rounds of pairwise float32 additions."""
    for half in (8, 4, 2, 1):
        vector = vector[:half] + vector[half:]
    return float(vector[0])


def highest(vector: Singles) -> float:
    """The largest of the sixteen values, none of which may be NaN."""
    return float(vector.max())
