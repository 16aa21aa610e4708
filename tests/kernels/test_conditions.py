import itertools

import numpy as np
import pytest

from scnd_kernels.conditions import conditions_hold, follow_conditions, has_rival, least_subsets
from scnd_kernels.simd import aligned
from tests.kernels.problems import problem_for


@pytest.mark.parametrize("most", [5, 100])
@pytest.mark.parametrize("seed", range(10))
def test_the_least_subsets(seed, most):
    marks = np.zeros((60, 128), bool)
    marks[:, [0, 5, 62, 63, 64, 70, 126, 127]] = np.random.default_rng(seed).random((60, 8)) < 0.5
    order, expected = marks.sum(axis=1).argsort().astype(np.int32), []
    for row in order.tolist():
        expected += [] if any((marks[other] <= marks[row]).all() for other in expected) else [row]
    count = least_subsets(np.packbits(marks, axis=1).view(np.int64), order, most)
    assert order[:count].tolist() == expected[:most]


@pytest.mark.parametrize("seed", range(40))
def test_following_the_conditions_loses_no_set_that_meets_them(seed):
    rng, table = np.random.default_rng(seed), aligned(6, 32)
    table[:, [0, 1, 20]] = np.vstack([rng.integers(-1, 2, (5, 3)), rng.integers(-1, 2, 3)])
    net = problem_for(0).net.replace(conditions=table[:5], needs=table[5])
    sets = np.array(list(itertools.product((0, 1), repeat=5)), np.int8)
    hold = (sets @ net.conditions >= net.needs).all(axis=1)
    assert [conditions_hold(net, members) for members in sets] == hold.tolist()
    states = rng.choice([-1, 0, 0, 1], 5).astype(np.int8)
    before = hold & ((2 * sets - 1) * states >= 0).all(axis=1)
    after = follow_conditions(net, states) & hold & ((2 * sets - 1) * states >= 0).all(axis=1)
    assert before.tolist() == after.tolist()


def test_a_rival_is_an_open_site_of_the_same_group():
    table = aligned(6, 32)
    table[[0, 1, 5], 0] = table[[2, 4, 5], 20] = -1
    table[[0, 2, 3, 5], 1] = 1
    net = problem_for(0).net.replace(conditions=table[:5], needs=table[5])
    partners = {0: 1, 1: 0, 2: 4, 4: 2}
    for members in np.array(list(itertools.product((0, 1), repeat=5)), np.int8):
        for site in np.flatnonzero(members == 0).tolist():
            assert has_rival(net, members, site) == (site in partners and members[partners[site]] == 1)
