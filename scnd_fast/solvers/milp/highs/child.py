"""HiGHS in a child process, which can be killed at any moment.

Tasks and answers travel over its standard streams. It ends when its input closes, so it cannot outlive this process,
however that ends. Between tasks it waits for a moment, so that a series of runs starts one process.
"""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from typing import IO, Any, cast

from scnd_fast.errors import NoDesignError
from scnd_fast.solvers.milp.highs.call import Report, call
from scnd_fast.solvers.milp.process import last_words
from scnd_fast.solvers.milp.run import Model, Options, Outcome

_IDLE_SECONDS = 2.0  # about ten times what it takes to start another
_COMMAND = f"import {__name__} as child; child.serve()"

_children: set["Child"] = set()
_idle: list["Child"] = []


class Child:
    """The parent's end of one process."""

    def __init__(self) -> None:
        if hasattr(signal, "pthread_sigmask"):  # the child inherits this thread's mask: Ctrl-C is the parent's affair
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        try:
            self._log = tempfile.TemporaryFile()  # noqa: SIM115
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _COMMAND],
                env=environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
            )
        except OSError as error:
            raise NoDesignError(f"HiGHS could not be run: {error}") from None
        self._tasks, self._answers = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)
        self._writing, self._has_turn = threading.Lock(), True
        _children.add(self)

    def solve(self, model: Model, options: Options, report: Report) -> Outcome:
        """Block until the answer comes. If the process ends first, raise `ChildProcessError` with its last words."""
        try:
            with self._writing:
                _send(self._tasks, (model, options._replace(stop=None, turn=None), time.time() + options.seconds_left))
            while not isinstance(answer := pickle.load(self._answers), Outcome):
                report(*answer)
        except (OSError, EOFError, pickle.UnpicklingError):
            self._log.seek(0)
            raise ChildProcessError(last_words(self._log.read())) from None
        return answer

    def set_turn(self, has_turn: bool) -> None:
        """Let it go on, or pause. That waits for the next call if a model is being sent."""
        if has_turn != self._has_turn and self._writing.acquire(blocking=False):
            with suppress(OSError, ValueError):
                _send(self._tasks, has_turn)
            self._has_turn = has_turn
            self._writing.release()

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        _children.discard(self)
        self._process.kill()
        self._process.wait()
        for stream in (self._tasks, self._answers, self._log):
            with suppress(OSError):
                stream.close()

    def disown(self) -> None:
        """In a fork, let go of the parent's pipe, and flush nothing into it."""
        with open(os.devnull, "wb") as nowhere, suppress(ValueError):
            os.dup2(nowhere.fileno(), self._tasks.fileno(), inheritable=False)


def take_idle() -> Child | None:
    """Return a child that has finished a task. It may have ended since."""
    with suppress(IndexError):
        return _idle.pop()
    return None


def put_idle(child: Child) -> None:
    _idle.append(child)


def serve() -> None:
    """Be the child. An error ends it, with the message as its last words."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers, tasks = os.fdopen(os.dup(1), "wb"), queue.SimpleQueue[Any]()
    os.dup2(2, 1)
    turn = threading.Event()
    turn.set()

    def listen() -> None:
        try:
            while True:
                message = pickle.load(sys.stdin.buffer)
                if isinstance(message, bool):
                    (turn.set if message else turn.clear)()
                else:
                    tasks.put(message)
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        model, options, end = tasks.get()
        while True:
            options = options._replace(deadline=time.perf_counter() + end - time.time(), turn=turn)
            _send(answers, call(model, options, lambda *progress: _send(answers, progress), threading.Event()))
            model, options, end = tasks.get(timeout=_IDLE_SECONDS)
    except Exception as error:
        print(str(error).removeprefix("HiGHS failed: ") or type(error).__name__, file=sys.stderr, flush=True)
    finally:
        os._exit(0)


def _send(stream: IO[bytes], message: Any) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


@atexit.register
def _close_idle() -> None:
    while child := take_idle():
        child.close()


def _disown_all() -> None:
    _idle.clear()
    for child in _children:
        child.disown()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_all)
