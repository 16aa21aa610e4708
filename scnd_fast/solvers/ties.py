"""Among the designs that equal one in the goals, find one that no other beats in the standard objectives."""

from collections.abc import Callable, Generator, Sequence
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix, default_scale, mixed
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import Sum
from scnd_fast.model.results import TieRule
from scnd_fast.solvers import plan
from scnd_fast.solvers.engine import Engine, Hints
from scnd_fast.solvers.fronts import points_of
from scnd_fast.solvers.portfolio import Portfolio
from scnd_fast.solvers.scheduler import WORK_PER_SECOND, Scheduler, Source, Stages
from scnd_fast.solvers.statement import Cap, Statement, largest_in, state
from scnd_kernels.tolerance import LEAST_SHARE, ROUNDING, TIE

if TYPE_CHECKING:
    from scnd_fast.solvers.decomposition.engine import Decomposition

QUICK_WORK = WORK_PER_SECOND
"""Under the rule "quick", ties get as much work as the proof took, and at least this much: about a second."""
_SAME = 10 * ROUNDING
"""Values this close differ only in the order of their sums."""

Build = Callable[[Statement, plan.Plan, Scheduler, float, Hints], Engine]


def tie_mix(network: Instance) -> Mix:
    """The factors that settle a tie. Any positive ones give a non-dominated design; irregular ones do not tie again."""
    names = network.standard_objectives
    factors = np.sqrt([2.0, 3.0, 5.0][: len(names)]) / default_scale(network, names)
    return dict(zip(names, factors.tolist(), strict=True))


def left_out(statement: Statement) -> list[str]:
    """Return the standard objectives that count in no goal, and can differ between designs."""
    network, goals = statement.network, statement.goals
    unused = [name for name in network.standard_objectives if not any(name in goal for goal in goals)]
    return [name for name in unused if not _is_constant(network, name)]


def _is_constant(network: Instance, name: str) -> bool:
    objective: Sum = network.objective(name)  # type: ignore[assignment]
    structure = network.structure
    if np.count_nonzero(objective.site_terms(network)) or structure.milp_rules or structure.plants is not None:
        return False
    if structure.closed_terms or structure.optional.any():
        return False
    if objective.lane_rate(network) == 0:
        return True
    return (
        not np.ptp(objective.lane_terms(network), axis=1).any()
        if plan.matrices_fit(network.allowed.size, 1e-9)
        else False
    )


