"""The one proof loop: the master lists the sets that matter, and the queue decides those that stay pending."""

import math
from collections.abc import Callable, Generator, Sequence
from functools import partial
from importlib import import_module

import numpy as np

from scnd_fast.model.design import Design
from scnd_fast.solvers import plan
from scnd_fast.solvers.decomposition import assignment
from scnd_fast.solvers.decomposition.kernels import prepare_for
from scnd_fast.solvers.decomposition.layers import find_layers
from scnd_fast.solvers.decomposition.masters import MASTERS
from scnd_fast.solvers.decomposition.pending import PendingSets, Queue
from scnd_fast.solvers.decomposition.problem import ANY_EPS, PAST_TIES
from scnd_fast.solvers.engine import Engine, Hints
from scnd_fast.solvers.scheduler import Job, Scheduler, Source, Stages
from scnd_fast.solvers.statement import Statement
from scnd_kernels.network import FREE
from scnd_kernels.tolerance import LEAST_SHARE, TIE
from scnd_kernels.types import States, States2

_EARLY_FROM = 5_000_000
"""A listing that has found no design after so much work shares its time with the queue."""
_MOST_COSTLESS = 3
"""Ties are listed only with up to so many sites that cost nothing, since each may double their number."""


class Decomposition(Engine):
    """Once an eps is proven, an empty archive means that there is no design."""

    def __init__(self, statement: Statement, scheduler: Scheduler, eps: float, hints: Hints) -> None:
        subproblem = plan.subproblem_for(statement.structure)
        prepare_for(statement, has_loads=subproblem != "assignment")
        # Importing the kernels of the loads takes a while.
        package = assignment if subproblem == "assignment" else import_module(f"{__package__}.loads")
        self.archive, solver = package.pose(statement)
        self.problem = problem = self.archive.problem
        self.archive.within, self.pending = hints.within, PendingSets(self.archive, scheduler, solver)
        net = problem.net
        costless = np.count_nonzero((net.states == FREE) & ~net.fixed[: problem.objectives].any(axis=0))
        kind = plan.master_for(
            sets=problem.set_count,
            customers=len(net.demand),
            most_open=net.most,
            scans=problem.one_layer and hints.starts is None and (problem.is_discrete or problem.objectives > 1),
            dense=problem.dense,
            packs=subproblem == "assignment"
            and len(problem.caps) == 1
            and net.rate[0] > 0
            and not (hints.keep_ties and costless),
        )
        self.master = MASTERS[kind](self.pending, hints)
        self.ladder = "refine" if problem.dense else self.master.ladder
        self.route = f"decomposition: sets of sites by {self.master.route}, each by {solver.route_for(problem)}"
        scheduler.statistics[f"strategy_{self.master.name}"] += 1
        may_list = problem.one_point and self.master.lists_ties and net.rate[: problem.objectives].any()
        self._scheduler, self._keeps_ties = scheduler, hints.keep_ties and may_list and costless <= _MOST_COSTLESS
        self._proven_eps = -math.inf if problem.hopeless else math.inf  # that of the finest proof that has ended
        self._listed_eps = math.inf  # at this eps, only the pending sets are in doubt
        if hints.only is not None:
            self.pending.add(hints.only, np.zeros(len(hints.only)))
            self._listed_eps = 0.0

    def restart(self, states: States, hints: Hints) -> None:
        """Go on to the same statement with one more site decided than it had at first.

        The designs and the proof are dropped. What the solvers know of single sets, and the multipliers, stay.
        """
        most = self.problem.net.most
        self.problem.decide(states)
        self.archive.clear()
        self.pending.clear()
        self.master.restart(hints)
        if self.problem.net.most > most:  # the workspaces have no room for such sets
            self.pending.drop_solvers()
            self.master = type(self.master)(self.pending, hints)
        self._proven_eps = -math.inf if self.problem.hopeless else math.inf
        self._listed_eps = math.inf

    def start(self) -> Stages:
        """Where conditions leave few sets, or none: seek a first design while minimising the number of sites.

        A search for cost, with no design to beat, can only rule out a set by multipliers that grow without end. The
        number of sites has a cap from the start, so the same proof takes small multipliers, and far fewer nodes.
        """
        if len(self) or self._proven_eps < 0 or not len(self.problem.net.needs) or not self.master.branches:
            return
        yield from self.master.find_designs(ANY_EPS)
        if not len(self):
            statement = self.problem.statement
            count = statement._replace(
                rows=[{"sites_open": 1.0}], objectives=1, limits=[statement.structure.max_open + 0.5]
            )
            counting = Decomposition(count, self._scheduler, ANY_EPS, Hints())
            yield from counting.prove(ANY_EPS)
            self.offer(counting.designs())
            self._proven_eps = math.inf if len(counting) else -math.inf

    def improve(self, eps: float) -> Stages:
        """Find designs by local search or, where that gains little over a proof, by the proof."""
        if self._proven_eps > 0:
            yield from self.master.find_designs(eps) if self.master.ladder == "coarse_first" else self.prove(eps)

    def prove(self, eps: float) -> Stages:
        eps = min(eps, ANY_EPS)
        if self._proven_eps <= eps:
            return
        sought = PAST_TIES if eps == 0 and self._keeps_ties else eps
        if self._listed_eps > eps:
            early = self._early_queue(sought)
            for source in self.master.list_sets(sought):
                yield partial(self._listing_job, eps, source, early)
            self._listed_eps = min(self._listed_eps, eps)
        queue = Queue(self.pending, sought)
        yield queue
        if queue.failure is not None:
            raise queue.failure
        self._proven_eps = min(self._proven_eps, eps) if len(self) else -math.inf

    def _early_queue(self, eps: float) -> Callable[[int], Job | None]:
        """While designs lack, the listing is slow and long. Half of the work then goes to the sets listed so far."""
        queue, task = Queue(self.pending, eps), self._scheduler.current
        started = task.work + (0 if self.problem.is_relaxed else _EARLY_FROM)
        return lambda thread: queue(thread) if 2 * queue.work <= task.work - started else None

    def _listing_job(self, eps: float, source: Source, early: Source, thread: int) -> Job | None:
        """A finer listing that has ended in the meantime makes this one needless."""
        if self._listed_eps <= eps:
            return None
        return (early(thread) if self.pending.lacks_designs else None) or source(thread)

    def gap(self) -> float:
        if self._proven_eps <= 0:
            return 0.0
        eps = min(self._proven_eps, self.archive.gap(self.problem.floors[None]), self.master.gap())
        return min(eps, max(self._listed_eps, self.pending.gap())) if self._listed_eps < eps else eps

    def __len__(self) -> int:
        return len(self.archive)

    def best(self) -> float:
        return float(self.archive.designs.points[0, : len(self)].min(initial=math.inf))

    def designs(self) -> list[Design]:
        return self.archive.front()

    def offer(self, designs: Sequence[Design]) -> None:
        if designs and not self.problem.hopeless:
            self.archive.offer(designs)

    def tied_sets(self) -> Generator[Source, None, States2 | None]:
        """After a proof at eps 0: return all sets that may match a design in the goals, if they were kept."""
        if not (self._keeps_ties and self.archive.points.all()):  # no box lies just above 0
            return None
        others = yield from self.master.tied_sets()
        sets = {one.tobytes(): one for one in (*self.archive.designs.members[: len(self)], *others)}
        return np.array(list(sets.values()))

    def decides_all_objectives(self, tied_sets: States2) -> bool:
        """Whether no two sets tie, and the best assignment of each is then the best in every standard objective."""
        problem, net, count = self.problem, self.problem.net, self.problem.objectives
        if len(tied_sets) > len(self):
            return False
        lanes_count = net.rate[:count] * net.floors[0] >= LEAST_SHARE * (tied_sets @ net.fixed[:count].T)
        unit_counts = (net.rate[:count] * net.units[0] > TIE * self.archive.points.max(axis=0)).any()
        if not (unit_counts or (lanes_count & (net.rate[:count] > 0)).any(axis=1).all()):
            return False
        rows = [*problem.statement.goals, *({name: 1.0} for name in problem.network.standard_objectives)]
        return len(find_layers(problem.statement.structure, problem.case, rows).lanes) == 1
