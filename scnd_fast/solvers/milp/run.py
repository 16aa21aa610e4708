"""What one run of an engine is asked, and what it answers."""

import math
import time
from collections.abc import Mapping
from typing import Literal, NamedTuple

from scnd_fast.model.checks import Floats

Ending = Literal["optimal", "infeasible", "time_limit", "interrupted"]


class Options(NamedTuple):
    """`gap` is (value − bound) / value. `deadline` is on the clock of `time.perf_counter`."""

    gap: float = 0.0
    deadline: float = math.inf
    threads: int | None = None
    integer: bool = True
    presolve: bool = True

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.perf_counter(), 0.0)


class Outcome(NamedTuple):
    """An engine's claims, not yet checked. An engine that fails raises `NoDesignError` instead.

    Attributes:
        values: the columns of its best solution, if it has one.
        bound: a lower bound on the objective.
        seconds: the time of each stage of the run.
    """

    ending: Ending
    values: Floats | None
    bound: float
    seconds: Mapping[str, float]
