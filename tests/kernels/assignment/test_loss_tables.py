"""The tables of nearly full sites, run as plain Python against every subset of flips."""

import itertools

import numpy as np
import pytest

from scnd_kernels.assignment.bounds import loss_tables as kernel

IMPOSSIBLE = 1000.0


def build(freed, losses, price, waste, *, leeway=500.0, longest=None):
    tables = kernel.new_loss_tables(len(freed) + 1)
    kernel.choose_grid(tables, np.abs(freed))
    kernel.clear(tables, len(freed) + 1)
    tables.longest = longest or tables.longest
    tables.centre, tables.leeway = 0.0, leeway
    kernel.start_table(tables, 0, price, waste, IMPOSSIBLE)
    for table, flip in enumerate(zip(freed, losses, strict=True)):
        kernel.extend(tables, table, table + 1, *flip)
    return tables


def least_loss(freed, losses, price, waste, residue):
    picks = np.array(list(itertools.product((0, 1), repeat=len(freed))))
    empty = residue + picks @ freed
    return (picks @ losses + price * empty)[(empty >= 0) & (empty <= waste)].min(initial=IMPOSSIBLE)


def random_site(seed, unit):
    rng = np.random.default_rng(seed)
    freed = rng.integers(-30, 31, 7) * unit
    return freed, rng.uniform(0, 3, 7), rng.choice([0, 0.2]) / unit, rng.choice([0, 3, 40, np.inf]) * unit


@pytest.mark.parametrize("seed", range(20))
def test_small_whole_demands_are_exact(seed):
    site = random_site(seed, 1.0)
    tables = build(*site)
    for residue in range(-130, 170, 3):
        assert kernel.look_up(tables, 7, residue) == pytest.approx(least_loss(*site, residue), rel=1e-6)


@pytest.mark.parametrize("options", [{}, {"longest": 20}, {"leeway": 2.0}])
@pytest.mark.parametrize("unit", [1.0, 0.37, 1e-6, 12345.0])
@pytest.mark.parametrize("seed", range(8))
def test_a_blurred_or_trimmed_table_never_overstates_a_loss_that_matters(seed, unit, options):
    site = random_site(seed, unit)
    tables, useful = build(*site, **options), 0
    for residue in (np.arange(-130, 170, 3) + 1e-9) * unit:
        bound = kernel.look_up(tables, 7, residue) * kernel.rounding(7)
        assert min(bound, tables.leeway) <= least_loss(*site[:3], site[3] + 1e-8 * unit, residue)
        useful += bound > 0
    assert useful
    assert tables.used <= 8 * tables.longest
