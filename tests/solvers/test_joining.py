import numpy as np

from scnd_fast.solvers.decomposition.assignment.one_layer import OneLayer
from scnd_fast.solvers.decomposition.subproblem import Attempt, PendingSet


def test_no_thread_joins_a_set_that_was_decided_without_a_tree():
    """Between the count of its work and its removal from the running sets, another thread may look at it."""
    attempt = Attempt(PendingSet(np.ones(2, np.int8)), work=1)
    assert not OneLayer.can_join(object.__new__(OneLayer), attempt)
