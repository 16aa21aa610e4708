"""What a search may spend, and what comes out of it."""

from collections.abc import Callable
from typing import NamedTuple

from scnd_fast.model.design import Design
from scnd_fast.model.results import Progress, Status

ProgressCallback = Callable[[Progress], object]


class Budget(NamedTuple):
    """`work` stops each thread after so many counted steps: a limit that, unlike time, repeats exactly."""

    seconds: float | None = None
    threads: int | None = None
    work: int = 1 << 62


class Outcome(NamedTuple):
    """Every feasible design has one of `designs` within 1 + eps of it in every goal.

    No designs with the status "proven" means that there are none.
    """

    designs: list[Design]
    status: Status
    eps: float
    seconds: float
    statistics: dict[str, int]
    route: str
    ties_settled: bool
