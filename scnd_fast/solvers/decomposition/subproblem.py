"""What a solver for single sets of sites provides, and what is known of a set that it has not decided."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.decomposition.archive import Archive
from scnd_fast.solvers.decomposition.problem import Problem
from scnd_fast.solvers.scheduler import Scheduler
from scnd_kernels.assignment.heuristics.rounding import Effort
from scnd_kernels.assignment.memo import new_memo
from scnd_kernels.assignment.workspace import FINDS, new_workspace
from scnd_kernels.candidates import Sets, line_up, new_sets
from scnd_kernels.sites.neighbours import new_neighbourhood
from scnd_kernels.types import States, States2

ALL = 1 << 30
FIRST_BUDGET = 20_000_000
"""The work of a set's first round."""

_SETS = 4096
"""So many sets are listed before they are examined."""
_FIRST_SLOTS, _MOST_MEMO_BYTES = 4096, 32 << 20


@dataclass(eq=False, slots=True)
class PendingSet:
    """Attributes:
    lower_bound: with one layer, on the lane total of its designs.
    proven_eps: the archive covers its designs within this.
    empty_totals: the sides, over the layers' totals, of boxes that hold none of its designs.
    empty_boxes: the corners, over the rows, of those that HiGHS has shown to hold none.
    """

    members: States
    lower_bound: float = 0.0
    proven_eps: float = math.inf
    empty_totals: list[Floats] = field(default_factory=list)
    empty_boxes: list[Floats] = field(default_factory=list)

    def has_none_in(self, corner: Floats) -> bool:
        return any((corner <= empty).all() for empty in self.empty_boxes)


@dataclass(eq=False, slots=True)
class Attempt:
    """The work on one set at one eps.

    Attributes:
        in_doubt: the corners of the boxes that the last round could not decide.
        state: what the solver keeps from one round to the next.
    """

    set: PendingSet
    round: int = 0
    budget: float = FIRST_BUDGET
    work: int = 0
    in_doubt: list[Floats] = field(default_factory=list)
    state: Any = None
    serial: int = field(default_factory=itertools.count().__next__)


class Subproblem(ABC):
    """One thread's solver. For each box that a set reaches into, it seeks a design or a proof that there is none.

    Attributes:
        name, route: as the plan knows it, and in words.
        quick: how hard it tries on a set that has only just been listed.
        at_once: how many sets `begin` takes.
        resumes: `decide` does a short piece of a round, and goes on from there at its next call.
        shared: by set, what the solvers of all threads know.
    """

    name: str
    route: str
    quick: Effort
    at_once, resumes = 1, False

    def __init__(self, archive: Archive, scheduler: Scheduler, thread: int, shared: dict[bytes, Any]) -> None:
        self.archive, self.scheduler, self.thread, self.shared = archive, scheduler, thread, shared
        self.problem, self.net, self.meter = archive.problem, archive.problem.net, scheduler.meters[thread]
        sites = len(self.net.capacity)
        self.space, self.finds = new_workspace(self.net), self.problem.new_designs(FINDS)
        self.memo = new_memo(min(2 * self.problem.set_count + 10, _FIRST_SLOTS), sites)
        self.sets = new_sets(min(self.problem.set_count, _SETS) + 2 * sites + 4, sites)
        self.neighbourhood = new_neighbourhood(self.net)
        self._memo_full_at = self.meter.sets + _FIRST_SLOTS // 2

    @classmethod
    def route_for(cls, problem: Problem) -> str:
        return cls.route

    @abstractmethod
    def advance(self, sets: Sets, eps: float, effort: Effort) -> None:
        """Examine more of the sets in line, for at most a slice of work."""

    @abstractmethod
    def decide(self, attempt: Attempt, eps: float) -> bool:
        """Work on a set within its budget, and return whether the archive now covers it."""

    def begin(self, attempts: list[Attempt], eps: float) -> list[bool]:
        """`decide` for sets that have had no work yet."""
        return [self.decide(attempt, eps) for attempt in attempts]

    def can_join(self, attempt: Attempt) -> bool:
        """Whether this thread could help with a set that another is working on."""
        return False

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
            with self.scheduler.lock:
                self.archive.add(self.finds)
        self.scheduler.checkpoint(self.thread)

    def shadows(self, eps: float) -> Floats:
        with self.scheduler.lock:
            return self.archive.shadows(eps)

    def corners(self, eps: float) -> Floats:
        """Rows × the boxes that the archive leaves uncovered. No design can cut a box that reaches past it."""
        with self.scheduler.lock:
            return self.archive.corners(max(eps, 0.0))

    def cutoff(self, members: States, eps: float) -> float:
        with self.scheduler.lock:
            return float(self.archive.cutoffs(members[None], eps)[0])

    def known_empty(self, one: PendingSet) -> Floats:
        """Boxes × layers: all that is known to hold no design of the set."""
        rows, layers = len(self.net.rate), len(self.net.lanes)
        known = np.reshape(one.empty_boxes, (-1, rows)).T  # with surcharges, they say nothing of the totals
        projected = self.problem.totals_under(known, one.members) if known.size and not self.problem.is_relaxed else ()
        return np.array([*one.empty_totals, *projected]).reshape(-1, layers)

    def boxes_over(self, members: States, totals: Floats, eps: float) -> list[Floats]:
        """Return the corners of the uncovered boxes in which the set may have these totals, the largest first."""
        corners = self.corners(eps)
        sides = self.problem.totals_under(corners, members)
        over = np.flatnonzero(((sides >= totals) & (sides > 0)).all(axis=1))
        return list(corners.T[over[np.argsort(-sides[over, 0])]])

    def _grow_memo(self) -> None:
        """A large memo costs more to touch than a short search takes, so it starts anew, larger, as it fills."""
        slots = 8 * len(self.memo.keys)
        self._memo_full_at = self.meter.sets + slots // 2
        if slots * (self.memo.keys[0].nbytes + self.memo.known[0].nbytes) <= _MOST_MEMO_BYTES:
            self.memo = new_memo(slots, len(self.net.capacity))


def as_sets(members: States2, bounds: Floats | float = 0.0) -> Sets:
    """Return the given sets as candidates, in their order."""
    sets = new_sets(*members.shape)
    sets.members[:], sets.bounds[:], sets.prices[:], sets.promise[:] = members, bounds, 0, np.arange(len(members))
    sets.size = len(members)
    return sets
