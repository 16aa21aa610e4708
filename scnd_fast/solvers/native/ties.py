"""Among the designs that equal one in the goals, find one that no other beats in the standard objectives."""

from collections import Counter
from collections.abc import Generator, Sequence
from itertools import compress

import numpy as np

from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix, mixed
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import Sum
from scnd_fast.model.rules.rule import Rule
from scnd_fast.model.scope import Scope
from scnd_fast.solvers.native import phantom, uncertain
from scnd_fast.solvers.native.conventions import tie_mix
from scnd_fast.solvers.native.families import formulate
from scnd_fast.solvers.native.layers import find_layers
from scnd_fast.solvers.native.problem import Problem
from scnd_fast.solvers.native.scoring import designs_of
from scnd_fast.solvers.native.search import Search
from scnd_fast.solvers.native.sites.strategy import Hints
from scnd_fast.solvers.native.statement import Cap
from scnd_fast.solvers.native.threads import Crew, Source, Stages
from scnd_kernels.tolerance import EQUAL, PRUNE, ROUNDING, TIE
from scnd_kernels.types import States2

_SAME = 10 * ROUNDING  # values this close differ only in the order of their sums
_LEAST_SHARE = 1.1 * PRUNE / EQUAL  # of a weighted sum; in a smaller part, the search may overlook a real gain


def left_out(network: Instance, goals: Sequence[Mix]) -> list[str]:
    """Return the standard objectives that count in no goal, and can be other than 0."""
    unused = [name for name in network.standard_objectives if not any(name in goal for goal in goals)]
    return [name for name in unused if not _is_zero(network, name)]


def _is_zero(network: Instance, name: str) -> bool:
    objective: Sum = network.objective(name)  # type: ignore[assignment]
    if any(type(rule).surcharge is not Rule.surcharge for rule in network.rules):
        return False
    return not objective.site_terms(network).any() and not objective.lane_terms(network).any()


def drowned(design: Design, goals: Sequence[Mix], names: Sequence[str]) -> bool:
    """Whether one of the named objectives makes up too little of every goal for a search to have minimised it."""
    totals = [_LEAST_SHARE * mixed(goal, design) for goal in goals]
    return any(
        value and all(goal.get(name, 0.0) * value <= total for goal, total in zip(goals, totals, strict=True))
        for name, value in zip(names, map(design.value, names), strict=True)
    )


def stands_alone(network: Instance, problem: Problem, goal: Mix, tied_sets: States2 | None) -> bool:
    """Whether no other set ties with the best, whose assignment is then the best in every objective."""
    if tied_sets is None or len(tied_sets) > 1:
        return False
    net, rows = problem.net, [goal, *({name: 1.0} for name in network.standard_objectives)]
    if net.rate[0] * net.floors[0] < _LEAST_SHARE * (net.fixed[0] @ tied_sets[0]) and not net.units[0]:
        return False
    usable = None if network.unrestricted else network.usable
    if phantom.is_needed(network):
        usable = phantom.widened(network, Scope(network.usable, network.capacity)).usable
    return len(find_layers(uncertain.expected(network), rows, usable)[0]) == 1


def without_repeats(before: Sequence[Design], after: list[Design], goals: Sequence[Mix]) -> list[Design]:
    """Two designs of a front that are nearly equal in one goal can be settled to the same point. Keep one."""
    changed = [index for index, design in enumerate(after) if design is not before[index]]
    if not changed or len(after) == 1:
        return after
    points, kept = np.array([[mixed(goal, design) for goal in goals] for design in after]), np.ones(len(after), bool)
    for index in changed:
        if kept[index]:
            kept &= ~(points[index] <= points * (1 + _SAME)).all(axis=1)
            kept[index] = not (points[kept] <= points[index] * (1 + _SAME)).all(axis=1).any()
    return list(compress(after, kept))


class Ties:
    """Args:
    only: the only sets that can tie, if they are known.
    """

    def __init__(self, network: Instance, crew: Crew, statistics: Counter[str], only: States2 | None) -> None:
        self._network, self._crew, self._statistics, self._only = network, crew, statistics, only

    def settle(self, designs: list[Design], chosen: Sequence[int], goals: Sequence[Mix], eps: float) -> Stages:
        """Replace each chosen design in the list. A fixed mix gives the same one for any number of threads."""
        mix = tie_mix(self._network)
        others = [name for name in mix if not any(goal.keys() == {name} for goal in goals)]
        for index in chosen:
            caps = [(goal, mixed(goal, designs[index]) * (1 + TIE)) for goal in goals]
            design = designs[index] = yield from self._best(designs[index], mix, caps, eps)
            if eps == 0 and drowned(design, [mix], others):
                own = {name: 1 / design.value(name) for name in mix if design.value(name)}
                caps += [({name: 1.0}, design.value(name) * (1 + TIE)) for name in others]
                designs[index] = yield from self._best(design, own, caps, eps)

    def _best(self, design: Design, mix: Mix, caps: list[Cap], eps: float) -> Generator[Source, None, Design]:
        hints = Hints(starts=design.is_open.view(np.int8)[None] if eps else np.empty((0, 0), np.int8))
        search = Search(formulate(self._network, [mix], caps), self._crew, self._statistics, hints)
        search.archive.add_known([design])
        if self._only is not None:
            search.keep_to(self._only)
        version = search.archive.version
        yield from search.prove(eps)
        if search.archive.version == version:
            return design
        return designs_of(self._network, search.archive, np.zeros(1, np.intp))[0]
