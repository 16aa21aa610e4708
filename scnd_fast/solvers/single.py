"""The best design for one objective or one weighted sum."""

from collections.abc import Sequence

from scnd_fast.model import checks
from scnd_fast.model.goal import make_goal
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Solution
from scnd_fast.solvers.infeasibility import check_feasible
from scnd_fast.solvers.options import ProgressCallback, check_options, nothing_found

ENGINES = ("native", "cbc", "highs")


def solve(
    network: Instance,
    objective: str | Sequence[float] = "cost",
    *,
    eps: float = 0.0,
    scale: Sequence[float] | None = None,
    engine: str = "native",
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
) -> Solution:
    """Return a design within 1 + eps of the best. With eps 0, of several that tie, it is a non-dominated one.

    At the time limit or on Ctrl-C, the solution holds the best design found and a proven `lower_bound`.

    Args:
        objective: "cost", "emissions" or "dissatisfaction", or a weight for each of the three.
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
        from scnd_fast.solvers.milp import solve_milp

        return solve_milp(network, goal, engine=engine, eps=eps, time_limit=time_limit, threads=threads)

    from scnd_fast.solvers.native.conventions import Limits
    from scnd_fast.solvers.native.engine import minimise

    outcome = minimise(network, goal.factors[None], eps, Limits(time_limit, threads), progress)
    if not outcome.designs:
        raise nothing_found(network, outcome.status, time_limit and time_limit - outcome.seconds, threads)
    value = goal.value(outcome.designs[0])
    return Solution(
        design=outcome.designs[0],
        value=value,
        lower_bound=value / (1 + outcome.eps),
        status=outcome.status,
        seconds=outcome.seconds,
        weights=goal.weights,
        scale=goal.scale,
        statistics=outcome.statistics,
    )
