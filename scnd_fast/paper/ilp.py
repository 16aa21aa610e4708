"""A, the paper's exact method: a weighted sum, solved as an integer program."""

import math
from collections.abc import Mapping, Sequence

from scnd_fast.api.options import check_options
from scnd_fast.api.solve import solve_milp
from scnd_fast.model.goal import Goal, make_goal
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import STANDARD
from scnd_fast.model.results import Solution
from scnd_fast.paper import support
from scnd_fast.solvers.infeasibility import check_feasible, nothing_found
from scnd_fast.solvers.milp.driver import Solver

WEIGHTS = {
    "Cost-Only": (1.0, 0.0, 0.0),
    "Emission-Only": (0.0, 1.0, 0.0),
    "Dissat-Only": (0.0, 0.0, 1.0),
    "Cost+Emit": (0.5, 0.5, 0.0),
    "Balanced": (0.33, 0.33, 0.34),
    "Cost-Heavy": (0.6, 0.2, 0.2),
    "Emit-Heavy": (0.2, 0.6, 0.2),
    "Dissat-Heavy": (0.2, 0.2, 0.6),
}
STAR = "Balanced"


def weight_sweep(
    network: Instance, engine: str = "cbc", *, time_limit: float | None = None, threads: int | None = None
) -> dict[str, Solution]:
    """Solve for each of the paper's eight weightings, with "cbc" or "highs". `time_limit` is for each solve.

    As printed, each is a single solve: where a weight is 0, a tie may go to a dominated design.
    """
    return {label: weighted_solve(network, weights, engine, time_limit, threads) for label, weights in WEIGHTS.items()}


def weighted_solve(
    network: Instance, weights: Sequence[float], engine: str, time_limit: float | None, threads: int | None
) -> Solution:
    """Solve one row of the sweep."""
    time_limit, threads, _ = check_options(network, 0, time_limit, threads)[1]
    goal = paper_goal(network, weights)
    check_feasible(network)
    solution = solve_milp(network, goal, engine=engine, time_limit=time_limit, threads=threads, ties="skip")
    if solution.status == "interrupted":
        raise KeyboardInterrupt
    return solution


def lp_relaxation(
    network: Instance, weights: Sequence[float] = WEIGHTS[STAR], *, engine: str = "cbc", strong: bool = False
) -> float:
    """Return the least weighted sum when every 0-1 variable may lie anywhere between 0 and 1.

    The printed ILP bounds a site's load by its capacity. With `strong`, the bound is capacity × open, as in the
    paper's problem statement and in the integer solves here.
    """
    return solve_relaxation(network, paper_goal(network, weights), engine=engine, strong=strong, time_limit=None)


def solve_relaxation(network: Instance, goal: Goal, *, engine: str, strong: bool, time_limit: float | None) -> float:
    solver = Solver(network, engine, seconds=time_limit, threads=None)
    _, bound, status = solver.relax(goal.mix, strong=strong)
    if status != "proven" or bound == math.inf:
        raise nothing_found(network, status, solver.options.seconds_left, None)
    return bound


def integrality_gap(
    network: Instance, weights: Sequence[float] = WEIGHTS[STAR], *, engine: str = "cbc", strong: bool = False
) -> float:
    """Return the integer optimum divided by `lp_relaxation`."""
    optimum = weighted_solve(network, weights, engine, None, None).value
    return ratio(optimum, lp_relaxation(network, weights, engine=engine, strong=strong))


def paper_goal(network: Instance, weights: Sequence[float]) -> Goal:
    """Scale each objective by the sum of all its coefficients, which is what gives the paper's table."""
    support.METHODS.require("the paper's ILP", network, [list(weights.keys())] if isinstance(weights, Mapping) else ())
    sums = network.site_terms.sum(axis=1) + network.lane_terms.sum(axis=(1, 2), where=network.allowed)
    return make_goal(
        network, weights, {name: total or 1.0 for name, total in zip(STANDARD, sums.tolist(), strict=True)}
    )


def ratio(value: float, reference: float) -> float:
    """Return value / reference, where 0 / 0 is 1."""
    if reference == 0:
        return math.inf if value else 1.0
    return value / reference
