"""For each of many sites, the best design that has it the other way than a given design does.

These problems differ in one site's state alone, so one engine takes them in turn. It keeps its layers, its multipliers
and the bound of every set of sites that it has seen. Each search starts from the best design that any other has found
for it, and from the neighbours of the given one. Each thread has an engine, since whole sites share work best.
"""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from scnd_fast.errors import NoDesignError
from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix, mixed
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Status
from scnd_fast.model.structure import CLOSED, OPEN
from scnd_fast.solvers import gate, plan
from scnd_fast.solvers.engine import Hints
from scnd_fast.solvers.idle_customers import to_nearest_sites
from scnd_fast.solvers.machine import available_cores
from scnd_fast.solvers.outcome import Budget
from scnd_fast.solvers.scheduler import Scheduler, Stages, wait
from scnd_fast.solvers.statement import state

_MOST_ENGINES = 8
"""Each holds its own copy of the lanes. Further threads help within a site."""
_LANES_IN_ALL = 10_000_000
"""There are fewer engines where they would hold more lanes than this together."""
_FIRST_EPS = 0.01
"""Under a time limit every site is first proven to this, so that a hard one does not leave the rest without figures."""


def applies(network: Instance, goal: Mix, eps: float, seconds: float | None) -> bool:
    """Whether the decomposition alone would search, and what it knows of a set does not depend on its designs."""
    statement = state(network, [goal])
    chosen = plan.plan_for(statement, eps, math.inf if seconds is None else seconds)
    is_simple = len(statement.rows) == 1 and plan.subproblem_for(statement.structure) == "assignment"
    return is_simple and chosen.engines == ("decomposition",)


class FlipSearch:
    """Attributes:
    best: by site, the best design so far that has it the other way, and its value.
    bounds: by site, a proven lower bound on that value.
    finished: the sites that are proven to the eps.
    """

    def __init__(self, network: Instance, goal: Mix, design: Design, eps: float, budget: Budget) -> None:
        self.best: dict[int, tuple[Design, float]] = {}
        self.bounds: dict[int, float] = {}
        self.finished: set[int] = set()
        self._network, self._goal, self._is_open, self._eps = network, goal, design.is_open, eps
        self._scheduler = Scheduler(budget)

    def run(self, sites: Sequence[int], known: Sequence[Design], report: Callable[[], object]) -> Status:
        """The sites must be candidates. `report` is called on this thread, a few times a second."""
        for design in known:
            self._offer(design)
        self._scheduler.report = report
        try:
            status = self._scheduler.run(self._stages(sites))
        except NoDesignError:
            status = "heuristic"
        gate.check_designs(self._network, list({id(design): design for design, _ in self.best.values()}.values()))
        return status

    def _stages(self, sites: Sequence[int]) -> Stages:
        scheduler, main = self._scheduler, self._scheduler.current
        fitting = max(_LANES_IN_ALL // self._network.allowed.size, 1)
        count = min(scheduler.budget.threads or available_cores(), _MOST_ENGINES, fitting, len(sites))
        levels = [_FIRST_EPS] * (scheduler.budget.seconds is not None and self._eps < _FIRST_EPS) + [self._eps]
        ordered = sorted(sites, key=lambda site: not self._is_open[site])  # closing a site finds designs for others
        searches = iter([(site, eps) for eps in levels for site in ordered])
        tasks = [scheduler.spawn(self._search(searches), lambda: True, main) for _ in range(count)]
        if count > 1:
            scheduler.start_threads()
        yield lambda thread: None if all(task.ended for task in tasks) else wait

    def _search(self, searches: Iterator[tuple[int, float]]) -> Stages:
        from scnd_fast.solvers.decomposition.engine import Decomposition  # its kernels take a while

        statement = state(self._network, [self._goal])
        structure, states = statement.structure.copy(), statement.structure.states
        structure.states = states.copy()
        engine = Decomposition(statement._replace(structure=structure), self._scheduler, self._eps, Hints())
        for site, eps in searches:
            if site in self.finished:
                continue
            decided, start = states.copy(), self._is_open.astype(np.int8)
            decided[site], start[site] = (CLOSED, 0) if self._is_open[site] else (OPEN, 1)
            engine.restart(decided, Hints(starts=start[None]))
            engine.offer([self.best[site][0]] if site in self.best else [])
            yield from engine.start()
            yield from engine.prove(eps)
            for design in to_nearest_sites(self._network, engine.designs(), [self._goal]):
                self._offer(design)
            value = self.best[site][1] if site in self.best else math.inf
            self.bounds[site] = max(self.bounds.get(site, 0.0), value / (1 + engine.gap()))
            if engine.gap() <= self._eps:
                self.finished.add(site)

    def _offer(self, design: Design) -> None:
        value = mixed(self._goal, design)
        for site in np.flatnonzero(design.is_open != self._is_open).tolist():
            if site not in self.best or value < self.best[site][1]:
                self.best[site] = design, value
