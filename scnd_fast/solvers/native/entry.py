"""What the native engine supports, and the call that starts it."""

from collections.abc import Sequence

from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import Largest, Sum, objectives_of
from scnd_fast.solvers.machine import clock
from scnd_fast.solvers.native import phantom, uncertain
from scnd_fast.solvers.native.families import family_of
from scnd_fast.solvers.native.tiny import tiny_designs
from scnd_fast.solvers.outcome import Limits, Outcome, ProgressCallback


def supports(network: Instance, goals: Sequence[Mix]) -> bool:
    """It takes any sum, and a largest value that can narrow a scope, unless that is part of a weighted sum."""
    known = objectives_of(network)
    for goal in (*({name} for name in network.limits), *goals):
        for objective in map(known.get, goal):
            narrows = isinstance(objective, Largest) and type(objective).narrow is not Largest.narrow
            if not isinstance(objective, Sum) and not (narrows and len(goal) == 1):
                return False
    if network.split and any("largest_site_share" in goal for goal in goals):  # a sweep needs values that are apart
        return False
    if family_of(network) is None or not uncertain.supports(network, goals):
        return False
    return network.closing_cost is None or phantom.keeps_precision(uncertain.expected(network))


def minimise(
    network: Instance,
    goals: Sequence[Mix],
    eps: float,
    limits: Limits,
    progress: ProgressCallback | None = None,
    known: Sequence[Design] = (),
) -> Outcome:
    """Cover all designs within 1 + eps in each of the goals. A search for sums starts from the `known` designs."""
    started = clock()
    designs = tiny_designs(network, goals)
    if designs is None:
        from scnd_fast.solvers.native.stages import Run  # importing its kernels takes a while

        return Run(network, goals, eps, limits, known).outcome(progress)
    return Outcome(designs, "proven", 0.0, max(clock() - started, 0.0), {"strategy_tiny": 1})
