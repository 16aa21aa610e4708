"""The last solver for a set of sites: HiGHS, on the network's own MILP with just those sites. It takes any rule."""

import math

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.goal import mixed
from scnd_fast.solvers.decomposition.problem import shrink
from scnd_fast.solvers.decomposition.subproblem import Attempt, PendingSet, Subproblem
from scnd_fast.solvers.milp.driver import Solver
from scnd_fast.solvers.scheduler import WORK_PER_SECOND
from scnd_fast.solvers.statement import Cap
from scnd_kernels.tolerance import EQUAL, LAST_DIGITS

_LEAST_SECONDS = 0.5
"""A shorter run would mostly be repeated."""


def decide_boxes(solver: Subproblem, attempt: Attempt, eps: float) -> bool:
    """Work on the boxes that the solver has left in doubt, within the budget. Return whether none of them still is.

    Raises:
        NoDesignError: HiGHS has failed.
    """
    scheduler, one, boxes = solver.scheduler, attempt.set, attempt.in_doubt
    if solver.problem.one_layer:
        boxes = solver.boxes_over(one.members, np.nextafter([one.lower_bound], np.inf), eps)
    seconds = max(attempt.budget / WORK_PER_SECOND, _LEAST_SECONDS)
    milp, known = Solver(solver.problem.network, seconds=seconds, stop=scheduler.halted), len(one.empty_boxes)
    try:
        for corner in boxes:
            is_open = (corner == solver.corners(eps).T).all(axis=1).any()
            if is_open and not one.has_none_in(corner) and not _decide(solver, milp, one, corner, eps):
                return False
        return len(one.empty_boxes) > known
    finally:
        solver.meter.work += int(milp.seconds * WORK_PER_SECOND)
        solver.checkpoint()


def _decide(solver: Subproblem, milp: Solver, one: PendingSet, corner: Floats, eps: float) -> bool:
    """Minimise the first row within the box. What lies under the least value is empty."""
    problem, scheduler, eps = solver.problem, solver.scheduler, min(eps, 1.0)
    network, rows, is_cut = problem.network, problem.statement.rows, corner < problem.caps
    # Flows may pass a cap by a quarter of `EQUAL`, and must still cut the box.
    sides = corner * (1 - (EQUAL / 3 if network.flows_vary else LAST_DIGITS))
    caps = problem.statement.exact_caps + [Cap(rows[row], sides[row]) for row in np.flatnonzero(is_cut) if row]
    sites, cutoff = np.flatnonzero(one.members[: network.num_sites]).tolist(), corner[0] if is_cut[0] else math.inf
    design, _, status = milp.minimise(rows[0], eps, caps=caps, sites=sites, cutoff=cutoff)
    if status == "interrupted" and not scheduler.halted.is_set():
        raise KeyboardInterrupt
    with scheduler.lock:
        scheduler.statistics["highs_assignments"] += 1
        empty = corner.copy()
        if design is not None:
            solver.archive.offer([design])
            empty[0] = min(empty[0], mixed(rows[0], design) * shrink(eps * (1 - EQUAL)))
        if status == "proven":
            one.empty_boxes.append(empty)
        if status == "proven" and problem.one_point:
            one.lower_bound = max(one.lower_bound, problem.totals_under(empty[:, None], one.members)[0, 0])
    return status == "proven"
