"""One thread's workspace for one problem, and the team of all such workers."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.native.archive import Archive
from scnd_fast.solvers.native.threads import Crew, Stages
from scnd_kernels.archive import new_designs
from scnd_kernels.assignment.heuristics.rounding import Effort
from scnd_kernels.assignment.memo import new_memo
from scnd_kernels.assignment.workspace import FINDS, new_workspace
from scnd_kernels.candidates import Sets, line_up, new_sets
from scnd_kernels.sites.neighbours import new_neighbourhood
from scnd_kernels.types import States2

ALL = 1 << 30

_SETS = 4096  # listed before they are examined
_FIRST_SLOTS, _MOST_MEMO_BYTES = 4096, 32 << 20


class Worker(ABC):
    quick: Effort
    """How hard it tries on a set that has only just been listed."""

    def __init__(self, team: "Team[Worker]", thread: int) -> None:
        self.archive, self.crew, self.problem, self.thread = team.archive, team.crew, team.problem, thread
        self.net, self.meter = self.problem.net, self.crew.meters[thread]
        sites = len(self.net.capacity)
        self.space, self.finds = new_workspace(self.net), new_designs(FINDS, self.net, self.problem.cases)
        self.memo = new_memo(min(2 * self.problem.set_count + 10, _FIRST_SLOTS), sites)
        self.sets = new_sets(min(self.problem.set_count, _SETS) + 2 * sites + 4, sites)
        self.neighbourhood = new_neighbourhood(self.net)
        self._memo_full_at = self.meter.sets + _FIRST_SLOTS // 2

    @abstractmethod
    def advance(self, sets: Sets, eps: float, effort: Effort) -> None:
        """Examine more of the sets in line, for at most a slice of work."""

    def examine(self, sets: Sets, eps: float, effort: Effort | None = None, *, most: int = ALL) -> None:
        """Go through the `most` most promising sets, and empty the list. It keeps those that stay undecided.

        With a limit on their number, the search is only after designs, and gives up after a slice without one.
        """
        for found in self.slices(sets, eps, effort or self.quick, most):
            if most < ALL and not found:
                break

    def slices(self, sets: Sets, eps: float, effort: Effort, most: int = ALL) -> Iterator[bool]:
        """`examine`, pausing after each call of the kernel to say whether it found a design."""
        line_up(sets, most)
        if self.meter.sets > self._memo_full_at:
            self._grow_memo()
        while sets.examined < sets.in_line:
            self.advance(sets, eps, effort)
            found = self.finds.size > 0
            self.checkpoint()
            yield found

    def checkpoint(self) -> None:
        """Hand in what was found, and raise `Stopped` if the last kernel may have given up."""
        if self.finds.size:
            with self.crew.lock:
                self.archive.add(self.finds)
        self.crew.checkpoint(self.thread)

    def shadows(self, eps: float) -> Floats:
        with self.crew.lock:
            return self.archive.shadows(eps)

    def _grow_memo(self) -> None:
        """A large memo costs more to touch than a short search takes, so it starts anew, larger, as it fills."""
        slots = 8 * len(self.memo.tried)
        self._memo_full_at = self.meter.sets + slots // 2
        if slots * (self.memo.keys[0].nbytes + 16) <= _MOST_MEMO_BYTES:
            self.memo = new_memo(slots, len(self.net.capacity))


def as_sets(members: States2, bounds: Floats | float = 0.0) -> Sets:
    """Return the given sets as candidates, in their order."""
    sets = new_sets(*members.shape)
    sets.members[:], sets.bounds[:], sets.prices[:], sets.promise[:] = members, bounds, 0, np.arange(len(members))
    sets.size = len(members)
    return sets


Member = TypeVar("Member", bound=Worker, covariant=True)


class Team(ABC, Generic[Member]):
    """A way to assign the sets of one problem: a worker for each thread, and the sets that they leave undecided."""

    worker: Callable[..., Member]

    def __init__(self, archive: Archive, crew: Crew, statistics: Counter[str]) -> None:
        self.archive, self.crew, self.problem, self.statistics = archive, crew, archive.problem, statistics
        self._workers: dict[int, Member] = {}
        self.rows: dict[bytes, int] = {}
        """Each undecided set's place in `members` and `proven`."""
        self.members, self.proven = np.empty((0, len(self.problem.net.capacity)), np.int8), np.empty(0)

    def __getitem__(self, thread: int) -> Member:
        if thread not in self._workers:
            self._workers[thread] = self.worker(self, thread)
        return self._workers[thread]

    @abstractmethod
    def finding_eps(self, eps: float) -> float:
        """How finely to seek designs while the sets for a proof at this eps are being listed."""

    @abstractmethod
    def decide(self, eps: float) -> Stages:
        """Prove that the archive covers every undecided set within 1 + eps, finding designs as needed."""

    @abstractmethod
    def gap(self) -> float:
        """The least eps that is proven for all undecided sets."""

    def can_keep_ties(self) -> bool:
        """Whether it can work at an eps below 0, and then name the sets that stay `uncovered`."""
        return False

    def uncovered(self, eps: float) -> States2:
        raise NotImplementedError

    def hire(self) -> None:
        """Start all threads now. Their workspaces come from this thread's heap, whose pages are quicker to touch."""
        self.crew.hire()
        for thread in range(len(self.crew.meters)):
            self[thread]

    def screen(self, worker: Worker, sets: Sets, eps: float) -> None:
        """Examine the sets quickly, and remember those that stay undecided."""
        worker.examine(sets, eps)
        if sets.undecided_count:
            undecided = sets.undecided[: sets.undecided_count]
            with self.crew.lock:
                self.remember(sets.members[undecided], sets.bounds[undecided])

    def remember(self, members: States2, proven: Floats) -> None:
        """Under the lock. `proven` is as in the `Memo`."""
        rows = [self.rows.setdefault(one.tobytes(), len(self.rows)) for one in members]
        if len(self.rows) > len(self.proven):
            room = 2 * len(self.rows)
            self.members = np.concatenate([self.members, np.zeros((room, members.shape[1]), np.int8)])
            self.proven = np.concatenate([self.proven, np.zeros(room)])
        self.members[rows], self.proven[rows] = members, np.maximum(self.proven[rows], proven)
