"""The options that every search takes."""

from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.model import checks
from scnd_fast.model.instance import Instance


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
