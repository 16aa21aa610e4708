"""What the native engine supports, and the call that starts it."""

from collections.abc import Sequence

import numpy as np

from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import STANDARD
from scnd_fast.solvers.native import engine
from scnd_fast.solvers.outcome import Limits, Outcome, ProgressCallback
from scnd_fast.solvers.support import Support

_SUPPORT = Support(
    rules={"status", "site_count", "assignment", "max_distance", "capacity", "limits"},
    objectives=STANDARD,
    needs_distances=True,
)


def supports(network: Instance, goals: Sequence[Mix]) -> bool:
    return _SUPPORT.lacks(network, goals) is None


def minimise(
    network: Instance, goals: Sequence[Mix], eps: float, limits: Limits, progress: ProgressCallback | None
) -> Outcome:
    """Cover all designs within 1 + eps in each of the goals."""
    rows = np.array([[goal.get(name, 0.0) for name in STANDARD] for goal in goals])
    return engine.minimise(network, rows, eps, limits, progress)
