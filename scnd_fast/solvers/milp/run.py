"""What one run of an engine is asked, and what it answers."""

import math
import threading
import time
from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.formulation import Rows
from scnd_fast.solvers.machine import available_cores

Ending = Literal["optimal", "infeasible", "cut_off", "time_limit", "interrupted", "stopped"]
"""The first three are proofs: "cut_off" says that no solution lies below the cutoff, and leaves open whether one lies
above. The others prove nothing but their bound: "interrupted" is Ctrl-C, and "stopped" is the stop flag."""

SLICE = 0.02
"""Seconds between looks at the stop flag. A wait without a timeout can also miss Ctrl-C."""


class Model(NamedTuple):
    """Minimise costs · x within the columns' bounds and the rows. `integral` marks whole columns (default: all)."""

    costs: Floats
    lower: Floats
    upper: Floats
    rows: Rows
    integral: NDArray[np.bool_] | None = None

    @property
    def whole(self) -> NDArray[np.bool_]:
        return np.ones(len(self.costs), np.bool_) if self.integral is None else self.integral


class Options(NamedTuple):
    """How to run. `start`, `cutoff`, `tolerance` and `brisk` are for HiGHS alone.

    Attributes:
        gap: (value − bound) / value.
        deadline: on the clock of `time.perf_counter`.
        integer: false for the linear relaxation.
        start: a value for each column. One that breaks a row does no harm.
        cutoff: only solutions below this value are sought.
        stop: ends the run when another thread sets it.
        turn: HiGHS pauses while this is not set.
        brisk: no restarts and no sub-MIP heuristics, which cost a box of a front more than they give.
        tolerance: by how much a linear program's solution may miss a row.
    """

    gap: float = 0.0
    deadline: float = math.inf
    threads: int | None = None
    integer: bool = True
    presolve: bool = True
    start: Floats | None = None
    cutoff: float = math.inf
    stop: threading.Event | None = None
    turn: threading.Event | None = None
    tolerance: float = 1e-7
    brisk: bool = False

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.perf_counter(), 0.0)

    @property
    def usable_threads(self) -> int | None:
        """An engine starts every thread that it is given, however few cores there are."""
        return self.threads and min(self.threads, max(available_cores(), 8))

    def reason_to_end(self, grace: float = 0.0) -> Ending | None:
        if self.stop is not None and self.stop.is_set():
            return "stopped"
        return "time_limit" if time.perf_counter() >= self.deadline + grace else None


class Outcome(NamedTuple):
    """An engine's claims, not yet checked. An engine that fails raises `NoDesignError` instead.

    Attributes:
        values: the columns of its best solution, if it has one.
        bound: a lower bound on the objective; -inf if it has none.
        seconds: the time of each stage of the run.
    """

    ending: Ending
    values: Floats | None
    bound: float
    seconds: Mapping[str, float]
