"""Vector passes over rows of lane values, one value per customer."""

from scnd_kernels.compiler import inline
from scnd_kernels.simd import WIDTH, load, smaller, splat, store, total
from scnd_kernels.tolerance import SINGLE
from scnd_kernels.types import Floats, Singles, Singles3


@inline
def sum_error(row: Singles) -> float:
    """The most by which a float32 sum over a row of same-signed terms, each a few operations deep, can be off."""
    return (len(row) // WIDTH + 24) * SINGLE


@inline
def nearest_total(left: Singles, right: Singles) -> float:
    """A lower bound on the sum of the smaller of each pair."""
    sums = splat(0)
    for at in range(0, len(left), WIDTH):
        sums = sums + smaller(load(left, at), load(right, at))
    return total(sums) * (1 - sum_error(left))


@inline
def keep_nearest(left: Singles, right: Singles, out: Singles) -> None:
    for at in range(0, len(left), WIDTH):
        store(out, at, smaller(load(left, at), load(right, at)))


@inline
def row_total(row: Singles) -> float:
    sums = splat(0)
    for at in range(0, len(row), WIDTH):
        sums = sums + load(row, at)
    return total(sums)


@inline
def row_product(left: Singles, right: Singles) -> float:
    sums = splat(0)
    for at in range(0, len(left), WIDTH):
        sums = sums + load(left, at) * load(right, at)
    return total(sums)


@inline
def copy_row(source: Singles, target: Singles) -> None:
    for at in range(0, len(source), WIDTH):
        store(target, at, load(source, at))


@inline
def blend(lanes: Singles3, site: int, factors: Floats, out: Singles) -> None:
    """Write a site's rows, weighted by `factors`. An unusable lane gives inf or NaN: less than nothing."""
    for layer in range(len(factors)):
        row, factor = lanes[layer, site], splat(factors[layer])
        for at in range(0, len(out), WIDTH):
            store(out, at, factor * load(row, at) + (load(out, at) if layer else splat(0)))
