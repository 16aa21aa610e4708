"""Compare the native engine with brute force, under a forced strategy."""

import numpy as np
import pytest

from scnd_fast.solvers.native.conventions import Limits
from scnd_fast.solvers.native.engine import minimise
from tests.support import covers, non_dominated

MIXES = ([1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 2, 0], [0.3, 0.2, 0.5])


def check_against(network, points, rows, eps=0.0, strategy=None, limits=None):
    """`points` are all feasible objectives, or at least all non-dominated ones."""
    rows = np.array(rows, dtype=float)
    outcome = minimise(network, rows, eps, limits or Limits(threads=1), strategy=strategy)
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
