"""The best design for one objective or one weighted sum."""

import math

from scnd_fast.api.options import check_options
from scnd_fast.model import checks
from scnd_fast.model.goal import Goal, Weights, make_goal
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Solution
from scnd_fast.solvers.dispatch import minimise
from scnd_fast.solvers.infeasibility import check_feasible, nothing_found
from scnd_fast.solvers.milp.driver import Solver
from scnd_fast.solvers.outcome import Limits, ProgressCallback
from scnd_kernels.tolerance import EQUAL

ENGINES = ("native", "cbc", "highs")


def solve(
    network: Instance,
    objective: str | Weights = "cost",
    *,
    eps: float = 0.0,
    scale: Weights | None = None,
    engine: str = "native",
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
) -> Solution:
    """Return a design within 1 + eps of the best. With eps 0, of several that tie, it is a non-dominated one.

    At the time limit or on Ctrl-C, the solution holds the best design found and a proven `lower_bound`.

    Args:
        objective: an objective's name; weights by name; or three weights for cost, emissions and dissatisfaction.
        scale: what each weighted objective is divided by; by default, its value with all sites open and every
            customer at its best site.
        engine: "native", or the MILP solver "cbc" or "highs". Only "native" reports progress.
        time_limit, threads, progress: as for `pareto_front`.

    Raises:
        InfeasibleError: it is proven that there is no design.
        NoDesignError: a limit came before a first design.
    """
    eps, time_limit, threads = check_options(network, eps, time_limit, threads, progress)
    engine, goal = checks.choice("engine", engine, ENGINES), make_goal(network, objective, scale)
    check_feasible(network)
    if engine != "native":
        return solve_milp(network, goal, engine=engine, eps=eps, time_limit=time_limit, threads=threads)
    outcome = minimise(network, [goal.mix], eps, Limits(time_limit, threads), progress)
    if not outcome.designs:
        raise nothing_found(network, outcome.status, time_limit and time_limit - outcome.seconds, threads)
    value = goal.value(outcome.designs[0])
    return Solution(
        design=outcome.designs[0],
        value=value,
        lower_bound=value / (1 + outcome.eps) if outcome.eps < math.inf else 0.0,
        status=outcome.status,
        seconds=outcome.seconds,
        weights=goal.weights,
        scale=goal.scale,
        objective_names=goal.names,
        statistics=outcome.statistics,
    )


def solve_milp(
    network: Instance,
    goal: Goal,
    *,
    engine: str,
    eps: float = 0.0,
    time_limit: float | None = None,
    threads: int | None = None,
    break_ties: bool = True,
) -> Solution:
    """`solve` with "cbc" or "highs", for checked arguments.

    At eps = 0, a second solve picks a non-dominated design among the optimal ones.
    `break_ties=False` skips it. A stop during that solve shows in the status, though the bound is tight.

    `statistics` holds the engine's `runs` and the time of each stage: `build_microseconds` for the model and
    `solve_microseconds` for the solve call alone, of which CBC spends `write_microseconds` on its input file and
    `process_microseconds` in its process.
    """
    solver = Solver(network, engine, seconds=time_limit, threads=threads)
    design, bound, status = solver.minimise(goal.mix, eps)
    if design is None:
        raise nothing_found(network, status, solver.options.seconds_left, threads)
    if break_ties and eps == 0 and status == "proven":
        better, _, status = solver.settle(design, [goal.mix])
        design = better or design
        bound = goal.value(design)
    value = goal.value(design)
    return Solution(
        design=design,
        value=value,
        lower_bound=value if value <= bound * (1 + EQUAL) else bound,
        status=status,
        seconds=solver.seconds,
        weights=goal.weights,
        scale=goal.scale,
        objective_names=goal.names,
        statistics=solver.statistics,
    )
