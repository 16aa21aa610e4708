import numpy as np
import pytest

from scnd_kernels.compiler import kernel
from scnd_kernels.simd import (
    WIDTH,
    aligned,
    all_less,
    highest,
    larger,
    load,
    padded,
    smaller,
    splat,
    store,
    total,
    where_less,
)
from scnd_kernels.sites.relaxation import site_values
from scnd_kernels.sites.rows import nearest_total
from scnd_kernels.types import Singles


def every_operation(left: Singles, right: Singles, out: Singles) -> float:
    a, b = load(left, WIDTH), load(right, 0)
    store(out, 0, smaller(a, b))
    store(out, WIDTH, larger(a, b))
    store(out, 2 * WIDTH, where_less(a, b, a * splat(2), b - splat(0.5) + a))
    return (
        total(b)
        + 3 * highest(b)
        + 100 * all_less(b, b + splat(1))
        + 200 * all_less(b, larger(b, splat(0)))
        + 400 * all_less(a, splat(9))
    )


def test_compiled_vectors_match_their_numpy_definitions():
    left, right = np.random.default_rng(0).normal(size=(2, 2 * WIDTH)).astype(np.float32)
    left[WIDTH : WIDTH + 2] = np.inf, np.nan
    compiled, plain = aligned(3 * WIDTH), aligned(3 * WIDTH)
    assert kernel(every_operation)(left, right, compiled) == every_operation(left, right, plain)
    np.testing.assert_array_equal(compiled, plain)
    assert compiled[1] == right[1]  # NaN, which is 0 × "no lane", is never the smaller


def test_rows_start_on_a_cache_line():
    assert {aligned(3, padded(size)).ctypes.data % 64 for size in range(1, 40)} == {0}


@pytest.mark.parametrize("size", [16, 1024, 20_000])
def test_float32_sums_against_float64(size):
    exact = np.random.default_rng(size).uniform(0, 1, (3, size))
    left, right, paid = exact.astype(np.float32)
    true = np.minimum(exact[0], exact[1]).sum()
    assert true * (1 - 2e-4) < nearest_total(left, right) <= true
    expected = [
        np.minimum(0.5 * exact[row] + price * exact[1] - exact[2], 0).sum() for row, price in enumerate((0.25, 0.1))
    ]
    assert site_values((left, right), 0.5, right, (0.25, 0.1), paid) == pytest.approx(expected, rel=1e-5)
