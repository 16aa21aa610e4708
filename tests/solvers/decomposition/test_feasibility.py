"""Covering conditions at the edge of what the number of sites allows."""

import highspy
import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.solvers.outcome import Budget
from tests.solvers.decomposition.checks import minimise

WORK = Budget(threads=1, work=300_000_000)


def fewest_sites(reaches, need):
    model = highspy.Highs()
    model.silent()
    opened = [model.addBinary(obj=1) for _ in reaches.T]
    for row in np.unique(reaches, axis=0):
        model.addConstr(model.qsum(opened[site] for site in np.flatnonzero(row)) >= need)
    model.run()
    return round(model.getObjectiveValue())


@pytest.mark.parametrize(("name", "need", "quantile"), [("longest_distance", 1, 0.17), ("backup_distance", 2, 0.35)])
@pytest.mark.parametrize("seed", range(3))
def test_the_fewest_sites_that_cover_do_and_one_less_is_ruled_out_quickly(seed, name, need, quantile):
    network = sf.generate(customers=300, sites=70, max_open=10, seed=seed)
    radius = float(np.quantile(network.distance, quantile))
    fewest = fewest_sites(network.distance <= radius, need)
    for most in (fewest - 1, fewest):
        capped = network.replace(capacity=np.inf, max_open=most, limits={name: radius})
        outcome = minimise(capped, [[1, 0, 0]], 0.05, WORK)
        assert outcome.status == "proven" and len(outcome.designs) == (most == fewest)
        assert all(design.feasible for design in outcome.designs)
