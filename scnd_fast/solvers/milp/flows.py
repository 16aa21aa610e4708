"""Exact flows for an engine's whole-valued decisions.

An engine's own flows lean on its tolerances, and CBC prints them to eight digits. With the decisions fixed, what is
left is a linear program, whose vertex is exact but for rounding.
"""

import time

import numpy as np

from scnd_fast.errors import NoDesignError
from scnd_fast.model.checks import Floats
from scnd_fast.solvers.milp.conditioning import Conditioned
from scnd_fast.solvers.milp.program import Program
from scnd_fast.solvers.milp.run import Ending, Model, Options, Outcome

_TOLERANCE = 1e-9  # on rows of a thousand and more, so below `FIT`
_GRACE = 0.5  # seconds, so that what a stopped engine found is not lost


def exactly(options: Options) -> Options:
    """Return the options for a program in which only flows are left to decide."""
    return options._replace(integer=False, presolve=False, tolerance=_TOLERANCE)


def with_best_flows(program: Program, posed: Conditioned, outcome: Outcome, options: Options) -> Outcome:
    """Return the outcome with the best flows for its decisions. If none fit, or on a stop, it keeps its own.

    Raises:
        NoDesignError: HiGHS failed.
    """
    if outcome.values is None:
        return outcome
    flows = _solve_flows(posed.model, outcome.values, outcome.ending, options) if options.integer else outcome
    if flows.ending == "optimal" and flows.values is not None:
        design = program.design(flows.values * posed.units)
        if design is None or not (program.layout.whole or program.admits(design)):
            raise NoDesignError("HiGHS failed: the flows that it calls optimal break a rule")
        return outcome._replace(values=flows.values)
    stopped = flows.ending != "infeasible" and outcome.ending == "optimal"
    return outcome._replace(ending=flows.ending) if stopped else outcome


def _solve_flows(model: Model, values: Floats, ending: Ending, options: Options) -> Outcome:
    from scnd_fast.solvers.milp import highs

    lower, upper = (np.where(model.whole, values.round(), bound) for bound in (model.lower, model.upper))
    exact = Options(deadline=time.perf_counter() + _GRACE, threads=1, integer=False, tolerance=_TOLERANCE)
    if ending == "optimal":
        exact = exact._replace(deadline=max(options.deadline, exact.deadline), stop=options.stop)
    return highs.solve(Model(model.costs, lower, upper, model.rows), exact)
