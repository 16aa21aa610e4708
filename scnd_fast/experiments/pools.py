"""Where runs happen: local processes, or a dask.distributed cluster."""

import multiprocessing
import os
import signal
import sys
import threading
import types
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.connection import wait
from multiprocessing.context import SpawnContext, SpawnProcess
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.solvers.machine import available_cores

CONNECT_SECONDS = 10
_MOST_PER_CORE = 64  # more processes would only fill the memory
_MOST_ON_WINDOWS = 61


def local_workers(wanted: int) -> int:
    """Return how many of the wanted workers this process may start. A worker of `multiprocessing.Pool` may not."""
    if multiprocessing.current_process().daemon:
        return 0
    wanted = min(wanted, _MOST_PER_CORE * available_cores())
    return min(wanted, _MOST_ON_WINDOWS) if sys.platform == "win32" else wanted


@contextmanager
def local_pool(workers: int, warm_up: Callable[[], None]) -> Iterator[Executor]:
    """Yield a pool of processes that end with the block, or with this process, even in mid-run.

    Where forking is safe, `warm_up` runs here first, so that workers start with their kernels loaded.
    """
    context: Any = _FreshContext()
    if _can_fork():
        warm_up()
        if _can_fork():
            if "highspy" in sys.modules:  # a forked child would wait for ever on HiGHS's threads; they restart on use
                sys.modules["highspy"].Highs.resetGlobalScheduler(True)
            context = multiprocessing.get_context("fork")
    try:
        stop_signal, stop = context.Pipe(duplex=False)
        pool = ProcessPoolExecutor(workers, context, _start_worker, (stop_signal,))
    except (OSError, NotImplementedError) as error:  # as on a system without semaphores
        raise BrokenExecutor(str(error)) from error
    with stop_signal, stop, pool:
        try:
            yield pool
        finally:
            stop.send_bytes(b"stop")


@contextmanager
def dask_pool(address: str) -> Iterator[tuple[Executor, int]]:
    """Yield an executor on the scheduler at `address`, and the number of threads that its workers have now."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs the cluster extra: pip install 'scnd-fast[cluster]'") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        # Not pure: Dask would otherwise answer a repeated task from its memory, without running or timing it.
        yield client.get_executor(pure=False), sum(client.nthreads().values())


def _can_fork() -> bool:
    return sys.platform == "linux" and threading.active_count() == 1


class _FreshProcess(SpawnProcess):
    """A new interpreter that does not run the caller's script again, so the script needs no `__main__` guard."""

    def start(self) -> None:
        script = sys.modules["__main__"]
        sys.modules["__main__"] = types.ModuleType("__main__")
        try:
            super().start()
        finally:
            sys.modules["__main__"] = script


class _FreshContext(SpawnContext):
    Process = _FreshProcess  # type: ignore[assignment]


def _start_worker(stop_signal: Any) -> None:
    """Leave Ctrl-C to the parent, and watch for its end."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # a fork inherits the parent's handler
    if hasattr(os, "setpgid"):
        os.setpgid(0, 0)
    threading.Thread(target=_end_with_parent, args=(stop_signal,), daemon=True).start()


def _end_with_parent(stop_signal: Any) -> None:
    parent: Any = multiprocessing.parent_process()
    wait([stop_signal, parent.sentinel])
    if hasattr(os, "setpgid"):
        os.killpg(os.getpid(), signal.SIGKILL)  # the worker's own group, so that a running CBC ends too
    os._exit(0)
