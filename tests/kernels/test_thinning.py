import numpy as np
import pytest

from scnd_kernels.thinning import DOUBTFUL, DROPPED, thin
from scnd_kernels.tolerance import MERGE


@pytest.mark.parametrize("seed", range(30))
def test_a_chain_of_near_equals_is_thinned_without_drifting(seed):
    rng = np.random.default_rng(seed)
    points, marks = 1 + rng.uniform(0, 6 * MERGE, (40, 3)), np.full(40, DOUBTFUL, np.int64)
    points[:, 1] = 2 + 6 * MERGE - points[:, 0]
    thin(points, 2, marks)
    kept = points[marks != DROPPED, :2]
    assert all((kept <= point * (1 + MERGE)).all(axis=1).any() for point in points[:, :2])
    assert 1 < len(kept) < 15


def test_the_last_of_equal_points_stays_and_a_dominated_one_goes():
    points, marks = np.array([[1, 2], [2, 1], [1, 2], [2, 1.5]]), np.full(4, DOUBTFUL, np.int64)
    thin(points, 2, marks)
    assert np.flatnonzero(marks != DROPPED).tolist() == [1, 2]


def test_the_best_of_near_equals_stands_for_them():
    points, marks = np.array([[1 + MERGE / 2, 1], [1, 3], [1 + MERGE / 4, 2]]), np.full(3, DOUBTFUL, np.int64)
    thin(points, 2, marks)
    assert np.flatnonzero(marks != DROPPED).tolist() == [0]
