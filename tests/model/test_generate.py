import numpy as np
import pytest

import scnd_fast as sf
from tests.support import feasible_points


def test_the_seed_decides():
    first, again, other = (sf.generate(customers=30, sites=6, max_open=3, seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert not np.array_equal(first.distance, other.distance)


@pytest.mark.parametrize("tightness", [0.1, 0.65, 0.98, 1])
@pytest.mark.parametrize("max_open", [1, 5, None])
def test_tightness_is_demand_over_the_largest_capacities(tightness, max_open):
    network = sf.generate(customers=100, sites=20, max_open=max_open, tightness=tightness)
    held = np.sort(network.capacity)[-network.most_open :].sum()
    assert network.demand.sum() / held == pytest.approx(tightness, rel=1e-3)


def test_even_the_tightest_networks_are_feasible():
    for seed in range(60):
        size = {"customers": 1 + seed % 6, "sites": 1 + seed % 5, "max_open": 1 + seed % 4}
        assert len(feasible_points(sf.generate(**size, seed=seed, tightness=[1, 0.98][seed // 30]))), seed


def test_clustered_customers_crowd_together():
    def occupied(layout):
        xy = sf.generate(customers=100, sites=5, layout=layout).customer_xy
        assert xy.min() >= 0 and xy.max() <= 100
        return len(np.unique(xy // 12.5, axis=0))

    assert occupied("clustered") < 0.7 * occupied("uniform")


def test_the_objectives_pull_apart():
    front = sf.pareto_front(sf.generate(customers=100, sites=20, max_open=5, seed=1))
    assert len(set(front.objectives.argmin(axis=0))) == 3


@pytest.mark.parametrize(
    "wrong",
    [{"customers": 0}, {"sites": 10**9}, {"seed": -1}, {"layout": "ring"}, {"tightness": 1.02}, {"tightness": 0}],
)
def test_bad_parameters(wrong):
    with pytest.raises(sf.InputError, match=next(iter(wrong))):
        sf.generate(**{"customers": 5, "sites": 3} | wrong)
