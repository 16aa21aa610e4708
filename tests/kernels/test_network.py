"""What `derive` works out for a problem, and the whole search of a tiny one, against the network's own fields."""

import numpy as np
import pytest

from scnd_fast.solvers import tiny
from scnd_kernels.network import CEILING
from tests.kernels.problems import allowed_sets, points_of, problem_of
from tests.support import NAMES, feasible_points, non_dominated, random_network


@pytest.mark.parametrize("seed", range(80))
def test_a_net_has_the_networks_front_and_its_sums_fit_float32(seed):
    network = random_network(seed, rules=seed % 2, rates=seed % 4 > 1, customers=5).replace(limits=None)
    problem, front = problem_of(network), non_dominated(feasible_points(network))
    net = problem.net
    points = np.concatenate([np.empty((0, 3)), *(points_of(net, members) for members in allowed_sets(net))])
    found = non_dominated(points)
    assert len(found) == len(front) and all(np.isclose(found, one, 1e-8, 0).all(axis=1).any() for one in front)
    assert not len(front) if problem.hopeless else (problem.floors <= points).all()
    assert (np.diff(net.capacity[net.by_capacity]) <= 0).all()
    assert np.array_equal(net.coarse[:, :, :5], net.lanes.astype(np.float32))
    assert (net.lanes.max(axis=1, where=net.lanes < np.inf, initial=0).sum(axis=1) < CEILING).all()


@pytest.mark.parametrize("seed", range(80))
def test_the_tiny_front(seed):
    network = random_network(seed, rules=seed % 2, rates=seed % 4 > 1, customers=5)
    designs, front = tiny.designs(network, [{name: 1.0} for name in NAMES]), non_dominated(feasible_points(network))
    found = np.array([design.objectives for design in designs]).reshape(-1, 3)
    assert len(found) == len(front) and all(np.isclose(found, one, 1e-8, 0).all(axis=1).any() for one in front)
    assert all(design.feasible for design in designs)
