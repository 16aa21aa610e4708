"""Compare the native engine with brute force, under a forced strategy."""

from contextlib import ExitStack
from unittest import mock

import numpy as np
import pytest

from scnd_fast.solvers import plan, search
from scnd_fast.solvers.outcome import Budget
from scnd_kernels.assignment.exact import enumeration
from tests.support import NAMES, covers, non_dominated

MIXES = ([1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 2, 0], [0.3, 0.2, 0.5])


def minimise(network, rows, eps, budget, strategy=None):
    """Each of `rows` weighs the standard objectives. A forced master is used wherever it can solve the problem."""
    goals = [{name: float(weight) for name, weight in zip(NAMES, row, strict=True) if weight} for row in rows]

    def forced(*, scans, packs, **others):
        return strategy if {"scan": scans, "knapsack_tree": packs}.get(strategy) else "boxes"

    with ExitStack() as patches:
        patches.enter_context(mock.patch.object(plan, "RACE_LANES", 0))  # HiGHS would join in on a slow machine
        if strategy is not None:
            patches.enter_context(mock.patch.object(plan, "master_for", forced))
            patches.enter_context(mock.patch.object(plan, "TINY_CUSTOMERS", 0))
        if strategy == "boxes":  # in each set too
            patches.enter_context(mock.patch.object(enumeration, "MOST_CUSTOMERS", 0))
        return search.minimise(network, goals, eps, budget, ties="exact")


def check_against(network, points, rows, eps=0.0, strategy=None, budget=None):
    """`points` are all feasible objectives, or at least all non-dominated ones."""
    rows = np.array(rows, dtype=float)
    outcome = minimise(network, rows, eps, budget or Budget(threads=1), strategy=strategy)
    assert outcome.status == "proven" and outcome.eps <= eps
    assert bool(outcome.designs) == bool(len(points))
    if not len(points):
        return outcome
    assert [design.violations for design in outcome.designs if design.violations] == []
    found = np.array([design.objectives for design in outcome.designs])
    front = non_dominated(points @ rows.T)
    assert covers(found @ rows.T, front, eps)
    assert len(non_dominated(found @ rows.T)) == len(found)
    if eps == 0:
        assert len(found) == len(front)
        assert covers(front, found @ rows.T, 0) and covers(found @ rows.T, front, 0)
        for point in found:  # no tie was settled for a dominated design
            better = points[(points <= point * (1 + 1e-12)).all(axis=1)]
            assert better == pytest.approx(np.broadcast_to(point, better.shape), rel=1e-7)
    return outcome
