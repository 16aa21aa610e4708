"""Watch a run of HiGHS, and return in time whatever it is doing.

HiGHS heeds an interrupt only between its stages, and on a large model it overruns its time limit too. So it never runs
on the caller's thread, and it reports each better solution and bound as it goes. A run that is given up answers with
those. A small model then winds down on its own thread, within a stage; a large one is killed with its process.
"""

import math
import threading
import time

from scnd_fast.errors import NoDesignError
from scnd_fast.model.checks import Floats
from scnd_fast.solvers.milp.highs import child
from scnd_fast.solvers.milp.highs.call import call
from scnd_fast.solvers.milp.run import SLICE, Ending, Model, Options, Outcome

_LARGE = 5000  # columns; from here on, one stage can take many seconds
_GRACE = 0.15  # seconds past the deadline, for HiGHS to end by itself


def solve(model: Model, options: Options) -> Outcome:
    """Minimise. Ctrl-C is the ending "interrupted", not an exception; a failure of HiGHS raises `NoDesignError`."""
    attempt = _Attempt(model, options)
    try:
        if ending := options.reason_to_end():
            return attempt.give_up(ending)
        threading.Thread(target=attempt.work, name="HiGHS").start()
        while not attempt.done.wait(SLICE):
            attempt.pass_on_turn()
            if ending := options.reason_to_end(_GRACE):
                return attempt.give_up(ending)
    except KeyboardInterrupt:
        return attempt.give_up("interrupted")
    except BaseException:
        attempt.give_up("stopped")
        raise
    return attempt.result()


class _Attempt:
    """One run. `work` is for its own thread, and the rest for the caller's."""

    def __init__(self, model: Model, options: Options) -> None:
        self._model, self._options = model, options
        self.done, self._abandoned = threading.Event(), threading.Event()
        self._started = time.perf_counter()
        self._values: Floats | None = None
        self._bound = -math.inf
        self._answer: Outcome | BaseException
        self._child: child.Child | None = None
        self._handover = threading.Lock()  # of `_child`, so that no kill hits one that another run has taken

    def work(self) -> None:
        try:
            small = len(self._model.costs) < _LARGE
            self._answer = call(self._model, self._options, self._note, self._abandoned) if small else self._in_child()
        except BaseException as error:
            self._answer = error
        self.done.set()

    def result(self) -> Outcome:
        if isinstance(self._answer, BaseException):
            raise self._answer
        return self._answer

    def pass_on_turn(self) -> None:
        with self._handover:
            if self._child is not None:
                self._child.set_turn(self._options.turn is None or self._options.turn.is_set())

    def give_up(self, ending: Ending) -> Outcome:
        with self._handover:
            self._abandoned.set()
            if self._child is not None:
                self._child.kill()
        return Outcome(ending, self._values, self._bound, {"solve": time.perf_counter() - self._started})

    def _note(self, values: Floats | None, bound: float) -> None:
        self._bound = max(self._bound, bound)
        if values is not None:
            self._values = values

    def _in_child(self) -> Outcome:
        while True:
            idle = child.take_idle()
            try:
                return self._ask(idle or child.Child())
            except ChildProcessError as error:
                if idle is None or self._abandoned.is_set():
                    raise NoDesignError(f"HiGHS failed: {error}") from None

    def _ask(self, process: child.Child) -> Outcome:
        outcome = None
        with self._handover:
            self._child = process
            if self._abandoned.is_set():
                process.kill()
        try:
            outcome = process.solve(self._model, self._options, self._note)
            return outcome
        finally:
            with self._handover:
                self._child, reusable = None, outcome is not None and not self._abandoned.is_set()
            if reusable:
                child.put_idle(process)
            else:
                process.close()
