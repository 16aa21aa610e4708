"""End a running task that nobody waits for any more. No executor can: `Future.cancel` reaches only waiting tasks.

The task's thread gets a KeyboardInterrupt, which every solver already answers by stopping its threads and processes.
"""

import ctypes
import os
import secrets
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

Result = TypeVar("Result")

_POLL_SECONDS = 0.1
_REPEAT_SECONDS = 2.0  # an interrupt can be swallowed, as by a finaliser
_PROCESS = secrets.token_hex(8)
_wanted: set[str] = set()


class Ticket(NamedTuple):
    """Names the call that a task works for, and the process in which that call was made."""

    process: str
    call: str


class Cancelled(Exception):
    """The task was ended, and has no result."""


@contextmanager
def ticket() -> Iterator[Ticket]:
    """Yield a ticket whose tasks are wanted until the block ends."""
    issued = Ticket(_this_process(), secrets.token_hex(8))
    _wanted.add(issued.call)
    try:
        yield issued
    finally:
        _wanted.discard(issued.call)


def while_wanted(issued: Ticket, task: Callable[[], Result]) -> Result:
    """Run the task, on a Dask worker or on a thread of the caller's process, or raise `Cancelled`."""
    unwanted = _dask_cancellation()
    if unwanted is None and issued.process != _this_process():
        return task()
    watch = _Watch(lambda: unwanted() if unwanted else issued.call not in _wanted)
    try:
        try:
            watch.start()
            return task()
        finally:
            watch.end()
    except KeyboardInterrupt:
        watch.end()
        if watch.fired:
            raise Cancelled from None
        raise


def _this_process() -> str:
    return f"{_PROCESS}-{os.getpid()}"  # a fork has the same token


def _dask_cancellation() -> Callable[[], bool] | None:
    """On a Dask worker, return a test of whether the scheduler has given up the running task.

    It does when the client cancels the task, and also when the client is gone, however it ended.
    """
    distributed: Any = sys.modules.get("distributed")
    try:
        worker = distributed.get_worker()
        task = worker.state.tasks[worker.get_current_task()]
    except (AttributeError, KeyError, ValueError):
        return None
    return lambda: task.state == "cancelled"


class _Watch(threading.Thread):
    """Interrupts the thread that made it, but never after `end`."""

    def __init__(self, unwanted: Callable[[], bool]) -> None:
        super().__init__(daemon=True)
        self.fired = False
        self._unwanted, self._watched = unwanted, ctypes.c_ulong(threading.get_ident())
        self._over, self._firing = threading.Event(), threading.Lock()

    def run(self) -> None:
        while not self._over.wait(_REPEAT_SECONDS if self.fired else _POLL_SECONDS):
            with self._firing:
                if not self._over.is_set() and self._unwanted():
                    self.fired = True
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(self._watched, ctypes.py_object(KeyboardInterrupt))

    def end(self) -> None:
        """An interrupt that is on its way arrives before this returns, as Python looks for one at every call."""
        with self._firing:
            self._over.set()
