"""When this search applies, and the call that starts it."""

from collections.abc import Sequence

from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import Sum, objectives_of
from scnd_fast.solvers.large.sizing import MANY_OPEN, estimate, exact_fits
from scnd_fast.solvers.outcome import Limits, Outcome, ProgressCallback

FEW_LANES, MANY_LANES = 10_000, 6_000_000
"""Customers × sites. The exact search takes all networks up to the first, and none past the second by itself."""
_RULES = {"status", "site_count", "assignment", "max_distance", "capacity", "limits"}


def supports(network: Instance, goals: Sequence[Mix]) -> bool:
    known, names = objectives_of(network), {*network.limits, *(name for goal in goals for name in goal)}
    return all(isinstance(known[name], Sum) for name in names) and all(rule.name in _RULES for rule in network.rules)


def applies(network: Instance, goals: Sequence[Mix], limits: Limits) -> bool:
    lanes = network.allowed.size
    if lanes <= FEW_LANES or not supports(network, goals):
        return False
    if lanes > MANY_LANES or not exact_fits(network, limits.seconds):
        return True
    return network.most_open >= MANY_OPEN and estimate(network, goals).most_open >= MANY_OPEN


def minimise(
    network: Instance, goals: Sequence[Mix], eps: float, limits: Limits, progress: ProgressCallback | None = None
) -> Outcome:
    """Cover all designs within 1 + eps in each of the goals."""
    from scnd_fast.solvers.large.turns import Turns  # importing its kernels takes a while

    return Turns(network, goals, eps, limits, progress).outcome()
