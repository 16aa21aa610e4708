"""What a strategy provides."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.native.assignment.worker import Team, Worker
from scnd_fast.solvers.native.problem import Problem
from scnd_fast.solvers.native.sites.local_search import LocalSearch, seed
from scnd_fast.solvers.native.threads import Stages
from scnd_kernels.types import States2


class Hints(NamedTuple):
    """What the caller knows or wants beyond the problem itself."""

    keep_ties: bool = False
    """Prefer to list, in `tied_sets`, all sets that tie with the best design of one objective."""
    starts: States2 | None = None
    """The archive is nearly final, and local search need only look around these sets."""
    empty: Floats | None = None
    """The corners of boxes that hold no design."""


class Strategy(ABC):
    """Attributes:
    coarse_first: a proof at a coarse eps is much quicker than one at a fine eps, and a good start for it.
    graded: a stop leaves little proven, unless coarser proofs run beside the one asked for.
    tied_sets: see `Hints`; `None` if they are not known.
    """

    name: str
    coarse_first, graded = False, True
    tied_sets: States2 | None = None

    def __init__(self, team: Team[Worker], hints: Hints) -> None:
        self.team, self.hints = team, hints

    @staticmethod
    def can_solve(problem: Problem, hints: Hints) -> bool:
        return True

    @staticmethod
    def suits(problem: Problem, hints: Hints) -> bool:
        """Whether it is likely to beat those that come after it."""
        return True

    def find_designs(self, eps: float) -> Stages:
        yield from seed(self.team, eps)
        yield LocalSearch(self.team, eps, self.hints.starts)

    @abstractmethod
    def list_sets(self, eps: float) -> Stages:
        """Prove that the archive covers, within 1 + eps, every set but those that the team remembers."""

    def gap(self) -> float:
        """What is proven while `list_sets` is under way."""
        return math.inf
