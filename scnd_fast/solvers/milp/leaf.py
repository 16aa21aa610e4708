"""The general leaf of a search over sets of sites: one set's assignment under every rule, on HiGHS."""

import math
import threading
from collections.abc import Sequence

from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.solvers.milp.driver import Result, Solver
from scnd_fast.solvers.milp.program import Cap


def solve_leaf(
    network: Instance,
    sites: Sequence[int],
    goal: Mix,
    *,
    caps: Sequence[Cap] = (),
    cutoff: float = math.inf,
    eps: float = 0.0,
    seconds: float | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Minimise the goal with exactly these sites open. Only their lanes get columns. Any thread may call it.

    The goal, the caps and the cutoff count whole objectives, site terms included. The network's `limits` hold too.
    With the status "proven", either the design is within 1 + eps of the bound, or the bound reaches the cutoff.

    Raises:
        NoDesignError: HiGHS failed before there was a design.
    """
    return Solver(network, seconds=seconds, stop=stop).minimise(goal, eps, caps=caps, sites=sites, cutoff=cutoff)
