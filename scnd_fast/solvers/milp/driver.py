"""Solve with a MILP engine, and accept nothing from it unchecked."""

import importlib
import math
import threading
import time
from collections import defaultdict
from collections.abc import Sequence
from types import ModuleType
from typing import NamedTuple

import numpy as np

from scnd_fast.errors import NoDesignError
from scnd_fast.model import checks
from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.formulation import scale_into
from scnd_fast.model.goal import Mix, mixed
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import Largest
from scnd_fast.model.results import Status
from scnd_fast.solvers.milp.flows import exactly, with_best_flows
from scnd_fast.solvers.milp.program import Cap, Program
from scnd_fast.solvers.milp.run import Options, Outcome
from scnd_fast.solvers.milp.scenarios import ScenarioProgram
from scnd_kernels.tolerance import EQUAL, FIT, ROUNDING

ENGINES = ("cbc", "highs")

# The engines' absolute gaps are 1e-5 and 1e-6, so an optimum of 2**17 or more is resolved well within EQUAL.
_OPTIMUM_EXPONENTS = (17, 22)
# A dearer column is priced at this many times the optimum's floor. That only lowers costs, so bounds stay valid.
_DEAREST = 2.0**14
# The column of a largest value resolves EQUAL only down to this share of its range.
_RESOLVED = 2.0**-6
# In the solve that breaks ties the goals still lead, which lets the engine prune as it did in the first.
_TIE_WEIGHT = 1 / 16
_SPARE_WEIGHT = 2.0**-10
_STOPS: dict[str, Status] = {"time_limit": "time_limit", "interrupted": "interrupted", "stopped": "interrupted"}


class Result(NamedTuple):
    """No admitted design lies below `bound`. No design with the status "proven" means that there is none.

    The status "heuristic" means that the engine failed after a design was known.
    """

    design: Design | None
    bound: float
    status: Status


