"""The best design for one objective or one weighted sum."""

import math
import time
from collections.abc import Sequence
from typing import Literal, get_args

from scnd_fast.api.options import Start, check_options, start_designs
from scnd_fast.model import checks
from scnd_fast.model.design import Design
from scnd_fast.model.goal import Goal, Weights, make_goal
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Solution, TieRule
from scnd_fast.solvers import gate
from scnd_fast.solvers.idle_customers import to_nearest_sites
from scnd_fast.solvers.infeasibility import check_feasible, nothing_found
from scnd_fast.solvers.milp.driver import Solver
from scnd_fast.solvers.outcome import ProgressCallback
from scnd_fast.solvers.search import feasible_on, log_route, minimise
from scnd_kernels.tolerance import EQUAL

EngineName = Literal["native", "cbc", "highs"]
ENGINES = get_args(EngineName)
_QUICK_SECONDS = 1.0


def solve(
    network: Instance,
    objective: str | Weights = "cost",
    *,
    eps: float = 0.0,
    scale: Weights | None = None,
    engine: EngineName = "native",
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
    ties: TieRule = "quick",
    start: Start = None,
    diagnose: bool = True,
) -> Solution:
    """Return a design within 1 + eps of the best. If `ties_settled`, no design that ties with it dominates it.

    At the time limit or on Ctrl-C, the solution holds the best design found and a proven `lower_bound`.

    Args:
        objective: an objective's name; weights by name; or three weights for cost, emissions and dissatisfaction.
        scale: what each weighted objective is divided by; by default, its value with all sites open and every
            customer at its best site.
        engine: "native", or the MILP solver "cbc" or "highs". Only "native" reports progress.
        time_limit, threads, progress, ties, start, diagnose: as for `pareto_front`.

    Raises:
        InfeasibleError: it is proven that there is no design.
        NoDesignError: a limit came before a first design.
    """
    eps, budget = check_options(network, eps, time_limit, threads, progress, ties)
    checks.choice("engine", engine, ENGINES)
    goal = make_goal(network, objective, scale)
    check_feasible(network)
    if engine != "native":
        options = {"eps": eps, "time_limit": budget.seconds, "threads": budget.threads, "diagnose": diagnose}
        return solve_milp(network, goal, engine=engine, ties=ties, start=start_designs(start), **options)  # type: ignore[arg-type]
    outcome = minimise(network, [goal.mix], eps, budget, progress, ties=ties, start=start_designs(start))
    if not outcome.designs:
        raise nothing_found(
            network, outcome.status, budget.seconds and budget.seconds - outcome.seconds, budget.threads, diagnose
        )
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
        route=outcome.route,
        ties_settled=outcome.ties_settled,
    )


def solve_milp(
    network: Instance,
    goal: Goal,
    *,
    engine: str,
    eps: float = 0.0,
    time_limit: float | None = None,
    threads: int | None = None,
    ties: TieRule = "quick",
    start: Sequence[Design] = (),
    diagnose: bool = True,
) -> Solution:
    """`solve` with "cbc" or "highs", for checked arguments.

    A second solve settles the ties. These engines count no work, so "quick" goes by their time.

    `statistics` holds the engine's `runs` and the time of each stage: `build_microseconds` for the model and
    `solve_microseconds` for the solve call alone, of which CBC spends `write_microseconds` on its input file and
    `process_microseconds` in its process.
    """
    solver = Solver(network, engine, seconds=time_limit, threads=threads)
    known = feasible_on(network, start)
    design, bound, status = solver.minimise(goal.mix, eps, incumbent=min(known, key=goal.value, default=None))
    if design is None:
        gate.check_claim([goal.mix], [], 0.0 if status == "proven" else math.inf, known)
        raise nothing_found(network, status, solver.options.seconds_left, threads, diagnose)
    settled, first = False, design
    if status == "proven" and (ties == "exact" or (ties == "quick" and eps == 0)):
        if ties == "quick":
            deadline = time.perf_counter() + max(solver.seconds, _QUICK_SECONDS)
            solver.options = solver.options._replace(deadline=min(solver.options.deadline, deadline))
        better, _, ending = solver.settle(design, [goal.mix], eps)
        design, settled = better or design, ending == "proven"
        gate.check_claim([goal.mix], [first], eps, [design])
        bound = bound if eps else goal.value(design)
    (design,) = to_nearest_sites(network, [design], [goal.mix])
    gate.check_designs(network, [design])
    log_route(route := f"{'HiGHS' if engine == 'highs' else 'CBC'} on the whole MILP")
    value = goal.value(design)
    return Solution(
        design=design,
        value=value,
        lower_bound=value if value <= bound * (1 + EQUAL) else bound,
        status="proven" if value <= bound * (1 + eps) * (1 + EQUAL) else status,
        seconds=solver.seconds,
        weights=goal.weights,
        scale=goal.scale,
        objective_names=goal.names,
        statistics=solver.statistics,
        route=route,
        ties_settled=settled,
    )
