"""The many searches behind one question, which share its eps, its threads and its time."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from scnd_fast.api.front import pareto_front
from scnd_fast.api.options import check_options
from scnd_fast.api.solve import solve
from scnd_fast.errors import InfeasibleError, NoDesignError
from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import STANDARD
from scnd_fast.model.results import Front, Solution, Status, TieRule
from scnd_fast.solvers.machine import clock
from scnd_kernels.tolerance import EQUAL

Result = TypeVar("Result", Front, Solution)


class Found(NamedTuple):
    """The best design that a search found, its value, and a proven lower bound. Both are `inf` if there is none."""

    design: Design | None
    value: float
    bound: float
    status: Status

    @property
    def eps(self) -> float:
        if self.value <= self.bound * (1 + EQUAL):
            return 0.0
        return self.value / self.bound - 1 if self.bound > 0 else math.inf


def nothing(status: Status) -> Found:
    """Only a finished search proves that there is no design."""
    return Found(None, math.inf, math.inf if status == "proven" else 0.0, status)


def worst(*statuses: Status) -> Status:
    return min(statuses, key=("interrupted", "time_limit", "heuristic", "proven").index)


@dataclass
class Searches:
    """After Ctrl-C, and once the time is up, every further search ends at once with nothing."""

    eps: float
    time_limit: float | None
    threads: int | None
    interrupted: bool = False
    _started: float = field(default_factory=clock)
    _share_ends: float = math.inf

    @classmethod
    def checked(cls, network: Any, eps: Any, time_limit: Any, threads: Any, progress: Any) -> "Searches":
        eps, budget = check_options(network, eps, time_limit, threads, progress)
        return cls(eps, budget.seconds, budget.threads)

    @property
    def seconds(self) -> float:
        return clock() - self._started

    @property
    def seconds_left(self) -> float | None:
        return None if self.time_limit is None else min(self._share_ends, self.time_limit) - self.seconds

    @property
    def stop(self) -> Status | None:
        """What keeps a search from starting now."""
        left = self.seconds_left
        return "interrupted" if self.interrupted else "time_limit" if left is not None and left <= 0 else None

    def share_time(self, parts: int) -> None:
        """Let the searches from now on take only one of so many equal parts of the time that is left."""
        if self.time_limit is not None:
            self._share_ends = self.seconds + (self.time_limit - self.seconds) / parts

    def least(
        self,
        network: Instance,
        mix: Mix,
        start: Sequence[Design] = (),
        *,
        eps: float = 0.0,
        ties: TieRule = "skip",
        is_exact: bool = False,
    ) -> Found:
        """Minimise a mix, to the question's eps, to a larger one, or exactly."""
        scale = dict.fromkeys(STANDARD if mix.keys() <= set(STANDARD) else mix, 1.0)
        best = self._run(
            solve, network, start, objective=mix, scale=scale, eps=0.0 if is_exact else max(eps, self.eps), ties=ties
        )
        return (
            Found(best.design, best.value, best.lower_bound, best.status)
            if isinstance(best, Solution)
            else nothing(best)
        )

    def front(
        self, network: Instance, names: Sequence[str], start: Sequence[Design] = (), *, eps: float = 0.0
    ) -> Front | Status:
        """Return a front or, if there is no design, how the search ended."""
        return self._run(pareto_front, network, start, objectives=names, eps=max(eps, self.eps), ties="skip")

    def _run(
        self, search: Callable[..., Result], network: Instance, start: Sequence[Design], **options: Any
    ) -> Result | Status:
        left, started = self.seconds_left, self.seconds
        if (stop := self.stop) is not None:
            return stop
        try:
            result = search(network, time_limit=left, threads=self.threads, start=start, diagnose=False, **options)
        except InfeasibleError:
            return "proven"
        except NoDesignError:
            return "time_limit" if left is not None and self.seconds - started >= left / 2 else "heuristic"
        except KeyboardInterrupt:
            self.interrupted = True
            return "interrupted"
        self.interrupted |= result.status == "interrupted"
        return result


def decided(network: Instance, opened: Iterable[int] = (), closed: Iterable[int] = (), **changes: Any) -> Instance:
    """Return the network in which these sites must be open, and those must stay closed."""
    words = dict.fromkeys(opened, "open") | dict.fromkeys(closed, "closed")
    return network.replace(status=[words.get(site, word) for site, word in enumerate(network.status)], **changes)


def tightest(limits: Mapping[str, float], caps: Mapping[str, float]) -> dict[str, float]:
    return {name: min(limits.get(name, math.inf), caps.get(name, math.inf)) for name in {**limits, **caps}}
