"""The first engine that applies: the search for large networks, the native one, or HiGHS, which takes any model."""

from collections.abc import Sequence

from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.lanes import require_matrix
from scnd_fast.solvers.large import entry as large
from scnd_fast.solvers.native import entry as native
from scnd_fast.solvers.outcome import Limits, Outcome, ProgressCallback


def minimise(
    network: Instance, goals: Sequence[Mix], eps: float, limits: Limits, progress: ProgressCallback | None = None
) -> Outcome:
    """Cover all designs within 1 + eps in each of the goals.

    At eps 0, a tie goes to a design that is non-dominated in the goals and the standard objectives together.
    """
    if large.applies(network, goals, limits):
        return large.minimise(network, goals, eps, limits, progress)
    require_matrix(network.num_customers, network.num_sites, "these objectives and rules")
    if native.supports(network, goals):
        return native.minimise(network, goals, eps, limits, progress)
    from scnd_fast.solvers.milp import entry as milp

    return milp.minimise(network, goals, eps, limits, progress)
