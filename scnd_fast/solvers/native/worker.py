"""One thread's workspace for one problem, and its way of examining candidate sets."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.native.archive import Archive, shrink
from scnd_fast.solvers.native.crew import Crew
from scnd_kernels.archive import empty_designs
from scnd_kernels.assignment.beam import Beam, new_beam
from scnd_kernels.assignment.core import SHRINK, SPARE, UNIT, new_core
from scnd_kernels.assignment.descent import new_descent
from scnd_kernels.assignment.memo import new_memo
from scnd_kernels.assignment.packing import Packing, new_packing
from scnd_kernels.assignment.screen import screen, screen_box
from scnd_kernels.assignment.weights import new_game
from scnd_kernels.assignment.whole import Effort, new_screen
from scnd_kernels.problem import SETS, WORK, Sets, States, empty_sets
from scnd_kernels.tolerance import FIT

QUICK = Effort(nodes=0, moves=2, rounds=20, optima=1, growth=5.0)
EXACT = Effort(nodes=5000, moves=4, rounds=20, optima=2, growth=2.0)
_IN_BOX = Effort(nodes=20000, moves=4, rounds=40, optima=3, growth=2.0)  # several layers have no beam to fall back on
_SETS = 4096
_FIRST_SLOTS, _MOST_MEMO_BYTES = 4096, 32 << 20


class Worker:
    def __init__(self, archive: Archive, crew: Crew, thread: int) -> None:
        self.archive, self.crew, self.thread = archive, crew, thread
        self.problem, self.meter = archive.problem, crew.meters[thread]
        net = self.net = self.problem.net
        sites = len(net.capacity)
        self._lanes, self._width = len(net.demand) * net.most, 0
        self.core = new_core(net, self._lanes)
        self.space = new_screen(net, self._lanes)
        self.memo = new_memo(min(2 * self.problem.set_count + 10, _FIRST_SLOTS), sites)
        self.finds = empty_designs(16, net)
        self.sets = empty_sets(min(self.problem.set_count, _SETS) + 2 * sites + 4, sites)

    @cached_property
    def packing(self) -> Packing:
        return new_packing(self.net, self._lanes)

    @cached_property
    def beam(self) -> Beam:
        return new_beam(self.net, self._lanes, self._width)

    @cached_property
    def game(self) -> Floats:
        return new_game(self.net)

    @property
    def work(self) -> int:
        return int(self.meter.counts[WORK])

    def make_room(self, lanes: int, width: int) -> None:
        """Let the core hold so many lanes, by default those of one set, and the beam so many states."""
        if lanes > self._lanes:
            self._lanes, self.core = lanes, new_core(self.net, lanes)
            self.space = self.space._replace(descent=new_descent(self.net, lanes))
            self.packing, self.beam = new_packing(self.net, lanes), new_beam(self.net, lanes, self._width)
        if width > self._width:
            self._width, self.beam = width, new_beam(self.net, self._lanes, width)

    def checkpoint(self) -> None:
        """Hand in what was found, and raise `Stopped` if the last kernel may have given up."""
        if self.finds.size[0]:
            with self.crew.lock:
                self.archive.add(self.finds)
        self.crew.checkpoint(self.thread)

    def shadows(self, eps: float) -> Floats:
        with self.crew.lock:
            return self.archive.shadows(eps)

    def load(self, members: States, bounds: Floats | float = 0.0) -> Sets:
        """Return the given sets as candidates, in their order."""
        count, prices = len(members), np.zeros(members.shape, np.float32)
        return Sets(members.copy(), np.zeros(count) + bounds, np.arange(float(count)), prices, np.array([count]))

    def aim(self, eps: float, unit: float) -> None:
        """After a find, the core looks only for designs that its shadow leaves uncovered."""
        self.core.goal[SHRINK], self.core.goal[UNIT] = shrink(eps) * (1 + FIT), unit

    def examine(self, sets: Sets, eps: float, effort: Effort = QUICK, *, hasty: bool = False) -> Iterator[int]:
        """With one layer: screen and empty the list, and yield the sets that stay undecided.

        With an exact `effort`, each is yielded while the core still holds its assignment problem.
        A `hasty` search for designs gives up after a slice of work without a find.
        """
        order, factors = np.argsort(sets.promise[: sets.size[0]], kind="stable"), self.archive.factors(eps)
        sets.size[0] = 0
        self._grow_memo()
        while len(order):
            self.aim(eps, self.problem.lane_unit)
            shadows = self.shadows(eps)
            spaces = self.memo, self.core, self.space
            done = screen(self.net, sets, order, shadows, factors, effort, *spaces, self.finds, self.meter)
            giving_up = hasty and not self.finds.size[0]
            examined, order = order[:done], order[len(order) if giving_up else done :]
            self.checkpoint()
            yield from examined[sets.promise[examined] > -np.inf].tolist()

    def _grow_memo(self) -> None:
        """A large memo costs more to touch than a short search takes, so it starts anew, larger, as it fills."""
        slots = len(self.memo.entries)
        if 2 * self.meter.counts[SETS] > slots and 8 * (self.memo.keys.nbytes + 16 * slots) <= _MOST_MEMO_BYTES:
            self.memo = new_memo(8 * slots, len(self.net.capacity))

    def examine_box(self, sets: Sets, corner: Floats, spare: Floats, effort: Effort = _IN_BOX) -> Iterator[int]:
        """With several layers: screen and empty the list, and yield each set with a find or without a decision.

        A find may pass the corner by `spare`. The core still holds the yielded set's assignment problem.
        """
        order = np.argsort(sets.promise[: sets.size[0]], kind="stable")
        sets.size[0] = 0
        while len(order):
            self.aim(0.0, 0.0)
            self.core.layers[SPARE] = spare / self.net.rates.diagonal()
            done = screen_box(
                self.net, sets, order, corner, effort, self.game, self.core, self.space, self.finds, self.meter
            )
            self.checkpoint()
            if done and sets.promise[order[done - 1]] > -np.inf:
                yield int(order[done - 1])
            order = order[done:]


class Team:
    """The archive of one problem, and a worker for each thread that asks for one."""

    def __init__(self, archive: Archive, crew: Crew) -> None:
        self.archive, self.crew, self.problem = archive, crew, archive.problem
        self._workers: dict[int, Worker] = {}

    def hire(self) -> None:
        """Start all threads now. Their workspaces come from this thread's heap, whose pages are quicker to touch."""
        self.crew.hire()
        for thread in range(len(self.crew.meters)):
            self[thread]

    def __getitem__(self, thread: int) -> Worker:
        if thread not in self._workers:
            self._workers[thread] = Worker(self.archive, self.crew, thread)
        return self._workers[thread]
