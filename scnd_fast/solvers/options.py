"""What `pareto_front` and `solve` share: checking their options, and ending without a design."""

from collections.abc import Callable
from typing import Any

from scnd_fast.errors import InputError, NoDesignError
from scnd_fast.model import checks
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Progress, Status
from scnd_fast.solvers.infeasibility import explain

ProgressCallback = Callable[[Progress], object]


def check_options(
    network: Any, eps: Any, time_limit: Any, threads: Any, progress: Any
) -> tuple[float, float | None, int | None]:
    """Return eps, the time limit and the threads as checked numbers."""
    if not isinstance(network, Instance):
        raise InputError(f"the network must be an Instance, such as load() returns, not {type(network).__name__}")
    if progress is not None and not callable(progress):
        raise InputError("progress must be a function that takes a Progress")
    seconds = None if time_limit is None else checks.amount("time_limit", time_limit, may_be_infinite=True)
    return (
        checks.amount("eps", eps),
        None if seconds == float("inf") else seconds,
        None if threads is None else checks.count("threads", threads),
    )


def nothing_found(network: Instance, status: Status, seconds_left: float | None, threads: int | None) -> BaseException:
    """The error for a search that ended without a design. Only a finished one proves that there is none."""
    if status == "proven":
        return explain(network, time_limit=seconds_left, threads=threads)
    if status == "interrupted":
        return KeyboardInterrupt()
    return NoDesignError("the time limit came before a first design; one may still exist, so allow more time")
