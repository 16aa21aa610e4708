"""Score a design for uncertain demand beside the one for mean demand, and on scenarios that it has not seen."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar, cast

import numpy as np

from scnd_fast.api.front import pareto_front
from scnd_fast.api.solve import solve
from scnd_fast.errors import InfeasibleError, InputError, NoDesignError
from scnd_fast.experiments.demand import held_lanes, hold, reassign, with_demand
from scnd_fast.model import checks, choosing, measures
from scnd_fast.model.appraisal import Appraisal, Demand, Rival, Score
from scnd_fast.model.cases import case_of
from scnd_fast.model.checks import Floats
from scnd_fast.model.choosing import Choice
from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix, default_scale, mixed
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import Sum
from scnd_fast.model.results import Front, Solution
from scnd_fast.model.rules.reliability import overflow_chances
from scnd_fast.model.scenarios import Scenarios
from scnd_fast.solvers.machine import clock

Result = TypeVar("Result", bound=Front | Solution)
_Outcome = dict[str, float] | bool
"""The objectives in one scenario, which take far less memory than its design; or whether it is proven unserved."""

LEAST_SECONDS = 30.0
"""The default time limit, unless the search itself took longer."""
_RIVAL_SHARE = 1 / 3  # of the time; the many small searches for assignments have the rest
_LOOSEST_EPS = 0.01  # a search that proved little is no reason to appraise it as loosely
_TURNS = 20  # one assignment may take this part of the time left, so that a hard one does not starve the others
_ALWAYS_TRIED = 200  # so many scenarios are scored with the assignment held even once the time is up


def appraise(
    result: Result,
    *,
    fresh: Scenarios | None = None,
    choice: Choice | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
) -> Result:
    """Return a copy of a result for uncertain demand with an `appraisal`, which its text and files then show.

    The same search is run for mean demand. Both designs are scored at mean demand, and under the uncertain one.

    Args:
        fresh: further scenarios to score both on, such as `Scenarios.draw` gives with another seed.
        choice: the design of a front to appraise, in place of the best compromise.
        time_limit: seconds in all; by default 30, or as many as the search took.
    """
    if not isinstance(result, Front | Solution):
        raise InputError(f"appraise takes a front or a solution, not {type(result).__name__}")
    network = result.network
    if network.scenarios is None and network.reliability is None:
        raise InputError("appraise needs a network with scenarios or a reliability; stress_test takes any other")
    if not isinstance(fresh, Scenarios | None):
        raise InputError(f"fresh must be an sf.Scenarios, not {type(fresh).__name__}")
    fresh = None if fresh is None else fresh.checked(network.customer_ids)
    seconds = max(LEAST_SECONDS, result.seconds) if time_limit is None else checks.amount("time_limit", time_limit)
    appraiser = _Appraiser(result, choosing.recommended(result, choice), seconds, threads)
    return cast(Result, replace(result, appraisal=appraiser.appraisal(fresh)))


class _Appraiser:
    def __init__(self, result: Front | Solution, choice: Choice | None, seconds: float, threads: int | None) -> None:
        self.result, self.choice, self.threads = result, choice, threads
        self.network, self.eps = result.network, min(result.eps, _LOOSEST_EPS)
        self.design = result.design if isinstance(result, Solution) else result[choice.index if choice else 0]
        self.names = measures.reported_objectives(self.network, result.objective_names)
        self.reassigns = self.network.scenarios is not None and self.network.scenarios.reassign
        self.goal, self.deadline, self.complete = self._goal(), clock() + seconds, True

    def appraisal(self, fresh: Scenarios | None) -> Appraisal:
        rival = self._rival(with_demand(self.network, measures.mean_demand(self.network)))
        kind: Rival = "none" if rival is None else "same" if self._is_same(rival) else "other"
        designs = [self.design, rival] if rival is not None and kind == "other" else [self.design]
        scores = tuple(self._scores(designs, fresh))
        return Appraisal(
            design=self.choice.index if self.choice else 0,
            rival=kind,
            rival_sites=() if rival is None else tuple(self.network.site_ids[site] for site in rival.open_sites),
            scores=scores,
            complete=self.complete,
        )

    def _goal(self) -> Mix:
        """What customers are reassigned for. For a compromise, a per cent of each objective counts the same."""
        if isinstance(self.result, Solution):
            return self.result.goal.mix
        names, criteria = self.result.objective_names, self.choice.criteria if self.choice else {}
        preference = choosing.make_preference(self.network, names, **criteria)
        if preference.mix is not None and not preference.caps:
            return preference.mix
        names = tuple(name for name in names if isinstance(self.network.objective(name), Sum)) or names
        sizes = zip(names, map(self.design.value, names), default_scale(self.network, names).tolist(), strict=True)
        return {name: 1 / (value if 0 < value < math.inf else typical) for name, value, typical in sizes}

    def _rival(self, certain: Instance) -> Design | None:
        result, seconds = self.result, self._seconds_left() * _RIVAL_SHARE
        found: Front | Solution
        try:
            if isinstance(result, Solution):
                weights, scale = result.goal.arguments().values()
                found = solve(certain, weights, scale=scale, eps=self.eps, time_limit=seconds, threads=self.threads)
            else:
                names = result.objective_names
                found = pareto_front(certain, objectives=names, eps=self.eps, time_limit=seconds, threads=self.threads)
            if found.status == "interrupted":
                raise KeyboardInterrupt
            self.complete &= found.status == "proven"
            if isinstance(found, Solution):
                return found.design
            return found.choose(**self.choice.criteria if self.choice else {}).design
        except (InfeasibleError, NoDesignError) as error:
            self.complete &= isinstance(error, InfeasibleError)
            return None

    def _is_same(self, rival: Design) -> bool:
        return rival.open_sites == self.design.open_sites and (self.reassigns or rival.has_lanes_of(self.design))

    def _scores(self, designs: Sequence[Design], fresh: Scenarios | None) -> Iterator[Score]:
        network = self.network
        if network.scenarios is None:
            for design in designs:
                holds = np.prod(1 - overflow_chances(hold(network, design.open_sites, design.assignment)))
                yield replace(self._score(design, "normal", [design], np.ones(1)), served=float(holds), scenarios=0)
        else:
            mean = Scenarios([network.scenarios.mean], np.ones(1))
            yield from self._over(designs[:1], "mean", mean)
            yield from (self._score(rival, "mean", [rival], np.ones(1)) for rival in designs[1:])
            yield self._score(self.design, "given", self.design.scenarios, network.scenarios.probability)
            yield from self._over(designs[1:], "given", network.scenarios)
        if fresh is not None:
            yield from self._over(designs, "fresh", fresh)

    def _over(self, designs: Sequence[Design], demand: Demand, scenarios: Scenarios) -> Iterator[Score]:
        """The designs take turns, so that a time limit costs them the same scenarios."""
        found: list[list[_Outcome]] = [[False] * len(scenarios) for _ in designs]
        for scenario, row in enumerate(scenarios.demand):
            if scenario >= _ALWAYS_TRIED and not self._seconds_left():
                self.complete = False
                break
            for design, outcomes in zip(designs, found, strict=True):
                outcomes[scenario] = self._outcome(self._try(design, row))
        for design, outcomes in zip(designs, found, strict=True):
            yield self._score(design, demand, outcomes, scenarios.probability)

    def _try(self, design: Design, demand: Floats) -> Design | bool:
        """Return how the design serves the demand. If it does not, return whether that is proven."""
        kept = hold(case_of(self.network, demand), design.open_sites, held_lanes(design))
        if not self.reassigns:
            return kept if kept.feasible else True
        known = [kept] if kept.feasible else []
        try:
            found = self._reassigned(with_demand(self.network, demand, design.open_sites))
        except InfeasibleError:
            return known[0] if known else True
        except NoDesignError:
            self.complete = False
            return known[0] if known else False
        return found if self.network.limits else min([found, *known], key=lambda one: mixed(self.goal, one))

    def _reassigned(self, network: Instance) -> Design:
        """Limits are on the expectation, so a scenario that cannot meet them alone is served all the same."""
        if network.limits:
            with suppress(InfeasibleError):
                return self._search(network)
            network = network.replace(limits=None)
        return self._search(network)

    def _search(self, network: Instance) -> Design:
        if not self._seconds_left():
            raise NoDesignError
        found, proven = reassign(network, self.goal, self.eps, self._seconds_left() / _TURNS)
        self.complete &= proven
        return found

    def _outcome(self, found: Design | bool) -> _Outcome:
        return {name: found.value(name) for name in self.names} if isinstance(found, Design) else found

    def _score(self, design: Design, demand: Demand, found: Sequence[Design | _Outcome], chances: Floats) -> Score:
        outcomes = [self._outcome(one) if isinstance(one, Design) else one for one in found]
        parts = [one for one in outcomes if isinstance(one, dict)]
        weights = chances[[isinstance(one, dict) for one in outcomes]]

        def value(name: str) -> float | None:
            if not weights.any():
                return None
            values, is_sum = [part[name] for part in parts], isinstance(self.network.objective(name), Sum)
            found = float(np.average(values, weights=weights)) if is_sum else max(values)
            return found if math.isfinite(found) else None

        return Score(
            for_mean=design is not self.design,
            demand=demand,
            scenarios=len(outcomes),
            served=1.0 if len(parts) == len(outcomes) else math.fsum(weights),
            undecided=math.fsum(chances[[one is False for one in outcomes]]),
            values={name: value(name) for name in self.names},
        )

    def _seconds_left(self) -> float:
        return max(self.deadline - clock(), 0.0)
