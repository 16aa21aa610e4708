"""One search from end to end: the plan, its engines, the ties, and the gate."""

import math
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module

import numpy as np

from scnd_fast.errors import InputError, NoDesignError
from scnd_fast.model.design import Design
from scnd_fast.model.evaluation import evaluate
from scnd_fast.model.goal import Mix, mixed
from scnd_fast.model.instance import Instance
from scnd_fast.model.lanes import require_matrix
from scnd_fast.model.results import Progress, Status, TieRule
from scnd_fast.solvers import gate, plan, tiny
from scnd_fast.solvers.engine import Engine, Hints
from scnd_fast.solvers.idle_customers import to_nearest_sites
from scnd_fast.solvers.ladder import prove_any_time
from scnd_fast.solvers.machine import clock
from scnd_fast.solvers.outcome import Budget, Outcome, ProgressCallback
from scnd_fast.solvers.portfolio import Portfolio
from scnd_fast.solvers.scheduler import Scheduler, Stages
from scnd_fast.solvers.statement import Statement, state
from scnd_fast.solvers.ties import Ties, left_out

_ENGINES = {
    "decomposition": ("decomposition.engine", "Decomposition"),
    "epsilon_constraint": ("epsilon_constraint", "EpsilonConstraint"),
    "large": ("large.engine", "LargeSearch"),
    "milp": ("milp.engine", "BoxMethod"),
}
"""Each is imported only when it is needed, since its kernels take a while."""

_SECONDS_PER_DESIGN, _SECONDS_PER_LEG, _GRACE = 4e-5, 1e-6, 0.2
"""Scoring and checking take about so long. A search stops early enough to be back this long after its limit."""


def minimise(
    network: Instance,
    goals: Sequence[Mix],
    eps: float,
    budget: Budget,
    progress: ProgressCallback | None = None,
    *,
    ties: TieRule = "quick",
    start: Sequence[Design] = (),
) -> Outcome:
    """Cover all designs within 1 + eps in each of the goals, starting from designs of this network or of a variant."""
    started = clock()
    if plan.is_tiny(network, goals) and (designs := tiny.designs(network, goals)) is not None:
        outcome = Outcome(designs, "proven", 0.0, 0.0, {"strategy_tiny": 1}, tiny.ROUTE, True)
    else:
        outcome = _Search(state(network, goals), eps, budget, ties).outcome(start, progress)
    designs = to_nearest_sites(network, outcome.designs, goals)
    gate.check_designs(network, designs)
    outcome = Outcome(designs, outcome.status, outcome.eps, max(clock() - started, 0.0), *outcome[4:])
    log_route(outcome.route)
    if progress is not None:
        best = mixed(goals[0], designs[0]) if designs else math.inf
        with suppress(KeyboardInterrupt):  # there is nothing left to stop
            progress(_progress(len(designs), outcome.eps, outcome.seconds, best if len(goals) == 1 else None))
    return outcome


def feasible_on(network: Instance, designs: Sequence[Design]) -> list[Design]:
    """Return those that keep this network's rules, once their sites and customers are matched by id."""
    scored = []
    for design in designs:
        with suppress(InputError):
            scored.append(design if design.network is network else evaluate(network, design))
    return [design for design in scored if design.feasible]


def log_route(route: str) -> None:
    """No one can be listening unless `logging` has been imported, which would slow every start."""
    if logging := sys.modules.get("logging"):
        logging.getLogger("scnd_fast").info("route: %s", route)


def build(statement: Statement, chosen: plan.Plan, scheduler: Scheduler, eps: float, hints: Hints) -> Engine:
    def one(name: str) -> Engine:
        if name != "large":
            require_matrix(statement.network.num_customers, statement.network.num_sites, "these objectives and rules")
        return _engine_class(name)(statement, scheduler, eps, hints)

    return one(chosen.engines[0]) if chosen.turns is None else Portfolio(statement, scheduler, chosen.turns, one)


@cache
def _engine_class(name: str) -> Callable[[Statement, Scheduler, float, Hints], Engine]:
    module, kind = _ENGINES[name]
    return getattr(import_module(f"{__package__}.{module}"), kind)  # type: ignore[no-any-return]


