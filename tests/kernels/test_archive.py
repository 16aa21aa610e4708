import itertools

import numpy as np
import pytest

from scnd_fast.solvers.fronts import distinct
from scnd_kernels.archive import copy_designs, holds_set, merge, new_designs, record
from tests.kernels.problems import problem_for
from tests.support import non_dominated


@pytest.mark.parametrize("seed", range(20))
def test_merge_keeps_the_non_dominated_points_under_the_caps(seed):
    rng, net = np.random.default_rng(seed), problem_for(0).net
    archive, finds = new_designs(60, net), new_designs(60, net)
    points = rng.integers(1, 7, (60, 3)) * (1 + rng.uniform(0, 1e-11, (60, 3)))
    finds.points[:], finds.assignments[:], finds.size = points.T, np.arange(60)[:, None], 60
    merge(archive, finds, np.array([9, 9, 4.5]), 2)
    held, expected = archive.points[:, : archive.size].T, non_dominated(points[points[:, 2] < 4.5, :2].round())
    assert sorted(map(tuple, held[distinct(held[:, :2].copy()), :2].round())) == list(map(tuple, expected))
    assert not any((one <= other).all() for one, other in itertools.permutations(held[:, :2], 2))
    assert (points[archive.assignments[: len(held), 0]] == held).all() and finds.size == 0


@pytest.mark.parametrize("rates", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_a_recorded_design_keeps_only_the_idle_sites_that_it_needs(seed, rates):
    net, rng = problem_for(seed, rates=rates).net, np.random.default_rng(seed)
    assignment = (net.lanes[0] + rng.random(net.lanes[0].shape)).argmin(axis=0).astype(np.int32)
    finds, given = new_designs(1, net), np.where(net.states < 0, -1, 1).astype(np.int8)
    record(net, finds, given, assignment, np.zeros(5))
    members, needed = finds.members[0], np.isin(np.arange(5), assignment) | (net.states == 1)
    assert (needed <= members).all() and (members <= (given == 1)).all()
    assert members.sum() == max(needed.sum(), net.min_open)
    totals = net.lanes[:, assignment, np.arange(6)].sum(axis=1)
    assert finds.points[:, 0] == pytest.approx(net.fixed @ members + net.rate * totals[net.layer], rel=1e-12)
    assert finds.assignments[0].tolist() == assignment.tolist()


def test_a_copy_holds_the_same_designs():
    net, rng = problem_for(0).net, np.random.default_rng(0)
    source, target = new_designs(9, net), new_designs(20, net)
    for array in (source.points, source.members, source.assignments, source.prices, source.serials):
        array[:] = rng.integers(0, 2, array.shape)
    source.size, source.admitted = 6, 11
    copy_designs(source, target)
    assert (target.size, target.admitted, target.points[:, :6].tolist()) == (6, 11, source.points[:, :6].tolist())
    for name in ("members", "assignments", "prices", "serials"):
        assert getattr(target, name)[:6].tolist() == getattr(source, name)[:6].tolist()
    for members in rng.integers(0, 2, (100, 5)).astype(np.int8):
        assert holds_set(target, members) == (members.tolist() in source.members[:6].tolist())
