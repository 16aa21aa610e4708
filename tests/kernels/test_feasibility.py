"""The gate's kernel against the same rules in plain NumPy."""

import numpy as np
import pytest

from scnd_kernels.feasibility import Rules, first_in_doubt

CUSTOMERS, SITES, CASES = 5, 4, 2


def drawn_rules(rng, whole):
    least = np.array([rng.uniform(-9, 2, SITES), *np.full((2, SITES), -np.inf)])
    most = np.array([*rng.uniform(4, 14, (2, SITES)), np.full(SITES, np.inf)])
    return Rules(
        usable=rng.random((CUSTOMERS, SITES)) < 0.97, optional=rng.random(CUSTOMERS) < 0.5,
        states=rng.choice([-1, 0, 1], SITES, p=[0.05, 0.85, 0.1]).astype(np.int8), min_open=2, max_open=3, whole=whole,
        factors=rng.uniform(-1, 2, (1, SITES)), least_sums=np.zeros(1), need=rng.uniform(0, 3, (CASES, 3, CUSTOMERS)),
        least=least, most=most, is_variance=np.array([False, False, True]), is_open=np.empty(SITES, bool),
        loads=np.empty((3, SITES)), served=np.empty(CUSTOMERS),
    )  # fmt: skip


def holds(rules, is_open, shares):
    """`shares` is cases × customers × sites."""
    loads, served = rules.need @ shares, shares.sum(axis=2)
    loads[:, 1] += np.sqrt(loads[:, 2])
    return all(
        np.all(test)
        for test in (
            2 <= is_open.sum() <= 3 and (rules.states != np.where(is_open, -1, 1)),
            rules.factors @ is_open >= 0,
            (shares == 0) | (rules.usable & is_open),
            (served == 1) | (rules.optional & (served < 1)),
            (loads <= rules.most) & ((loads >= rules.least) | ~is_open),
        )
    )


@pytest.mark.parametrize("whole", [True, False])
def test_the_first_design_that_breaks_a_rule_is_found(whole):
    rng, answers = np.random.default_rng(0), set()
    for _ in range(600):
        rules, is_open = drawn_rules(rng, whole), rng.random((3, SITES)) < 0.65
        odds = np.column_stack([is_open + 0.005, np.full(3, 0.04)])
        picks = np.array([rng.choice(SITES + 1, (2 - whole, CASES, CUSTOMERS), p=row / row.sum()) for row in odds])
        shares = np.eye(SITES + 1)[picks].mean(axis=1)[..., :SITES]
        designs, cases, customers, sites = np.nonzero(shares)
        ends = np.cumsum(np.bincount(designs * CASES + cases, minlength=3 * CASES))
        legs = ends, customers.copy(), sites.copy(), shares[shares > 0]
        if whole:
            legs = ends[:0], ends[:0], np.where(picks < SITES, picks, -1).ravel(), np.empty(0)
        expected = [*(holds(rules, *design) for design in zip(is_open, shares, strict=True)), False].index(False)
        assert first_in_doubt(rules, is_open.sum(axis=1), np.nonzero(is_open)[1].copy(), *legs) == expected
        answers.add(expected)
    assert answers >= {0, 1, 2}
