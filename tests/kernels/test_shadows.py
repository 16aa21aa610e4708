import numpy as np
import pytest

from scnd_kernels.archive import new_designs
from scnd_kernels.shadows import capped_from, cutoffs, set_points, worst_gap, write_shadows
from tests.kernels.problems import allowed_sets, problem_for


@pytest.mark.parametrize("seed", range(30))
def test_a_set_is_covered_exactly_from_its_cutoff_and_capped_from_its_cap(seed):
    problem, rng = problem_for(seed), np.random.default_rng(seed)
    net, sets = problem.net.replace(units=np.zeros(1)), allowed_sets(problem.net)
    shadows, out, points = rng.uniform(0, 0.6, (5, 3)) * problem.ceilings, np.empty(len(sets)), np.empty((len(sets), 3))
    caps = shadows[0] + 1e-300
    cutoffs(net, shadows, sets, np.empty(3), out)
    for totals in rng.uniform(0, 1, (20, len(sets))):
        set_points(net, sets, totals, points)
        assert points == pytest.approx(sets @ net.fixed.T + totals[:, None] * net.rate, rel=1e-12)
        for members, point, total, cutoff in zip(sets, points, totals, out, strict=True):
            assert (shadows <= point).all(axis=1).any() == (total >= cutoff)
            assert (point >= caps).any() == (total >= capped_from(net, caps, net.fixed @ members))


@pytest.mark.parametrize("capped", [False, True])
def test_shadows_cover_what_the_designs_do_and_what_breaks_a_cap(capped):
    archive, rng = new_designs(9, problem_for(0).net), np.random.default_rng(0)
    archive.points[:], archive.size = rng.uniform(1, 2, (3, 9)), 4
    shadows, caps = np.empty((4 + 3 * capped, 3)), np.array([1.9, 1.8, 1.7])
    write_shadows(archive, np.array([0.9, 0.9, 0]), caps, shadows)
    for point in rng.uniform(0.8, 2, (200, 3)):
        covered = (point[:2] >= archive.points[:2, :4].T * 0.9).all(axis=1).any()
        assert (shadows <= point).all(axis=1).any() == (covered or (capped and (point >= caps).any()))


@pytest.mark.parametrize("seed", range(20))
def test_the_worst_gap(seed):
    rng = np.random.default_rng(seed)
    held, points = rng.uniform(1, 2, (seed % 7, 3)), rng.uniform(0.9, 2.5, (9, 3))
    ratios = (held[:, None] / points).max(axis=2).min(axis=0, initial=np.inf)
    assert worst_gap(held, points) == max(ratios.max(), 1) - 1


def test_only_zero_covers_zero():
    assert worst_gap(np.array([[0.0, 3.0]]), np.array([[0.0, 2.0]])) == 0.5
    assert worst_gap(np.array([[1e-9, 2.0]]), np.array([[0.0, 2.0]])) == np.inf
