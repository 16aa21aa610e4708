"""Run a call in a process of its own, to read its peak memory and to stop it if it overruns."""

import multiprocessing
import os
import re
import signal
import traceback
from contextlib import suppress
from pathlib import Path


def megabytes(field):
    """Return this process's "VmRSS" (now) or "VmHWM" (peak); `None` where there is no /proc."""
    status = Path("/proc/self/status")
    return int(re.search(rf"{field}:\s*(\d+) kB", status.read_text())[1]) / 1024 if status.exists() else None


def isolated(function, *arguments, timeout, cold=False):
    """Return `function(*arguments)`, or `None` after `timeout` seconds.

    The process is a copy of one that has its kernels loaded, or with `cold` a new interpreter.
    """
    context = multiprocessing.get_context("spawn" if cold else "forkserver")
    if not cold:
        context.set_forkserver_preload(["bench.harness.loaded"])
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_child, args=(sender, function, arguments))
    with receiver:
        with sender:
            process.start()
        try:
            receiver.recv()  # the clock starts once the process is up
            failure, result = receiver.recv() if receiver.poll(timeout) else (None, None)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)  # the child's own group, so that a running CBC ends too
            process.join()
    assert failure is None, failure
    return result


def _child(sender, function, arguments):
    os.setpgid(0, 0)
    sender.send(None)
    try:
        sender.send((None, function(*arguments)))
    except Exception:
        sender.send((traceback.format_exc(), None))