class _Search:
    def __init__(self, statement: Statement, eps: float, budget: Budget, rule: TieRule) -> None:
        self._statement, self._eps, self._rule = statement, eps, rule
        self._plan = plan.plan_for(statement, eps, math.inf if budget.seconds is None else budget.seconds)
        _engine_class(self._plan.engines[0])  # importing must not use up a short time limit
        if self._plan.engines[0] != "milp" and plan.subproblem_for(statement.structure) != "assignment":
            import_module(f"{__package__}.decomposition.loads")
        self._scheduler = Scheduler(budget)
        self._engine: Engine | None = None
        self._ties: Ties | None = None  # once the goals are proven

    def outcome(self, start: Sequence[Design], progress: ProgressCallback | None) -> Outcome:
        scheduler, goals = self._scheduler, self._statement.goals
        feasible = feasible_on(self._statement.network, start)
        if progress is not None:
            scheduler.report = lambda: progress(self._progress())
        scheduler.reserve = self._seconds_to_finish
        status = self._run(self._stages(start, feasible))
        engine, ties = self._engine, self._ties
        if engine is None:
            return Outcome([], status, math.inf, 0.0, scheduler.counts, str(self._plan), False)
        eps = engine.gap() if ties is None else ties.eps
        proven = engine.designs() if ties is None else ties.unsettled
        designs = proven if ties is None else ties.designs()
        gate.check_claim(goals, proven, eps, [*feasible, *(designs if designs is not proven else ())])
        status = "proven" if ties is not None or eps <= self._eps else status
        route = engine.route + (f", for {self._plan.reason}" if self._plan.reason else "")
        return Outcome(designs, status, eps, 0.0, scheduler.counts, route, ties is not None and ties.settled)

    def _run(self, stages: Stages) -> Status:
        try:
            return self._scheduler.run(stages)
        except NoDesignError:
            if self._engine is None or not (len(self._engine) or self._ties):
                raise
            return "heuristic"
        finally:
            for part in (self._engine, self._ties):
                if part is not None:
                    part.finish()

    def _stages(self, start: Sequence[Design], feasible: Sequence[Design]) -> Stages:
        statement, scheduler, eps = self._statement, self._scheduler, self._eps
        others = left_out(statement)
        sets = dict.fromkeys(design.open_site_ids for design in start)
        seeds = np.array([np.isin(statement.network.site_ids, ids) for ids in sets], np.int8) if start else None
        hints = Hints(keep_ties=bool(others) and eps == 0 and self._rule != "skip", seeds=seeds)
        is_front = len(sets) > statement.objectives > 1  # it has had its local search, and its coarse levels
        if seeds is not None and is_front:
            hints = hints._replace(starts=seeds[:0])
        engine = self._engine = build(statement, self._plan, scheduler, eps, hints)
        engine.offer(feasible)
        if is_front and engine.ladder in ("refine", "coarse_first"):
            engine.ladder = "beside"
        yield from prove_any_time(engine, scheduler, eps)
        self._ties = Ties(statement, scheduler, engine, min(eps, engine.gap()), build)
        yield from self._ties.settle(self._rule, others, eps)

    def _progress(self) -> Progress:
        engine, scheduler = self._engine, self._scheduler
        assert engine is not None
        with scheduler.lock:
            eps = engine.gap() if self._ties is None else self._ties.eps
            return _progress(
                len(engine), eps, scheduler.seconds, engine.best() if self._statement.objectives == 1 else None
            )

    def _seconds_to_finish(self) -> float:
        structure = self._statement.structure
        legs = len(structure.optional) * structure.demands.assignments * (1 if structure.flows_vary else 0.02)
        return max(len(self._engine or ()) * (_SECONDS_PER_DESIGN + _SECONDS_PER_LEG * legs) - _GRACE, 0.0)


def _progress(designs: int, eps: float, seconds: float, best: float | None) -> Progress:
    if best is None or not designs:
        return Progress(designs, eps, seconds)
    return Progress(designs, eps, seconds, best, best / (1 + eps) if eps < math.inf else 0.0)
