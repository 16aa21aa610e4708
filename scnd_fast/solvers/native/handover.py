"""Let HiGHS try a small network on which the search has stalled. Its cuts and presolve suit other structures."""

import itertools
import math
from collections.abc import Sequence
from functools import partial

from scnd_fast.errors import NoDesignError
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.solvers.native.any_time import Prover
from scnd_fast.solvers.native.threads import Crew, Task, each
from scnd_fast.solvers.outcome import Limits, Outcome

MOST_LANES = 1300
"""Of a network that HiGHS is asked about. On larger ones it is rarely the quicker."""

_MOST_DESIGNS = 20  # it takes a solve or more for each
_FIRST_AT, _FIRST_SECONDS = 0.6, 2.6  # its first try
_LONGER, _PAUSE = 4, 3  # each try lasts so many times the last, and the search then has so many times as long


class Handover:
    """Attributes:
    outcome: the finest that HiGHS has given. If it is proven, the crew has been halted.
    """

    def __init__(self, network: Instance, goals: Sequence[Mix], eps: float, prover: Prover, crew: Crew) -> None:
        self.outcome = Outcome([], "time_limit", math.inf, 0.0, {})
        self._network, self._goals, self._eps, self._prover, self._crew = network, goals, eps, prover, crew
        self._due_at = _FIRST_AT
        tries = (each([partial(self._try, _FIRST_SECONDS * _LONGER**count)]) for count in itertools.count())
        crew.beside.append(Task(tries, self._is_due))

    def _is_due(self, thread: int) -> bool:
        """The calling thread stays free for reports, if there is another."""
        crew = self._crew
        spared = thread == 0 and len(crew.meters) > 1
        return crew.seconds > self._due_at and not spared and len(self._prover) <= _MOST_DESIGNS

    def _try(self, seconds: float, thread: int) -> None:
        from scnd_fast.solvers.milp import entry as milp

        crew, self._due_at = self._crew, math.inf
        try:
            outcome = milp.minimise(self._network, self._goals, self._eps, Limits(seconds, 1), halt=crew.halted)
        except NoDesignError:  # HiGHS has failed, and the search goes on alone
            return
        status = outcome.status
        if status == "proven" or outcome.eps < self.outcome.eps or not self.outcome.designs:
            self.outcome = outcome._replace(seconds=0.0, statistics={})
        if status == "proven":
            crew.halt()
        elif status == "interrupted" and not crew.halted.is_set():
            raise KeyboardInterrupt
        self._due_at = crew.seconds + _PAUSE * seconds
        crew.checkpoint(thread)
