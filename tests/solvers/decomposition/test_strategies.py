"""Every strategy against brute force: tight, infeasible, tied and degenerate networks, with rules and own rates."""

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.solvers.decomposition.assignment import one_layer
from scnd_kernels import tiny
from tests.solvers.decomposition.checks import MIXES, check_against
from tests.support import feasible_points, random_network

PAIRS = np.eye(3)[[[0, 1], [0, 2], [1, 2]]]


def cases(first, count, **options):
    """Networks in which every customer has a lane: `check_feasible` turns the others away before any search."""
    for seed in range(first, first + count):
        network = random_network(seed, **options)
        if network.usable.any(axis=1).all():
            yield seed, network, feasible_points(network)


@pytest.mark.parametrize("strategy", [None, "scan", "boxes"])
@pytest.mark.parametrize("rules", [False, True])
@pytest.mark.parametrize("rates", [False, True])
def test_fronts(strategy, rules, rates):
    for seed, network, points in cases(0, 60, rules=rules, rates=rates):
        check_against(network, points, np.eye(3), 0.0, strategy)
        check_against(network, points, np.eye(3), 0.1, strategy)
        check_against(network, points, PAIRS[seed % 3], 0.0, strategy)


@pytest.mark.parametrize("strategy", [None, "scan", "boxes", "knapsack_tree"])
@pytest.mark.parametrize("rules", [False, True])
@pytest.mark.parametrize("rates", [False, True])
def test_single_objectives(strategy, rules, rates):
    for seed, network, points in cases(100, 80, rules=rules, rates=rates):
        check_against(network, points, [MIXES[seed % 5]], 0.0, strategy)
        check_against(network, points, [MIXES[seed % 5]], 0.1, strategy)


def test_a_tie_is_settled_alike_by_every_strategy():
    for seed, network, points in cases(300, 80, rules=True):
        outcomes = [
            check_against(network, points, [MIXES[seed % 3]], 0.0, way) for way in (None, "boxes", "knapsack_tree")
        ]
        found = [[design.objectives for design in outcome.designs] for outcome in outcomes]
        np.testing.assert_allclose(found, [found[0]] * 3, rtol=1e-8)


def test_a_tiny_network_with_a_large_front_goes_on_to_the_main_search():
    values = 2.0 ** np.arange(8)[:, None] * [1, 0]
    network = sf.Instance(distance=np.zeros((8, 2)), demand=1, lane_cost=values, lane_emissions=values[:, ::-1])
    assert len(check_against(network, feasible_points(network), np.eye(3)).designs) == 256 > tiny.DESIGNS


def test_hard_assignments_are_proven_by_the_knapsack_tree(monkeypatch):
    """Starved of its own exact search, screening hands sets to the tree, which must give the same front."""
    networks = [sf.generate(customers=40, sites=8, max_open=5, tightness=0.93, seed=seed) for seed in range(6)]
    fronts = [sf.pareto_front(network).objectives for network in networks]
    monkeypatch.setattr(one_layer, "EXACT", one_layer.OneLayer.quick.replace(nodes=1))
    outcomes = [check_against(network, front, np.eye(3)) for network, front in zip(networks, fronts, strict=True)]
    assert sum(outcome.statistics["hard_assignments"] for outcome in outcomes) >= 3
