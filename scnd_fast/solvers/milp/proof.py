"""Prove the least value of one goal in one program, and accept nothing from an engine unchecked.

One run is the rule. A design that only the engine's tolerances let through, that breaks a rule whose rows come lazily,
or that the engine undervalued, is cut off and the engine runs again. Where flows vary, a linear program finds the best
for the engine's other decisions, so that those can be cut off in the same way.

Designs can be checked, but bounds cannot. So a run with other settings follows one that fails, that contradicts a known
design, that says "infeasible" after presolve, or whose model is badly scaled. The lower of two bounds counts.
"""

import math
from typing import NamedTuple

import numpy as np

from scnd_fast.errors import NoDesignError
from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.formulation import scale_into
from scnd_fast.model.goal import Mix, mixed
from scnd_fast.model.results import Status
from scnd_fast.solvers.milp.conditioning import Conditioned, conditioned
from scnd_fast.solvers.milp.engines import Engines, Setting
from scnd_fast.solvers.milp.flows import exactly, with_best_flows
from scnd_fast.solvers.milp.program import Program
from scnd_fast.solvers.milp.run import Ending, Options
from scnd_kernels.tolerance import EQUAL, FIT

OPTIMUM_EXPONENTS = (17, 22)
"""The engines' absolute gaps are 1e-5 and 1e-6, so an optimum of 2**17 or more is resolved well within EQUAL."""
RESOLVED = 2.0**-6
"""A continuous column resolves EQUAL only down to this share of its range."""
STOPS: dict[str, Status] = {"time_limit": "time_limit", "interrupted": "interrupted", "stopped": "interrupted"}

_DEAREST = 2.0**14
"""A dearer whole column is priced at this many times the optimum's floor. That only lowers costs, so bounds hold."""
_DEAREST_FLOW = 2.0**8
"""Flows need their true prices, so the unit of cost grows until none costs more than this many expected optima."""
_COARSE, _BLUR = 2.0**14, 1.0
"""An optimum that turns out below the first number is sought again in a finer unit. Its bound loses the second."""
_CONTRADICTION = 1 + 1e-6
"""A bound this many times the value of a design that the engine could have taken is an error, and no rounding."""


class Result(NamedTuple):
    """No admitted design lies below `bound`. No design with the status "proven" means that there is none.

    The status "heuristic" means that the engine failed after a design was known.
    """

    design: Design | None
    bound: float
    status: Status


class _Answer(NamedTuple):
    """One run, in the program's own units."""

    ending: Ending
    bound: float
    values: Floats | None
    design: Design | None


