import numpy as np
import pytest

from scnd_kernels.candidates import add_set, line_up, new_sets


@pytest.mark.parametrize(("count", "most"), [(0, 5), (3, 5), (40, 7), (300, 1000)])
def test_sets_line_up_by_their_promise(count, most):
    rng, sets = np.random.default_rng(count), new_sets(300, 6)
    states, promise = rng.integers(-1, 2, (count, 6)).astype(np.int8), rng.normal(size=count)
    assert [add_set(sets, states[at], at, promise[at]) for at in range(count)] == list(range(count))
    line_up(sets, most)
    order = sets.order[: sets.in_line]
    assert order.tolist() == promise.argsort()[:most].tolist() == sets.bounds[order].tolist()
    assert (sets.members[order] == (states[order] == 1)).all() and sets.size == sets.examined == 0
