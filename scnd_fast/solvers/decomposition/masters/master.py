"""What a master provides. Its bounds may relax anything."""

import math
from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from itertools import compress

from scnd_fast.solvers.decomposition.masters.local_search import LocalSearch, seed
from scnd_fast.solvers.decomposition.pending import PendingSets
from scnd_fast.solvers.decomposition.problem import PAST_TIES
from scnd_fast.solvers.engine import Hints, Ladder
from scnd_fast.solvers.scheduler import Source, Stages
from scnd_kernels.types import States


class Master(ABC):
    """Attributes:
    name, route: for the statistics, and in words.
    branches: its work depends on good designs, so they are worth a search of their own.
    """

    name: str
    route: str
    ladder: Ladder = "beside"
    branches = True

    def __init__(self, pending: PendingSets, hints: Hints) -> None:
        self.pending, self.problem, self.hints = pending, pending.problem, hints

    def restart(self, hints: Hints) -> None:
        """Forget what was listed, as the sites' states have changed."""
        self.hints = hints

    def find_designs(self, eps: float) -> Stages:
        yield from seed(self.pending, eps, self.hints.seeds)
        yield LocalSearch(self.pending, eps, self.hints.starts)

    @abstractmethod
    def list_sets(self, eps: float) -> Stages:
        """Prove that the archive covers, within 1 + eps, every set that is not pending. Eps may be `PAST_TIES`."""

    def gap(self) -> float:
        """What is proven while `list_sets` is under way."""
        return math.inf

    @property
    def lists_ties(self) -> bool:
        """Whether listing past the ties costs little more. It would forgo rounding to a common unit."""
        return not any(self.problem.units)

    def tied_sets(self) -> Generator[Source, None, Sequence[States]]:
        """After such a listing: return the sets that may tie with a design."""
        yield from ()
        sets = self.pending.sets
        return [one.members for one in compress(sets, self.pending.depths(sets, PAST_TIES) < 1)]