class Proof:
    """The search ends once the best design is within 1 + eps of the bound, or the bound reaches `cutoff`."""

    def __init__(
        self, engines: Engines, program: Program, goal: Mix, eps: float, cutoff: float, options: Options
    ) -> None:
        self._engines, self._program, self._goal = engines, program, goal
        self._eps, self._cutoff = eps, cutoff
        self._costs = program.costs(goal)
        self._options = options._replace(gap=min(eps / (1 + eps), 0.5), brisk=program.is_capped)
        if engines.name == "highs" and program.is_linear:
            self._options = exactly(self._options)
        self._bound = program.floor(self._costs)
        self._least_step = least_step(program, self._costs)
        self._best: Design | None = None
        self._held: Design | None = None  # the best design, until a cut may have removed it from the program

    def run(self, incumbent: Design | None) -> Result:
        """Raises:
        NoDesignError: the engine failed before there was a design.
        """
        program, self._best = self._program, incumbent
        self._held = incumbent if self._value < math.inf else None
        while not self._is_closed and self._bound < self._cutoff and not program.contradictory:
            self._costs = np.pad(self._costs, (0, len(program.lower) - len(self._costs)))
            scale = self._scale()
            try:
                answers = self._ask(scale)
            except NoDesignError:
                if self._best is None:
                    raise
                return Result(self._best, min(self._bound, self._value), "heuristic")
            lowest, last = min(answers, key=lambda answer: answer.bound), answers[-1]
            is_coarse = self._value * scale < _COARSE and self._scale() > scale
            self._bound = max(self._bound, lowest.bound - is_coarse * _BLUR / scale)
            if last.ending in STOPS and not (self._is_closed and last.ending == "time_limit"):
                return Result(self._best, min(self._bound, self._value), STOPS[last.ending])
            if not (self._is_closed or is_coarse or self._bound >= self._cutoff):
                self._cut_off(lowest)
        # What was cut off is no better than the best design.
        return Result(self._best, min(math.inf if program.contradictory else self._bound, self._value), "proven")

    @property
    def _value(self) -> float:
        return value_of(self._goal, self._best)

    @property
    def _is_closed(self) -> bool:
        return self._value <= self._bound * (1 + self._eps) * (1 + EQUAL)

    @property
    def _floor(self) -> float:
        return max(self._least_step, self._bound)

    def _scale(self) -> float:
        """Return the factor on the costs that brings the expected optimum to a size that engines resolve."""
        program, ceiling = self._program, min(self._value, self._cutoff) or math.inf
        dearest_flow = min((self._costs * program.upper)[~program.integer].max(initial=0.0), ceiling)
        if dearest_flow > self._floor * _DEAREST_FLOW:
            return scale_into(dearest_flow / _DEAREST_FLOW, OPTIMUM_EXPONENTS[0], OPTIMUM_EXPONENTS[0])
        return scale_into(min(self._floor, ceiling), *OPTIMUM_EXPONENTS)

    def _ask(self, scale: float) -> list[_Answer]:
        """Return answers that can be believed together, or those up to a stop."""
        answers: list[_Answer] = []
        failures: list[NoDesignError] = []
        posed = self._posed(scale)
        is_doubtful = posed.is_doubtful
        # Presolve is where engines err most, and the first run's bound is all that a stop during it leaves.
        for setting in self._engines.settings(presolve=self._options.presolve and not is_doubtful):
            if setting.engine != self._engines.name and not answers:
                break
            if answers and is_doubtful:  # a new design may rule out more
                posed = self._posed(scale)
            try:
                answers.append(answer := self._answer(setting, posed, scale))
            except NoDesignError as error:
                failures.append(error)
                continue
            self._keep(answer.design)
            stands_alone = not (is_doubtful or (answer.ending == "infeasible" and setting.presolve))
            if stands_alone or len(answers) == 2 or answer.ending in STOPS or self._is_closed:
                return answers
        raise failures[0]

    def _posed(self, scale: float) -> Conditioned:
        program, costs = self._program, self._costs
        priced = np.where(program.integer & (program.lower == 0), np.minimum(costs, self._floor * _DEAREST), costs)
        return conditioned(program.model(priced * scale), costs, min(self._value, self._cutoff))

    def _answer(self, setting: Setting, posed: Conditioned, scale: float) -> _Answer:
        """Run the engine once, and raise `NoDesignError` if what it says cannot be true."""
        program, held, name = self._program, self._held, setting.engine
        start = None if held is None else program.start(held) / posed.units
        options = self._options._replace(start=start, cutoff=self._cutoff * scale)
        outcome = self._engines.run(setting, posed.model, options)
        if program.layout.continuous:
            outcome = with_best_flows(program, posed, outcome, options)
        is_empty = outcome.ending in ("infeasible", "cut_off")
        bound = self._cutoff if is_empty else outcome.bound / scale
        if held is not None and bound > self._value * _CONTRADICTION + _BLUR / scale and not program.is_marginal(held):
            raise NoDesignError(f"{name} failed: it rules out a design that is known")
        values = None if outcome.values is None else outcome.values * posed.units
        design = None if values is None else program.design(values)
        if design is None and outcome.ending == "optimal" and not program.layout.continuous:
            raise NoDesignError(f"{name} failed: what it calls optimal is not a design")
        return _Answer(outcome.ending, bound, values, design)

    def _keep(self, design: Design | None) -> None:
        if design is None or not self._program.admits(design):
            return
        noise = FIT * self._program.layout.continuous
        if self._best is None or value_of(self._goal, design) * (1 + noise) < self._value:
            self._best = design
            self._held = design if self._value < math.inf else None

    def _cut_off(self, answer: _Answer) -> None:
        """Remove from the program what the engine valued below every design that passed the checks."""
        program, design = self._program, answer.design
        is_admitted = design is not None and program.admits(design)
        if program.layout.continuous and answer.values is not None:
            program.exclude_decisions(answer.values, self._costs if is_admitted else None)
            self._held = None
        elif design is not None and is_admitted:
            program.require_better(self._goal, design)
            self._held = None
        elif design is not None:
            program.exclude(design)


def value_of(goal: Mix, design: Design | None) -> float:
    return math.inf if design is None else mixed(goal, design)


def least_step(program: Program, costs: Floats) -> float:
    """Return a value that no design lies below, unless it costs nothing or lies low in a continuous column's range."""
    steps = costs * np.where(program.integer, program.upper > 0, program.upper * RESOLVED)
    return float(steps[steps > 0].min()) if (steps > 0).any() else 1.0
