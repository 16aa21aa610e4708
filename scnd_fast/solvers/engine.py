"""What every engine provides."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Literal, NamedTuple

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.solvers.scheduler import Stages
from scnd_kernels.types import States2

Ladder = Literal["none", "beside", "coarse_first", "refine", "steps"]
"""Which coarser proofs serve an engine, so that a stop at any time leaves a finite eps. `ladder.py` runs them."""


class Hints(NamedTuple):
    """What the caller knows or wants beyond the statement. An engine may ignore any of it."""

    keep_ties: bool = False
    """Prefer to list the sets that may tie with a design, while proving eps 0."""
    seeds: States2 | None = None
    """Sets of sites to try first."""
    starts: States2 | None = None
    """The designs offered are nearly final, and local search need only look around these sets."""
    only: States2 | None = None
    """No other sets matter."""
    empty: Floats | None = None
    """The corners of boxes that hold no design."""
    within: Floats | None = None
    """The corners, in the goals, of the only boxes that matter."""


class Engine(ABC):
    """It covers all designs of one statement. While the scheduler runs, callers hold its lock.

    Attributes:
        route: its method, in a few words.
        coarsest: the eps of its first coarser proof.
    """

    route: str
    ladder: Ladder = "none"
    coarsest = 0.1
    is_milp = False

    def start(self) -> Stages:
        """What has to come before any proof."""
        return iter(())

    @abstractmethod
    def prove(self, eps: float) -> Stages:
        """Cover every design within 1 + eps. Proofs for different eps may be under way at once.

        Raises:
            NoDesignError: a solver has failed, so that the proof cannot end.
        """

    def improve(self, eps: float) -> Stages:
        """Find most of the designs that a proof at this eps needs, if that can be done for less."""
        return self.prove(eps)

    @abstractmethod
    def gap(self) -> float:
        """The least eps that is proven so far. It is 0 without a design only if there is none."""

    @abstractmethod
    def __len__(self) -> int:
        """The number of designs so far. Any thread may ask, without the lock."""

    @abstractmethod
    def best(self) -> float:
        """The least value of the first goal among them."""

    @abstractmethod
    def designs(self) -> list[Design]:
        """None dominates another in the goals."""

    @abstractmethod
    def offer(self, designs: Sequence[Design]) -> None:
        """Take designs that keep the structure's rules. Those over a cap on a sum are passed over."""

    def pause(self) -> None:
        """Stop whatever runs outside the scheduler's jobs, until the next of those."""
        return

    def finish(self) -> None:
        """Take in what was under way when the scheduler stopped."""
        return
