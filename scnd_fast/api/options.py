"""The options that every search takes."""

from collections.abc import Iterable
from typing import Any, get_args

from scnd_fast.errors import InputError
from scnd_fast.model import checks
from scnd_fast.model.design import Design
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Front, Solution, TieRule
from scnd_fast.solvers.outcome import Budget

Start = Design | Solution | Front | Iterable[Design | Solution | Front] | None

_TIE_RULES = get_args(TieRule)


def check_options(
    network: Any, eps: Any, time_limit: Any, threads: Any, progress: Any = None, ties: Any = "quick"
) -> tuple[float, Budget]:
    """Return eps, the time limit and the threads as checked numbers."""
    if not isinstance(network, Instance):
        raise InputError(f"the network must be an Instance, such as load() returns, not {type(network).__name__}")
    if progress is not None and not callable(progress):
        raise InputError("progress must be a function that takes a Progress")
    if not (isinstance(ties, str) and ties in _TIE_RULES):
        checks.choice("ties", ties, _TIE_RULES)
    seconds = None if time_limit is None else checks.amount("time_limit", time_limit, may_be_infinite=True)
    threads = None if threads is None else checks.count("threads", threads)
    return checks.amount("eps", eps), Budget(None if seconds == float("inf") else seconds, threads)


def start_designs(start: Any) -> list[Design]:
    if start is None:
        return []
    if isinstance(start, Design | Solution):
        return [start.design if isinstance(start, Solution) else start]
    if isinstance(start, str | bytes) or not isinstance(start, Iterable):
        raise InputError(f"start must be a design, a solution, a front, or a list of those, not {type(start).__name__}")
    return [design for one in start for design in start_designs(one)]
