import numpy as np
import pytest

from scnd_fast.solvers.large.groups import grouped
from scnd_fast.solvers.large.level import Incumbent
from scnd_fast.solvers.large.proof import Proof
from scnd_fast.solvers.large.relaxation import Bound


@pytest.mark.parametrize(("goals", "caps"), [(1, []), (2, []), (3, []), (1, [1.8]), (2, [1.7, 1.9])])
@pytest.mark.parametrize("seed", range(5))
def test_eps_is_true_and_never_rises(seed, goals, caps):
    rng, proof, size = np.random.default_rng(seed), Proof(goals, np.array(caps)), goals + len(caps)
    points, eps = rng.uniform(1, 2, (300, size)).round(2), np.inf
    within = points[(points[:, goals:] <= caps).all(axis=1), :goals]
    for point, weights in zip(points[:60], [*np.eye(size), *rng.random((60, size))], strict=False):
        proof.add_incumbent(Incumbent(point, *[None] * 4))
        proof.add_bound(Bound(weights, (points @ weights).min(), *[None] * 5))
        found = np.array([incumbent.point[:goals] for incumbent in proof.front()]).reshape(-1, goals)
        assert (found[:, None] / within).max(axis=2).min(axis=0, initial=np.inf).max() <= 1 + proof.eps + 1e-12
        assert proof.eps <= eps
        eps = proof.eps
    assert eps < 1


def test_groups_are_compact_and_split_a_crowd_in_one_spot():
    points = np.random.default_rng(0).random((4000, 3)) * [1, 1, 0]
    points[:1000] = 0.5, 0.5, 0
    group = grouped(points, np.ones(4000), 100)
    assert set(group) == set(range(100)) and np.bincount(group).max() <= 4 * 40
    assert max(np.ptp(points[group == one], axis=0).max() for one in range(100)) < 0.3
