import re

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.solvers.infeasibility import check_feasible, explain
from tests.support import NAMES, feasible_points, random_network

NETWORK = sf.Instance(
    distance=[[1, 5, 9], [5, 1, 9], [9, 5, 2]], demand=[6, 6, 6], capacity=[20, 10, 8], cost_rate=1, emission_rate=1
)
CANDIDATE = "candidate"


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"demand": [1, 21, 1]}, r"'C1' has a demand of 21, which exceeds every capacity \(the largest is 20\)"),
        ({"demand": [1, 11, 1], "max_distance": 2}, r"'C1' .* every site that may serve it \(the largest is 10\)"),
        ({"max_distance": 1.5}, "'C2' has no site within max_distance 1.5; .* 'DC2', at 2"),
        ({"allowed": [[1, 1, 1], [0, 0, 0], [1, 1, 1]]}, "'C1' has no allowed lane"),
        ({"allowed": np.eye(3), "status": [CANDIDATE, "closed", CANDIDATE]}, "'C1' has lanes only to closed sites"),
        ({"demand": 11, "max_open": 2}, "the 2 largest sites hold 30 against a total demand of 33; .* least 3 sites"),
        ({"demand": 13}, "all sites together hold 38 against a total demand of 39"),
        ({"demand": 13, "max_open": 1}, "the largest site holds 20 .* all sites together hold only 38"),
        ({"status": [CANDIDATE, "open", CANDIDATE], "max_open": 1}, "must open .* hold 10 against .* 18"),
        ({"status": ["open"] * 3, "max_open": 2}, "3 sites have status open"),
        ({"status": ["closed"] * 3}, "every site has status closed"),
        ({"min_open": 4}, "min_open is 4, but only 3"),
        ({"min_open": 3, "max_open": 2}, "above max_open"),
        ({"allowed": [[0, 1, 0], [0, 1, 0], [1, 1, 1]]}, "only site 'DC1' can serve customers 'C0', 'C1'"),
        ({"max_distance": 2, "max_open": 2}, "3 sites must open"),
    ],
)
def test_counting_proofs(changes, reason):
    with pytest.raises(sf.InfeasibleError, match=reason):
        check_feasible(NETWORK.replace(**changes))


def test_rounding_is_no_proof():
    check_feasible(NETWORK.replace(demand=[0.1, 0.2, 0], capacity=0.3, max_open=1))
    check_feasible(NETWORK.replace(demand=[0.1 + 0.2, 0, 0], capacity=0.3, allowed=np.eye(3)))


def test_no_feasible_network_is_refused():
    refused = 0
    for seed in range(400):
        network = random_network(seed, rules=True)
        try:
            check_feasible(network)
        except sf.InfeasibleError:
            refused += 1
            assert not len(feasible_points(network)), seed
    assert refused > 40


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"capacity": [10, 10, 7], "max_open": 2}, r"up to 20 against a demand of 18\), but whole customers cannot be"),
        ({"capacity": 99, "max_open": 1, "allowed": 1 - np.eye(3)}, "max_open is 1, but it takes at least 2 sites"),
        ({"limits": {"emissions": 23}}, "cap of 23 on emissions lies below the least attainable value, 24$"),
        ({"fixed_cost": 100, "limits": {"cost": 200, "emissions": 30}}, "each cap can be met alone"),
        ({"capacity": [10, 10, 7], "max_open": 2, "limits": {"cost": 1000}}, "cannot be packed"),
    ],
)
def test_causes_that_take_a_search(changes, reason):
    with pytest.raises(sf.InfeasibleError, match=reason):
        sf.pareto_front(NETWORK.replace(**changes))


def test_without_time_no_cause_is_claimed():
    assert "time ran out" in str(explain(NETWORK.replace(limits={"cost": 1}), time_limit=0))
    uncovered = NETWORK.replace(capacity=99, max_open=1, allowed=1 - np.eye(3))
    assert "no such choice of sites can both" in str(explain(uncovered, time_limit=0))


def test_least_attainable_values_agree_with_brute_force():
    named = 0
    for seed in range(150):
        network = random_network(seed, rules=True, rates=seed % 2)
        if network.limits and not len(feasible_points(network)):
            for name, value in re.findall(
                r"on (\w+) lies below the least attainable value, (\S+)", str(explain(network))
            ):
                least = feasible_points(network.replace(limits=None))[:, NAMES.index(name)].min()
                assert float(value.replace(",", "")) == pytest.approx(least), seed
                named += 1
    assert named > 5
