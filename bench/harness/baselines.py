"""The times that others are divided by. Each is measured once per run, and its answers are checked."""

import functools

import numpy as np

from bench.harness import answers, instances
from bench.harness.timing import spread
from bench.peers import milp


@functools.cache
def unit(name, rounds):
    """One HiGHS solve on one thread, with the Balanced weights."""
    network = instances.ladder(name)
    return spread([_checked(name, milp.sweep(network, "HiGHS", ["Balanced"]))[0].seconds for _ in range(rounds)])


@functools.cache
def sweep(name, engine="CBC", rounds=1):
    """The paper's eight weighted solves."""
    network = instances.ladder(name)
    return spread([sum(run.seconds for run in _checked(name, milp.sweep(network, engine))) for _ in range(rounds)])


def _checked(name, runs):
    """Each solve must be optimal: as good as the best known point, and no better than the exact front."""
    known, exact = instances.reference(name)
    for run in runs:
        assert run.optimal
        value, best = run.factors @ run.point, (known @ run.factors).min()
        assert value <= best * (1 + answers.TOLERANCE)
        assert not exact or np.isclose(value, best, rtol=answers.TOLERANCE, atol=0)
    return runs
