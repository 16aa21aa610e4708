import numpy as np
import pytest

from scnd_kernels.units import common_unit, tightened


@pytest.mark.parametrize("unit", [1, 6, 0.1, 0.025, 1e-6, 1e7])
def test_common_unit_is_the_greatest_common_divisor(unit):
    counts = np.random.default_rng(0).integers(0, 500, 30) * 3
    assert common_unit(np.append(counts * unit, np.inf)) == pytest.approx(np.gcd.reduce(counts) * unit)


@pytest.mark.parametrize("values", [[np.pi, 1], [1e-12, 2e-12], [0, 0], [1e20, 1], [1 + 1e-12, 2]])
def test_no_unit(values):
    assert common_unit(np.array(values, float)) == 0


@pytest.mark.parametrize("limit", [0.01, 0.25, 0.2500001, 7.4, 7.5])
def test_a_tightened_limit_keeps_exactly_the_same_multiples(limit):
    multiples, tight = np.arange(40) * 0.25, tightened(limit, 0.25)
    assert ((multiples < tight) == (multiples < limit)).all()
    assert tight - multiples[multiples < limit].max() < 1e-3
