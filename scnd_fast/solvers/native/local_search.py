"""Good designs without a proof: greedy sets, then Pareto local search over sets of sites."""

from functools import partial

import numpy as np

from scnd_fast.solvers.native.crew import Job
from scnd_fast.solvers.native.worker import QUICK, Team, Worker
from scnd_kernels.assignment.core import WEIGHT
from scnd_kernels.problem import FREE, OPEN, Floats, Sets, States
from scnd_kernels.simd import Singles, aligned
from scnd_kernels.sites.neighbours import greedy_set, neighbours

FINDING_SHARE = 0.55
"""Designs are sought to this share of the eps being proven. The margin leaves the boxes shallow."""

_SHARED = 20_000  # lanes, from which a search is sure to repay its threads
_LARGE = 200_000  # lanes, from which local search takes long to reach the middle of the front
_NEIGHBOURS = 50


def seed(team: Team) -> None:
    """Start the archive with a greedy set for each row or, if none of those can be packed, with the largest sites."""
    net = team.problem.net
    order = np.argsort(-net.capacity, kind="stable").astype(np.int32)
    scales = net.fixed.mean(axis=1) * net.fewest + net.rates @ net.typical
    even = 1 / np.where(scales > 0, scales, 1)
    mixes = list((np.eye(len(scales)) + 1e-3)[scales > 0] * even)
    if net.lanes.size >= _LARGE and len(mixes) > 1:
        mixes.append(even)
    if net.lanes.size >= _SHARED:
        team.hire()

    def add_greedy_set(worker: Worker, weights: Floats) -> None:
        scratch = aligned(2, len(net.coarse_demand))
        greedy_set(net, weights @ net.fixed, weights @ net.rates, order, scratch, worker.sets, worker.meter)
        _assign_quickly(worker, worker.sets, weights)

    team.crew.run(lambda thread: partial(add_greedy_set, team[thread], mixes.pop(0)) if mixes else None)
    if not len(team.archive):
        members = np.maximum(net.states, FREE)
        members[order[net.states[order] == FREE][: net.most - team.problem.forced_sites]] = OPEN
        _assign_quickly(team[0], team[0].load(members[None]), even)


def _assign_quickly(worker: Worker, sets: Sets, weights: Floats) -> None:
    if worker.problem.one_layer:
        list(worker.examine(sets, 0.0))
    else:
        worker.core.layers[WEIGHT] = weights @ worker.net.rates
        list(worker.examine_box(sets, worker.problem.caps, np.zeros(len(weights)), QUICK))


class LocalSearch:
    """A source of jobs: examine the neighbours of each set in the archive, newest first. Needs one layer."""

    def __init__(self, team: Team, eps: float) -> None:
        self.team, self.eps = team, eps * FINDING_SHARE
        self._explored: set[bytes] = set()
        self._queue: list[int] = []
        self._version = -1

    def __call__(self, thread: int) -> Job | None:
        archive = self.team.archive
        members, prices = archive.designs.members, archive.designs.prices
        if self._version != len(archive.log):
            self._version = len(archive.log)
            self._queue = list(range(len(archive)))
        while self._queue:
            index = self._queue.pop()
            if (key := members[index].tobytes()) not in self._explored:
                self._explored.add(key)
                return partial(self._explore, self.team[thread], members[index].copy(), prices[index].copy())
        return None

    def _explore(self, worker: Worker, members: States, prices: Singles) -> None:
        net, dropped, scratch = worker.net, -1, np.empty((3, len(worker.net.fixed)))
        while dropped < len(members):
            shadows = worker.shadows(self.eps)
            dropped = neighbours(
                net, members, prices, dropped, shadows, worker.space.chosen, scratch, worker.sets, worker.meter
            )
            _keep_most_promising(worker.sets)
            list(worker.examine(worker.sets, self.eps, hasty=True))
            worker.checkpoint()


def _keep_most_promising(sets: Sets) -> None:
    """Where capacity binds, the nearest-site bound lets thousands through, and few are worth their pricing."""
    if sets.size[0] > _NEIGHBOURS:
        best = np.argpartition(sets.promise[: sets.size[0]], _NEIGHBOURS)[:_NEIGHBOURS]
        for column in sets[:-1]:
            column[:_NEIGHBOURS] = column[best]
        sets.size[0] = _NEIGHBOURS
