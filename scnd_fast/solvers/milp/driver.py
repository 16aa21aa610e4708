"""Solve with a MILP engine, and accept nothing from it unchecked."""

import importlib
import math
import time
from collections import defaultdict
from types import ModuleType
from typing import NamedTuple, cast

import numpy as np

from scnd_fast.errors import NoDesignError
from scnd_fast.model import checks
from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.goal import Goal
from scnd_fast.model.instance import OBJECTIVES, Instance
from scnd_fast.model.results import Solution, Status
from scnd_fast.solvers.infeasibility import explain
from scnd_fast.solvers.milp.program import Cap, Program, scale_into
from scnd_fast.solvers.milp.run import Options, Outcome
from scnd_fast.solvers.options import nothing_found
from scnd_kernels.tolerance import EQUAL

ENGINES = ("cbc", "highs")

# The engines' absolute gaps are 1e-5 and 1e-6, so an optimum of 2**17 or more is resolved well within EQUAL.
_OPTIMUM_EXPONENTS = (17, 22)
# A dearer column is priced at this many times the optimum's floor. That only lowers costs, so bounds stay valid.
_DEAREST = 2.0**14
# In the solve that breaks ties the goal still leads, which lets the engine prune as it did in the first.
_TIE_WEIGHT = 1 / 16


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
    """Minimise the goal to within 1 + eps.

    At eps = 0, if the goal leaves an objective out, a second solve picks a non-dominated design among the optimal
    ones. `break_ties=False` skips it. A stop during that solve shows in the status, though the bound is then tight.

    `statistics` holds the engine's `runs` and the time of each stage: `build_microseconds` for the model and
    `solve_microseconds` for the solve call alone, of which CBC spends `write_microseconds` on its input file and
    `process_microseconds` in its process.
    """
    solver = _Solver(engine, time_limit, threads)
    caps = _limits(network)
    design, bound, status = solver.minimise(Program(network, caps), goal.factors, eps)
    if design is None:
        raise nothing_found(network, status, solver.options.seconds_left, threads)

    value, left_out = goal.value(design), (goal.factors == 0) & (design.objectives > 0)
    if break_ties and eps == 0 and status == "proven" and left_out.any():
        # Whatever dominates the winner would meet the same cap and score lower, as every objective counts here.
        factors = goal.factors / (value or 1) + _TIE_WEIGHT / np.where(design.objectives, design.objectives, 1)
        caps += [Cap(goal.factors, value), *(Cap(unit, 0.0) for unit in np.eye(3)[design.objectives == 0])]
        better, _, status = solver.minimise(Program(network, caps), factors, 0.0, design)
        design = better or design
        bound = value = goal.value(design)

    stages = {f"{stage}_microseconds": round(spent * 1e6) for stage, spent in solver.seconds.items()}
    return Solution(
        design=design,
        value=value,
        lower_bound=value if value <= bound * (1 + EQUAL) else bound,
        status=status,
        seconds=time.perf_counter() - solver.started,
        weights=goal.weights,
        scale=goal.scale,
        statistics={"runs": solver.runs, **stages},
    )


def solve_relaxation(network: Instance, goal: Goal, *, engine: str, strong: bool, time_limit: float | None) -> float:
    """Return the least value of the goal when sites may be partly open and customers split."""
    solver, program = _Solver(engine, time_limit, None), Program(network, _limits(network), strong=strong)
    if program.contradictory:
        raise explain(network)
    costs = goal.factors @ program.terms
    scale = scale_into(_least_positive(program, costs), *_OPTIMUM_EXPONENTS)
    outcome = solver.run(program, costs * scale, solver.options._replace(integer=False))
    if outcome.ending != "optimal":
        status = cast(Status, "proven" if outcome.ending == "infeasible" else outcome.ending)
        raise nothing_found(network, status, solver.options.seconds_left, None)
    return max(outcome.bound / scale, 0.0)


class _Result(NamedTuple):
    """No design with the status "proven" means that there is none."""

    design: Design | None
    bound: float
    status: Status


class _Solver:
    """An engine, a deadline, and the account of the runs so far."""

    def __init__(self, engine: str, time_limit: float | None, threads: int | None) -> None:
        self.name, self.engine = engine, _load_engine(engine)
        self.started = time.perf_counter()
        self.options = Options(deadline=math.inf if time_limit is None else self.started + time_limit, threads=threads)
        self.runs = 0
        self.seconds: dict[str, float] = defaultdict(float)

    def minimise(self, program: Program, factors: Floats, eps: float, best: Design | None = None) -> _Result:
        """Run the engine until a design that passes the exact checks is within 1 + eps of its bound.

        One run is the rule. A design that only the engine's tolerances let through, or that it undervalued, is
        cut off and the engine runs again.
        """
        if program.contradictory:
            return _Result(best, math.inf, "proven")

        def value(design: Design | None) -> float:
            return math.inf if design is None else float(factors @ design.objectives)

        costs = factors @ program.terms
        options = self.options._replace(gap=min(eps / (1 + eps), 0.5))
        bound, floor = program.floor(costs), _least_positive(program, costs)
        while True:
            floor = max(floor, bound)
            scale = scale_into(floor, *_OPTIMUM_EXPONENTS)
            outcome = self.run(program, np.minimum(costs, floor * _DEAREST) * scale, options)
            if outcome.ending == "infeasible":
                return _Result(best, value(best), "proven")
            design = None if outcome.values is None else program.design(outcome.values)
            if design is not None and program.admits(design) and value(design) < value(best):
                best = design
            bound = min(max(bound, outcome.bound / scale), value(best))  # what was cut off is no better than `best`
            if outcome.ending == "interrupted":
                return _Result(best, bound, "interrupted")
            if value(best) <= bound * (1 + eps) * (1 + EQUAL):
                return _Result(best, bound, "proven")
            if outcome.ending == "time_limit":
                return _Result(best, bound, "time_limit")
            if design is not None:
                program.exclude(design)
            elif options.presolve:
                options = options._replace(presolve=False)
            else:
                raise NoDesignError(f"{self.name} failed: what it calls optimal is not a design")

    def run(self, program: Program, costs: Floats, options: Options) -> Outcome:
        """Run the engine. "Infeasible" is believed only when a run without presolve, where engines err most, agrees."""
        outcome = self._run(self.engine, program, costs, options)
        if outcome.ending != "infeasible" or not options.presolve:
            return outcome
        options = options._replace(presolve=False)
        try:
            return self._run(self.engine, program, costs, options)
        except NoDesignError:  # without preprocessing, CBC crashes on some infeasible models
            return self._run(_load_engine("highs"), program, costs, options)

    def _run(self, engine: ModuleType, program: Program, costs: Floats, options: Options) -> Outcome:
        if not options.seconds_left:
            return Outcome("time_limit", None, 0.0, {})
        try:
            outcome: Outcome = engine.run(program, costs, options)
        except KeyboardInterrupt:
            return Outcome("interrupted", None, 0.0, {})
        self.runs += 1
        for stage, spent in outcome.seconds.items():
            self.seconds[stage] += spent
        return outcome


def _load_engine(name: str) -> ModuleType:
    return importlib.import_module(f"{__package__}.{checks.choice('engine', name, ENGINES)}")


def _limits(network: Instance) -> list[Cap]:
    return [Cap(np.eye(3)[OBJECTIVES.index(name)], limit) for name, limit in network.limits.items()]


def _least_positive(program: Program, costs: Floats) -> float:
    """Return a value that no design lies below, unless it costs nothing at all."""
    positive = costs[costs > 0]
    return max(program.floor(costs), float(positive.min())) if len(positive) else 1.0