class Solver:
    """An engine at work on one network, for `seconds` in all or until `stop` is set. Threads may share it."""

    def __init__(
        self,
        network: Instance,
        engine: str = "highs",
        *,
        seconds: float | None = None,
        threads: int | None = 1,
        stop: threading.Event | None = None,
    ) -> None:
        self.network, self.name, self._engine = network, engine, _load_engine(engine)
        self._started = time.perf_counter()
        deadline = math.inf if seconds is None else self._started + seconds
        self.options = Options(deadline=deadline, threads=threads, stop=stop)
        self._program = Program if network.scenarios is None else ScenarioProgram
        self._runs, self._counting = 0, threading.Lock()
        self._seconds: dict[str, float] = defaultdict(float)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def statistics(self) -> dict[str, int]:
        stages = {f"{stage}_microseconds": round(spent * 1e6) for stage, spent in self._seconds.items()}
        return {"runs": self._runs, **stages}

    def minimise(
        self,
        goal: Mix,
        eps: float = 0.0,
        *,
        caps: Sequence[Cap] = (),
        sites: Sequence[int] | None = None,
        without: Sequence[Sequence[int]] = (),
        incumbent: Design | None = None,
        outside: Sequence[Design] = (),
        cutoff: float = math.inf,
    ) -> Result:
        """Find a design within 1 + eps of the best that meets the network's rules and the caps.

        Args:
            sites: if given, exactly these are open.
            without: sets of sites that are left out.
            incumbent: a design to beat, with none of those sets. One that breaks a rule or a cap, or has other sites,
                is passed over.
            outside: designs that miss a cap so narrowly that the engine would take them.
            cutoff: the search ends once the bound reaches it.

        Raises:
            NoDesignError: the engine failed before there was a design.
        """
        objectives = {name: self.network.objective(name) for name in goal}
        peaks = [name for name, objective in objectives.items() if isinstance(objective, Largest)]
        best = incumbent
        if best and not (best.feasible and all(cap.holds(best) for cap in caps) and _has_sites(best, sites)):
            best = None
        while True:
            ceiling = _value(goal, best) * (1 + EQUAL)
            program = self._program(
                self.network, [*caps, *(Cap({name: goal[name]}, ceiling) for name in peaks)], sites=sites
            )
            program.exclude_sets(without)
            for design in () if program.layout.continuous else outside:
                program.exclude(design)
            result = self._close_gap(program, goal, eps, best, cutoff)
            best, value = result.design, _value(goal, result.design)
            ranges = [goal[name] * _range(program, name) for name in peaks]
            if result.status != "proven" or not 0 < value < min(max(ranges, default=0), ceiling) * _RESOLVED:
                break
        may_be_infinite = cutoff == math.inf and any(one.may_be_infinite for one in objectives.values())
        if best is None and result.status == "proven" and may_be_infinite:
            return self.minimise({}, caps=caps, sites=sites, without=without)._replace(
                bound=math.inf
            )  # no design is finite
        return result

    def settle(
        self,
        design: Design,
        goals: Sequence[Mix],
        eps: float = 0.0,
        *,
        sites: Sequence[int] | None = None,
        spare: Cap | None = None,
    ) -> Result:
        """Of the designs that match this one in the goals, find one that no other dominates.

        The standard objectives count too. Whatever dominates the winner would meet the same caps and score lower.

        Args:
            sites: if given, only designs with exactly these open count.
            spare: a goal that may rise to this cap, in favour of the others.
        """
        values = {name: design.value(name) for goal in goals for name in goal}
        margin = ROUNDING / 10 if self.network.flows_vary else EQUAL / 2  # flows would spend more on crumbs
        yielding = () if spare is None else spare.goal
        caps = [Cap({name: 1.0}, value * (1 + margin)) for name, value in values.items() if name not in yielding]
        caps += [] if spare is None else [spare]
        mix = {
            name: (_SPARE_WEIGHT if name in yielding else 1) / value
            for name, value in values.items()
            if 0 < value < math.inf
        }
        for name in self.network.standard_objectives:
            if name not in values and design.value(name):
                mix[name] = _TIE_WEIGHT / design.value(name)
            elif name not in values:
                caps.append(Cap({name: 1.0}, 0.0))
        if len(values) == 1 and mix.keys() <= values.keys():
            return Result(design, 0.0, "proven")
        return self.minimise(mix, eps, caps=caps, sites=sites, incumbent=design)

    def relax(self, goal: Mix, *, strong: bool) -> Result:
        """Bound the goal when sites may be partly open and customers split. If even so nothing fits, it is `inf`."""
        program = self._program(self.network, strong=strong)
        costs = program.costs(goal)
        if program.contradictory or (floor := program.floor(costs)) == math.inf:
            return Result(None, math.inf, "proven")
        scale = scale_into(max(floor, _least_step(program, costs)), *_OPTIMUM_EXPONENTS)
        outcome = self._run(program, costs * scale, self.options._replace(integer=False))
        bound = math.inf if outcome.ending == "infeasible" else max(outcome.bound / scale, 0.0)
        return Result(None, bound, _STOPS.get(outcome.ending, "proven"))

    def _close_gap(self, program: Program, goal: Mix, eps: float, best: Design | None, cutoff: float) -> Result:
        """Run the engine until a design that passes the exact checks is within 1 + eps of its bound.

        One run is the rule. A design that only the engine's tolerances let through, that breaks a rule whose rows
        come lazily, or that the engine undervalued, is cut off and the engine runs again. Where flows vary, a linear
        program finds the best for the engine's other decisions, so that those can be cut off in the same way.
        """
        costs, options = program.costs(goal), self.options._replace(gap=min(eps / (1 + eps), 0.5))
        options = options._replace(brisk=program.is_capped)
        if self.name == "highs" and program.is_linear:
            options = exactly(options)
        bound, floor = program.floor(costs), _least_step(program, costs)
        holds_best, noise = _value(goal, best) < math.inf, FIT * program.layout.continuous
        while _value(goal, best) > bound * (1 + eps) * (1 + EQUAL) and bound < cutoff and not program.contradictory:
            floor, costs = max(floor, bound), np.pad(costs, (0, len(program.lower) - len(costs)))
            scale = scale_into(floor, *_OPTIMUM_EXPONENTS)
            priced = np.where(program.integer & (program.lower == 0), np.minimum(costs, floor * _DEAREST), costs)
            start = program.start(best) if best and holds_best else None
            try:
                outcome = self._run(program, priced * scale, options._replace(start=start, cutoff=cutoff * scale))
                if program.layout.continuous:
                    outcome = with_best_flows(program, priced * scale, outcome, options)
                design = self._design(program, outcome, options, best if holds_best else None)
            except NoDesignError:
                if best is None:
                    raise
                return Result(best, bound, "heuristic")
            if outcome.ending == "infeasible":
                return Result(best, _value(goal, best), "proven")
            if outcome.ending == "cut_off":
                return Result(best, min(cutoff, _value(goal, best)), "proven")
            if design is None and outcome.ending == "optimal" and not program.layout.continuous:
                options = options._replace(presolve=False)
                continue
            admitted = design is not None and program.admits(design)
            if admitted and (best is None or _value(goal, design) * (1 + noise) < _value(goal, best)):
                best = design
            bound = max(bound, outcome.bound / scale)
            closed = _value(goal, best) <= bound * (1 + eps) * (1 + EQUAL)
            if outcome.ending in _STOPS and not (closed and outcome.ending == "time_limit"):
                return Result(best, min(bound, _value(goal, best)), _STOPS[outcome.ending])
            if program.layout.continuous and outcome.values is not None and not closed:
                program.exclude_decisions(outcome.values)
                holds_best = False
            elif design is not None and admitted and not closed:
                program.require_better(goal, design)
                holds_best = False
            elif design is not None and not closed:
                program.exclude(design)
        # What was cut off is no better than `best`.
        return Result(best, min(math.inf if program.contradictory else bound, _value(goal, best)), "proven")

    def _design(self, program: Program, outcome: Outcome, options: Options, held: Design | None) -> Design | None:
        """Read the engine's answer, and raise if it cannot be true."""
        if outcome.ending == "infeasible" and held is not None and not program.is_marginal(held):
            raise NoDesignError(f"{self.name} failed: it finds no design where one is known")
        design = None if outcome.values is None else program.design(outcome.values)
        if design is None and outcome.ending == "optimal" and not (options.presolve or program.layout.continuous):
            raise NoDesignError(f"{self.name} failed: what it calls optimal is not a design")
        return design

    def _run(self, program: Program, costs: Floats, options: Options) -> Outcome:
        """Run the engine. "Infeasible" is believed only when a run without presolve, where engines err most, agrees.

        A failure gets such a run too.
        """
        try:
            outcome = self._call(self._engine, program, costs, options)
            if outcome.ending != "infeasible" or not options.presolve:
                return outcome
        except NoDesignError:
            if not options.presolve:
                raise
            return self._call(self._engine, program, costs, options._replace(presolve=False))
        options = options._replace(presolve=False)
        try:
            return self._call(self._engine, program, costs, options)
        except NoDesignError:  # without preprocessing, CBC crashes on some infeasible models
            return self._call(_load_engine("highs"), program, costs, options)

    def _call(self, engine: ModuleType, program: Program, costs: Floats, options: Options) -> Outcome:
        if not options.seconds_left:
            return Outcome("time_limit", None, 0.0, {})
        try:
            outcome: Outcome = engine.run(program, costs, options)
        except KeyboardInterrupt:
            return Outcome("interrupted", None, 0.0, {})
        with self._counting:
            self._runs += 1
            for stage, spent in outcome.seconds.items():
                self._seconds[stage] += spent
        return outcome


def _load_engine(name: str) -> ModuleType:
    return importlib.import_module(f"{__package__}.{checks.choice('engine', name, ENGINES)}")


def _value(goal: Mix, design: Design | None) -> float:
    return math.inf if design is None else mixed(goal, design)


def _has_sites(design: Design, sites: Sequence[int] | None) -> bool:
    return sites is None or set(design.open_sites) == set(sites)


def _range(program: Program, name: str) -> float:
    """Return the most that an objective's expression can be."""
    columns, values, _ = program.expression(name)
    return float(values @ program.upper[columns])


def _least_step(program: Program, costs: Floats) -> float:
    """Return a value that no design lies below, unless it costs nothing or lies low in a continuous column's range."""
    steps = costs * np.where(program.integer, program.upper > 0, program.upper * _RESOLVED)
    return float(steps[steps > 0].min()) if (steps > 0).any() else 1.0
