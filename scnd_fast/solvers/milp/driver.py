"""Ask a MILP engine for the best design under caps, for the best of those that tie, or for a relaxation's bound."""

import math
import threading
import time
from collections.abc import Sequence

from scnd_fast.errors import NoDesignError
from scnd_fast.model.design import Design
from scnd_fast.model.formulation import scale_into
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import Largest
from scnd_fast.solvers.milp.engines import Engines
from scnd_fast.solvers.milp.program import Cap, Program
from scnd_fast.solvers.milp.proof import OPTIMUM_EXPONENTS, RESOLVED, STOPS, Proof, Result, least_step, value_of
from scnd_fast.solvers.milp.run import Options
from scnd_fast.solvers.milp.scenarios import ScenarioProgram
from scnd_kernels.tolerance import EQUAL, ROUNDING

__all__ = ["Result", "Solver"]

# In the solve that breaks ties the goals still lead, which lets the engine prune as it did in the first.
_TIE_WEIGHT = 1 / 16
_SPARE_WEIGHT = 2.0**-10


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
        self.network, self.name, self._engines = network, engine, Engines(engine)
        self._started = time.perf_counter()
        deadline = math.inf if seconds is None else self._started + seconds
        self.options = Options(deadline=deadline, threads=threads, stop=stop)
        self._program = ScenarioProgram if network.cases else Program

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def statistics(self) -> dict[str, int]:
        return self._engines.statistics

    def minimise(
        self,
        goal: Mix,
        eps: float = 0.0,
        *,
        caps: Sequence[Cap] = (),
        sites: Sequence[int] | None = None,
        incumbent: Design | None = None,
        outside: Sequence[Design] = (),
        cutoff: float = math.inf,
    ) -> Result:
        """Find a design within 1 + eps of the best that meets the network's rules and the caps.

        Args:
            sites: if given, exactly these are open.
            incumbent: a design to beat. One that breaks a rule or a cap, or has other sites, is passed over.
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
            ceiling = value_of(goal, best) * (1 + EQUAL)
            program = self._program(
                self.network, [*caps, *(Cap({name: goal[name]}, ceiling) for name in peaks)], sites=sites
            )
            for design in () if program.layout.continuous else outside:
                program.exclude(design)
            result = Proof(self._engines, program, goal, eps, cutoff, self.options).run(best)
            best, value = result.design, value_of(goal, result.design)
            ranges = [goal[name] * _range(program, name) for name in peaks]
            if result.status != "proven" or not 0 < value < min(max(ranges, default=0), ceiling) * RESOLVED:
                break
        may_be_infinite = cutoff == math.inf and any(one.may_be_infinite for one in objectives.values())
        if best is None and result.status == "proven" and may_be_infinite:
            any_design = self.minimise({}, caps=caps, sites=sites)
            return any_design._replace(bound=math.inf)  # no design is finite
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
        margin = ROUNDING / 10 if self.network.flows_vary else EQUAL / 2  # flows would use up any more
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
        scale = scale_into(max(floor, least_step(program, costs)), *OPTIMUM_EXPONENTS)
        model, options = program.model(costs * scale), self.options._replace(integer=False)
        failures, refusals = [], 0
        for setting in self._engines.settings(presolve=True):
            if setting.engine != self.name and not refusals:
                break
            try:
                outcome = self._engines.run(setting, model, options)
            except NoDesignError as error:
                failures.append(error)
                continue
            if outcome.ending != "infeasible":
                return Result(None, max(outcome.bound / scale, 0.0), STOPS.get(outcome.ending, "proven"))
            if not setting.presolve:
                return Result(None, math.inf, "proven")
            refusals += 1
        raise failures[0]


def _has_sites(design: Design, sites: Sequence[int] | None) -> bool:
    return sites is None or set(design.open_sites) == set(sites)


def _range(program: Program, name: str) -> float:
    """Return the most that an objective's expression can be."""
    columns, values, _ = program.expression(name)
    return float(values @ program.upper[columns])
