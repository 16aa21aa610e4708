"""Good designs without a proof: greedy sets, then Pareto local search over sets of sites."""

from functools import partial

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.native.assignment.worker import Team, Worker, as_sets
from scnd_fast.solvers.native.threads import Job, Stages, each
from scnd_kernels.archive import holds_set
from scnd_kernels.network import FREE, OPEN
from scnd_kernels.sites.neighbours import greedy_set, neighbours
from scnd_kernels.types import Singles, States, States2

_SHARED = 20_000  # lanes, from which a search is sure to repay its threads
_LARGE = 200_000  # lanes, from which local search takes long to reach the middle of the front
_NEIGHBOURS = 50  # where capacity binds, the nearest-site bound lets thousands through, and few are worth their pricing
_OTHER_ROWS = 1e-3  # their weight in a greedy set for one row


def seed(team: Team[Worker], eps: float) -> Stages:
    """Start an empty archive with a greedy set for each row or, if none can be packed, with the largest sites."""
    net = team.problem.net
    if net.lanes.size >= _SHARED:
        team.hire()
    if len(team.archive):
        return
    mixes = list(np.eye(len(net.fixed)) + _OTHER_ROWS)
    if net.lanes.size >= _LARGE and len(mixes) > 1:
        mixes.append(np.ones(len(mixes)))

    def add_greedy_set(mix: Floats, thread: int) -> None:
        worker = team[thread]
        greedy_set(net, mix, worker.neighbourhood, worker.sets, worker.meter)
        worker.examine(worker.sets, team.finding_eps(eps))

    yield each([partial(add_greedy_set, mix) for mix in mixes])
    if not len(team.archive):
        members = np.maximum(net.states, FREE)
        members[net.by_capacity[net.states[net.by_capacity] == FREE][: net.most - members.sum()]] = OPEN
        yield each([lambda thread: team[thread].examine(as_sets(members[None]), team.finding_eps(eps))])


class LocalSearch:
    """A source of jobs: examine the neighbours of each set in the archive, newest first.

    Args:
        starts: if given, these sets take the place of those that the archive holds now.
    """

    def __init__(self, team: Team[Worker], eps: float, starts: States2 | None) -> None:
        self._team, self._eps = team, team.finding_eps(eps)
        self._explored: set[bytes] = set()
        self._version = 0 if starts is None else team.archive.version
        members = () if starts is None else map(team.problem.members, starts)
        self._starts = [(one, np.zeros(len(one), np.float32)) for one in members]
        self._queue: list[tuple[States, Singles]] = []

    def __call__(self, thread: int) -> Job | None:
        archive = self._team.archive
        held = archive.designs
        if self._version < archive.version:
            newer, self._version = np.flatnonzero(held.serials[: held.size] > self._version), archive.version
            self._queue += zip(held.members[newer], held.prices[newer], strict=True)
        while self._queue or self._starts:
            members, prices = (queue := self._queue or self._starts).pop()
            if (key := members.tobytes()) not in self._explored and (queue is self._starts or holds_set(held, members)):
                self._explored.add(key)
                return partial(self._explore, self._team[thread], members, prices)
        return None

    def _explore(self, worker: Worker, members: States, prices: Singles) -> None:
        dropped, space = -1, worker.neighbourhood
        while dropped < len(members):
            shadows = worker.shadows(self._eps)
            dropped = neighbours(worker.net, members, prices, dropped, shadows, space, worker.sets, worker.meter)
            worker.examine(worker.sets, self._eps, most=_NEIGHBOURS)
            worker.checkpoint()