class Ties:
    """The designs of a finished proof, and the searches that settle their ties.

    Attributes:
        eps: what that proof has shown.
        settled: no design that equals one of these in the goals beats it in the standard objectives.
    """

    def __init__(self, statement: Statement, scheduler: Scheduler, proof: Engine, eps: float, build: Build) -> None:
        self.eps, self.settled, self.unsettled = eps, False, proof.designs()
        self._statement, self._scheduler, self._build = statement, scheduler, build
        self._designs = list(self.unsettled)
        proof = proof.winner or proof if isinstance(proof, Portfolio) else proof
        self._proof: Decomposition | None = proof if hasattr(proof, "tied_sets") else None  # type: ignore[assignment]
        self._by_milp = proof.is_milp
        self._running: tuple[Engine, Mix, Sequence[int]] | None = None

    def settle(self, rule: TieRule, others: Sequence[str], eps: float) -> Stages:
        """`others` are the objectives that the goals leave out. A fixed mix gives the same design on any threads."""
        due = self._due(others)
        if not due or rule == "skip" or (eps > 0 and rule == "quick" and not self._leaves_assignment_open()):
            self.settled = not due
            return
        if rule == "quick":
            self._scheduler.allow_work(max(self._scheduler.counts["work"], QUICK_WORK))
        only = None if self._proof is None else (yield from self._proof.tied_sets())
        if only is not None and self._proof is not None and self._proof.decides_all_objectives(only):
            self.settled = True
            return
        if not plan.matrices_fit(self._statement.network.allowed.size, self._scheduler.seconds_left):
            return
        yield from self._search(due, eps, Hints(only=only))
        self.settled = True

    def _due(self, others: Sequence[str]) -> Sequence[int]:
        """Return the designs that may have a better tie."""
        goals, everyone = self._statement.goals, range(len(self._designs))
        if others or len(goals[0]) == 1:
            return everyone if others else ()
        if self._proof is not None and any(self._proof.problem.units):  # threads would differ on the exact ties
            return everyone
        names = self._statement.network.standard_objectives
        return [index for index in everyone if _is_outweighed(self._designs[index], goals[0], names)]

    def _leaves_assignment_open(self) -> bool:
        """Whether there is one goal, to which most lanes make no difference. Its ties matter even at a coarse eps."""
        network, goals = self._statement.network, self._statement.goals
        if self._proof is not None:
            return len(goals) == 1 and not self._proof.problem.net.rate[0]
        return len(goals) == 1 and len(goals[0]) == len(largest_in(network, goals[0]))

    def _search(self, due: Sequence[int], eps: float, hints: Hints) -> Stages:
        network, goals = self._statement.network, self._statement.goals
        mix = tie_mix(network)
        others = [name for name in mix if not any(goal.keys() == {name} for goal in goals)]
        points = points_of(self._designs, [*goals, mix])
        together = [index for index in due if points[index].all()]  # no box lies just above 0
        if len(together) < 2 or eps > 0 or self._proof is None or not self._proof.problem.is_discrete:
            together = []
        else:
            within = points[together] * [*[1 + TIE] * len(goals), 1 - TIE]
            yield from self._improve(together, mix, state(network, [*goals, mix]), eps, hints._replace(within=within))
        for index in due:
            caps = [Cap(goal, mixed(goal, self._designs[index]) * (1 + TIE)) for goal in goals]
            if not (together and points[index].all()):
                yield from self._improve([index], mix, state(network, [mix], caps), eps, hints)
            design = self._designs[index]
            if eps == 0 and _is_outweighed(design, mix, others):
                own = {name: 1 / design.value(name) for name in mix if design.value(name)}
                caps += [Cap({name: 1.0}, design.value(name) * (1 + TIE)) for name in others]
                yield from self._improve([index], own, state(network, [own], caps), eps, hints)

    def _improve(
        self, chosen: Sequence[int], mix: Mix, statement: Statement, eps: float, hints: Hints
    ) -> Generator[Source, None, None]:
        designs = [self._designs[index] for index in chosen]
        starts = np.array([design.is_open for design in designs if self._leaves_assignment_open()], np.int8)
        route = plan.plan_for(statement, eps, self._scheduler.seconds_left, may_group=False)
        if self._by_milp:
            route = plan.Plan(("milp",))
        elif hints.only is not None or hints.within is not None:
            route = plan.Plan(route.engines[:1])
        engine = self._build(statement, route, self._scheduler, eps, hints._replace(starts=starts))
        engine.offer(designs)
        self._running = engine, mix, chosen
        yield from engine.prove(eps)
        self.finish()

    def finish(self) -> None:
        """Take each design of the running search that matches one in the goals, and beats it in the mix."""
        if self._running is None:
            return
        (engine, mix, chosen), self._running = self._running, None
        engine.finish()
        found, rows = engine.designs(), [*self._statement.goals, mix]
        held, offered = points_of([self._designs[index] for index in chosen], rows), points_of(found, rows)
        known = {point.tobytes() for point in held}
        for design, point in zip(found, offered, strict=True):
            if point.tobytes() not in known:
                matches = len(chosen) == 1 or (point[:-1] <= held[:, :-1] * (1 + 2 * TIE)).all(axis=1)
                for at in np.flatnonzero(matches & (point[-1] * (1 + _SAME) < held[:, -1])).tolist():
                    self._designs[chosen[at]], held[at, -1] = design, point[-1]

    def designs(self) -> list[Design]:
        """Two designs of a front that are nearly equal in one goal can be settled to the same point. One stays."""
        after = self._designs
        changed = [index for index, design in enumerate(after) if design is not self.unsettled[index]]
        if not changed or len(after) == 1:
            return after if changed else self.unsettled
        points, kept = points_of(after, self._statement.goals), np.ones(len(after), bool)
        for index in changed:
            if kept[index]:
                kept &= ~(points[index] <= points * (1 + _SAME)).all(axis=1)
                kept[index] = not (points[kept] <= points[index] * (1 + _SAME)).all(axis=1).any()
        return list(compress(after, kept))


def _is_outweighed(design: Design, goal: Mix, names: Sequence[str]) -> bool:
    """Whether one of the named objectives makes up too little of the goal for a search to have minimised it."""
    least = LEAST_SHARE * mixed(goal, design)
    return any(design.value(name) and goal.get(name, 0.0) * design.value(name) <= least for name in names)
