import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.model.continuum import CONTINUUM_EPS, is_continuum

SPLIT = sf.Instance(distance=[[100, 101]], demand=10, cost_rate=1, emission_rate=0.5, split=True)
PULLED = SPLIT.replace(handling_emissions=[1, 0])
MILLS = {"distance": [[1, 2], [2, 1]], "cost_rate": 1, "emission_rate": 2}


@pytest.mark.parametrize(
    ("network", "objectives", "expected"),
    [
        (SPLIT, "cost emissions dissatisfaction", False),
        (SPLIT, "cost largest_site_share", True),
        (PULLED, "cost emissions", True),
        (PULLED, "emissions sites_open longest_distance", False),
        (PULLED.replace(split=False), "cost emissions", False),
        (SPLIT.replace(shortage_cost=500), "cost unserved_share", True),
        (SPLIT.replace(split=False, plants=sf.Plants(**MILLS)), "cost emissions largest_site_share", False),
        (SPLIT.replace(split=False, plants=sf.Plants(**MILLS, unit_cost=[1, 0])), "cost emissions", True),
    ],
)
def test_only_objectives_that_pull_flows_apart_make_one(network, objectives, expected):
    assert is_continuum(network, objectives.split()) == expected


def test_it_is_proven_to_a_thousandth():
    front = sf.pareto_front(PULLED, objectives=["cost", "emissions"])
    assert (front.status, front.eps) == ("proven", CONTINUUM_EPS)
    for share in np.linspace(0, 1, 101):
        point = np.array([1000 + 10 * share, 510 - 5 * share])
        assert (front.values <= point * (1 + CONTINUUM_EPS + 1e-8)).all(axis=1).any()


def test_a_front_of_separate_points_stays_exact():
    front = sf.pareto_front(SPLIT.replace(fixed_cost=[50, 0]))
    assert (front.eps, front.objectives.tolist()) == (0, [[1010, 505, 1010], [1050, 500, 1000]])
