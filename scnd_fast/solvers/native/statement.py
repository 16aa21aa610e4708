"""A problem in the model's terms: the sums to minimise or cap, and the caps on largest values."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import Largest, objectives_of
from scnd_fast.model.scope import Scope
from scnd_kernels.tolerance import LIMIT_SLACK

Cap = tuple[Mix, float]
"""A goal, and the most that it may be."""


class Statement(NamedTuple):
    """Minimise the first `objectives` rows, with every row at most its entry in `limits` (inf for none)."""

    network: Instance
    rows: list[Mix]
    objectives: int
    limits: list[float]
    peaks: list[Cap]
    """The caps on largest values."""

    def narrow(self, case: Instance, scope: Scope) -> None:
        """Apply the caps on largest values, to the network or to one case of its demand."""
        for goal, limit in self.peaks:
            ((name, factor),) = goal.items()
            objectives_of(case)[name].narrow(case, scope, limit / factor)  # type: ignore[attr-defined]


def state(
    network: Instance, goals: Sequence[Mix], caps: Sequence[Cap], slack: Callable[[str], float] = lambda _: LIMIT_SLACK
) -> Statement:
    """The goals are sums, and a cap on any other sum is a further row. `slack` loosens the network's own caps."""
    own: list[Cap] = [({name: 1.0}, cap * (1 + slack(name))) for name, cap in network.limits.items()]
    rows, limits, peaks = list(goals), [math.inf] * len(goals), []
    for goal, limit in (*own, *caps):
        if is_largest(network, goal):
            peaks += [(goal, limit)] if limit < math.inf else []
        elif goal in rows:
            limits[rows.index(goal)] = min(limits[rows.index(goal)], limit)
        else:
            rows.append(goal)
            limits.append(limit)
    return Statement(network, rows, len(goals), limits, peaks)


def is_largest(network: Instance, goal: Mix) -> bool:
    known = objectives_of(network)
    return any(isinstance(known[name], Largest) for name in goal)
