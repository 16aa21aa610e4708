"""The first engine that applies: the search for large networks, the native one, or HiGHS, which takes any model."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.lanes import require_matrix
from scnd_fast.model.results import Progress
from scnd_fast.solvers.large import entry as large
from scnd_fast.solvers.native import entry as native
from scnd_fast.solvers.outcome import Limits, Outcome, ProgressCallback


def minimise(
    network: Instance, goals: Sequence[Mix], eps: float, limits: Limits, progress: ProgressCallback | None = None
) -> Outcome:
    """Cover all designs within 1 + eps in each of the goals.

    At eps 0, a tie goes to a design that is non-dominated in the goals and the standard objectives together.
    """
    outcome = _engine(network, goals, limits)(network, goals, eps, limits, progress)
    if progress is not None:
        with suppress(KeyboardInterrupt):  # there is nothing left to stop
            progress(Progress(len(outcome.designs), outcome.eps, outcome.seconds))
    return outcome


def _engine(network: Instance, goals: Sequence[Mix], limits: Limits) -> Callable[..., Outcome]:
    if large.applies(network, goals, limits):
        return large.minimise
    require_matrix(network.num_customers, network.num_sites, "these objectives and rules")
    if native.supports(network, goals):
        return native.minimise
    from scnd_fast.solvers.milp import entry as milp

    return milp.minimise
