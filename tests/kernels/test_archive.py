import numpy as np
import pytest

from scnd_kernels.archive import cutoffs, empty_designs, merge
from tests.kernels.problems import allowed_sets, worker_for
from tests.support import non_dominated


@pytest.mark.parametrize("seed", range(20))
def test_merge_keeps_the_non_dominated_points_under_the_caps(seed):
    rng, net = np.random.default_rng(seed), worker_for(0).net
    archive, finds = empty_designs(60, net), empty_designs(60, net)
    points = rng.integers(1, 7, (60, 3)) * (1 + rng.uniform(0, 1e-10, (60, 3)))
    finds.points[:], finds.assignments[:], finds.size[0] = points, np.arange(60)[:, None], 60
    merge(archive, finds, np.array([9, 9, 4.5]), 2)
    held = archive.points[: archive.size[0]]
    assert sorted(map(tuple, held[:, :2].round())) == list(
        map(tuple, non_dominated(points[points[:, 2] < 4.5, :2].round()))
    )
    assert (points[archive.assignments[: len(held), 0]] == held).all()


@pytest.mark.parametrize("seed", range(30))
def test_a_set_is_covered_exactly_from_its_cutoff(seed):
    worker, rng = worker_for(seed), np.random.default_rng(seed)
    net, sets = worker.net, allowed_sets(worker.net)
    shadows, out = rng.uniform(0, 0.6, (5, 3)) * worker.problem.ceilings, np.empty(len(sets))
    cutoffs(net, shadows, sets, 0.0, np.empty(3), out)
    for members, cutoff in zip(sets, out, strict=True):
        for total in rng.uniform(0, 1, 20):
            point = net.fixed @ members + net.rates[:, 0] * total
            assert (shadows <= point).all(axis=1).any() == (total >= cutoff)
