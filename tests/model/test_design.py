import itertools

import numpy as np
import pytest

import scnd_fast as sf
from tests.support import feasible_points, random_network

NETWORK = sf.Instance(
    distance=[[1, 2, 9], [4, 3, 9]],
    demand=[10, 20],
    fixed_cost=[100, 200, 400],
    fixed_emissions=[1, 2, 4],
    cost_rate=0.5,
    emission_rate=0.1,
)


def test_objectives():
    assert sf.evaluate(NETWORK, [0, 1]).objectives == pytest.approx([335, 10, 70])
    assert sf.evaluate(NETWORK, [0, 1], open_sites=[0, 1, 2]).objectives == pytest.approx([735, 14, 70])
    assert sf.evaluate(NETWORK, {"C1": "DC1", "C0": "DC0"}) == sf.evaluate(NETWORK, np.array([0, 1]))


def test_lane_values_replace_the_rate_and_handling_adds_to_it():
    own = np.ma.masked_equal([[7, 0, 0], [0, 0, 0]], 0)
    network = NETWORK.replace(lane_cost=own, handling_cost=[1, 0, 0], handling_emissions=[0, 2, 0])
    assert sf.evaluate(network, [0, 1]).objectives == pytest.approx([300 + 7 + 30 + 10, 10 + 40, 70])


@pytest.mark.parametrize(
    ("met", "broken", "violation"),
    [
        ({"capacity": 20}, {"capacity": 19}, "capacity: site 'DC1' serves 20, over its capacity of 19"),
        ({"max_open": 2}, {"max_open": 1}, "max_open: 2 sites are open"),
        ({"min_open": 2}, {"min_open": 3}, "min_open: 2 sites are open"),
        ({"max_distance": 3}, {"max_distance": 2.9}, "max_distance: the lane from site 'DC1' to customer 'C1'"),
        ({"allowed": np.eye(2, 3)}, {"allowed": [[0, 1, 1], [1, 1, 1]]}, "allowed: the lane from site 'DC0'"),
        ({"status": ["open", "open", "closed"]}, {"status": ["closed", "open", "closed"]}, "status: site 'DC0'"),
        ({"status": ["candidate"] * 3}, {"status": ["open"] * 3}, "status: site 'DC2' must be open"),
        ({"limits": {"emissions": 10}}, {"limits": {"emissions": 9.99}}, "limits: emissions is 10"),
    ],
)
def test_each_rule(met, broken, violation):
    assert sf.evaluate(NETWORK.replace(**met), [0, 1], [0, 1]).feasible
    (found,) = sf.evaluate(NETWORK.replace(**broken), [0, 1], [0, 1]).violations
    assert found.startswith(violation)


def test_which_sites_are_open():
    assert sf.evaluate(NETWORK.replace(status=["candidate", "candidate", "open"]), [0, 0]).open_sites == (0, 2)
    assert sf.evaluate(NETWORK, [0, 1], [0]).violations == ("open_sites: site 'DC1' serves customers but is not open",)


def test_fractions_fit():
    assert sf.evaluate(NETWORK.replace(demand=[0.1, 0.2], capacity=0.3), [0, 0]).feasible


@pytest.mark.parametrize("assignment", [[0], [0, 3], [0, -1], [0, 0.5], [0, "X"], [[0, 1]], {"C0": 0}, "01", None])
def test_bad_assignments(assignment):
    with pytest.raises(sf.InputError, match="assignment"):
        sf.evaluate(NETWORK, assignment)


def test_feasible_designs_agree_with_brute_force():
    subsets = [sites for size in (1, 2, 3) for sites in itertools.combinations(range(3), size)]
    for seed in range(40):
        network = random_network(seed, rules=True, rates=True, customers=3, sites=3)
        designs = [sf.evaluate(network, to, sites) for sites in subsets for to in itertools.product(sites, repeat=3)]
        found = np.array([design.objectives for design in designs if design.feasible]).reshape(-1, 3)
        assert np.sort(found, axis=0) == pytest.approx(np.sort(feasible_points(network), axis=0)), seed
