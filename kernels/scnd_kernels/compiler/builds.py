"""Compiles kernels side by side in child processes: threads cannot, as Numba compiles under one lock.

Children also keep Numba out of the caller's process, where it can swallow a Ctrl-C.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from scnd_kernels.compiler.errors import CompileError
from scnd_kernels.compiler.fingerprints import fingerprint, reached
from scnd_kernels.compiler.loader import llvm_lock
from scnd_kernels.compiler.store import Code
from scnd_kernels.compiler.targets import Target
from scnd_kernels.cores import available_cores

_MOST_CHILDREN = 8  # each takes about 300 MB, and compiles the shared helpers again
_POLL_SECONDS = 0.1  # a wait without a timeout can miss Ctrl-C
_CHILD = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer);"
    "from scnd_kernels.compiler.child import serve; serve()"
)


class Job(NamedTuple):
    module: str
    name: str
    fingerprint: str
    targets: tuple[Target, ...]

    @classmethod
    def of(cls, function: Any, targets: tuple[Target, ...]) -> "Job":
        return cls(function.__module__, function.__qualname__, fingerprint(function), targets)


Answer = list[Code] | CompileError | None
"""The code for each target, or why there is none. None: a child could not do the job."""


def build(jobs: dict[Job, Any], take: Callable[[Job, list[Code]], None]) -> None:
    """Compile each job's function, and hand the code to `take` as it arrives."""
    portable = [job for job in jobs if job.module != "__main__" and job.name.isidentifier()]
    portable.sort(key=lambda job: -_size(jobs[job]))
    left = dict(jobs)

    def take_answer(job: Job, answer: Answer) -> None:
        if isinstance(answer, CompileError):
            raise answer
        if answer is not None:
            del left[job]
            take(job, answer)

    _in_children(portable, take_answer)
    for job, function in left.items():
        take(job, _in_process(job, function))


def _size(function: Any) -> int:
    return sum(len(one.__code__.co_code) for one in [function, *(one._mark.source for one in reached(function))])


def _in_process(job: Job, function: Any) -> list[Code]:
    """Compile on a thread: Ctrl-C reaches only the main thread, so LLVM's callbacks cannot swallow it."""
    outcomes: queue.SimpleQueue[list[Code] | BaseException] = queue.SimpleQueue()

    def run() -> None:
        try:
            with llvm_lock:
                from scnd_kernels.compiler.backend.objects import compile_kernel

                outcomes.put(compile_kernel(function, job.fingerprint, job.targets))
        except BaseException as error:
            outcomes.put(error)

    try:
        threading.Thread(target=run, name="compile").start()
    except RuntimeError:  # no threads either
        run()
    outcome = _next(outcomes)
    if isinstance(outcome, BaseException):
        raise outcome
    return outcome


def _in_children(jobs: list[Job], take: Callable[[Job, Answer], None]) -> None:
    waiting = deque(jobs)
    answers: queue.SimpleQueue[tuple[Job, Answer] | None] = queue.SimpleQueue()
    children, feeding = [], 0
    try:
        with suppress(OSError, RuntimeError):
            for _ in range(min(len(jobs), available_cores(), _MOST_CHILDREN)):
                children.append(_start_child())
                threading.Thread(target=_feed, args=(children[-1], waiting, answers), daemon=True).start()
                feeding += 1
        while feeding:
            if answer := _next(answers):
                take(*answer)
            else:
                feeding -= 1
    finally:
        for child in children:
            child.kill()
            child.wait()


def _start_child() -> subprocess.Popen[bytes]:
    if not sys.executable or getattr(sys, "frozen", False):
        raise OSError("there is no Python to start")
    command = [sys.executable, *["-O"] * sys.flags.optimize, "-P", "-c", _CHILD]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "NUMBA_DISABLE_JIT": "0", "NUMBA_DISABLE_INTEL_SVML": "1"}
    pipe = subprocess.PIPE
    with llvm_lock:  # a child forked just now would keep the ends of these pipes open
        return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment)


def _feed(child: Any, waiting: deque[Job], answers: queue.SimpleQueue[tuple[Job, Answer] | None]) -> None:
    """Pass jobs to one child until none is left or the child is gone, and then answer None."""
    try:
        with suppress(IndexError, OSError, EOFError, pickle.UnpicklingError), child.stdin, child.stdout:
            pickle.dump(list(map(str, sys.path)), child.stdin)
            while True:
                job = waiting.popleft()
                pickle.dump(job, child.stdin)
                child.stdin.flush()
                answers.put((job, pickle.load(child.stdout)))
    finally:
        answers.put(None)


def _next(items: queue.SimpleQueue[Any]) -> Any:
    while True:
        with suppress(queue.Empty):
            return items.get(timeout=_POLL_SECONDS)
