"""Good designs without a proof: greedy sets, then Pareto local search over sets of sites."""

from functools import partial

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.decomposition.pending import PendingSets
from scnd_fast.solvers.decomposition.subproblem import Subproblem, as_sets
from scnd_fast.solvers.scheduler import Job, Stages, each
from scnd_kernels.archive import holds_set
from scnd_kernels.network import FREE, OPEN
from scnd_kernels.sites.neighbours import greedy_set, neighbours
from scnd_kernels.types import Singles, States, States2

_SHARED = 20_000  # lanes, from which a search is sure to repay its threads
_LARGE = 200_000  # lanes, from which local search takes long to reach the middle of the front
_NEIGHBOURS = 50  # where capacity binds, the nearest-site bound lets thousands through, and few are worth their pricing
_OTHER_ROWS = 1e-3  # their weight in a greedy set for one row


def seed(pending: PendingSets, eps: float, seeds: States2 | None) -> Stages:
    """Start with the seeds, else with a greedy set for each row or, if none can be packed, with the largest sites."""
    net, eps = pending.problem.net, pending.problem.finding_eps(max(eps, 0.0))
    if net.lanes.size >= _SHARED:
        pending.start_threads()

    def try_set(members: States, thread: int) -> None:
        pending.screen(pending.solver(thread), as_sets(members[None]), eps, listed=False)

    if seeds is not None:
        allowed = (np.where(net.states == FREE, pending.problem.members(one), net.states > 0) for one in seeds)
        yield each([partial(try_set, members) for members in allowed])
    if len(pending.archive):
        return
    mixes = list(np.eye(len(net.fixed)) + _OTHER_ROWS)
    if net.lanes.size >= _LARGE and len(mixes) > 1:
        mixes.append(np.ones(len(mixes)))

    def add_greedy_set(mix: Floats, thread: int) -> None:
        solver = pending.solver(thread)
        greedy_set(net, mix, solver.neighbourhood, solver.sets, solver.meter)
        pending.screen(solver, solver.sets, eps, listed=False)

    yield each([partial(add_greedy_set, mix) for mix in mixes])
    if not len(pending.archive):
        members = np.maximum(net.states, FREE)
        members[net.by_capacity[net.states[net.by_capacity] == FREE][: net.most - members.sum()]] = OPEN
        yield each([partial(try_set, members)])


class LocalSearch:
    """A source of jobs: examine the neighbours of each set in the archive, newest first.

    Args:
        starts: if given, these sets take the place of those that the archive holds now.
    """

    def __init__(self, pending: PendingSets, eps: float, starts: States2 | None) -> None:
        self._pending, self._eps = pending, pending.problem.finding_eps(max(eps, 0.0))
        self._explored: set[bytes] = set()
        self._version = 0 if starts is None else pending.archive.version
        members = () if starts is None else map(pending.problem.members, starts)
        self._starts = [(one, np.zeros(len(one), np.float32)) for one in members]
        self._queue: list[tuple[States, Singles]] = []

    def __call__(self, thread: int) -> Job | None:
        archive = self._pending.archive
        held = archive.designs
        if self._version < archive.version:
            newer, self._version = np.flatnonzero(held.serials[: held.size] > self._version), archive.version
            self._queue += zip(held.members[newer], held.prices[newer], strict=True)
        while self._queue or self._starts:
            members, prices = (queue := self._queue or self._starts).pop()
            if (key := members.tobytes()) not in self._explored and (queue is self._starts or holds_set(held, members)):
                self._explored.add(key)
                return partial(self._explore, self._pending.solver(thread), members, prices)
        return None

    def _explore(self, solver: Subproblem, members: States, prices: Singles) -> None:
        dropped, space = -1, solver.neighbourhood
        while dropped < len(members):
            shadows = solver.shadows(self._eps)
            dropped = neighbours(solver.net, members, prices, dropped, shadows, space, solver.sets, solver.meter)
            self._pending.screen(solver, solver.sets, self._eps, most=_NEIGHBOURS, listed=False)
            solver.checkpoint()
