"""A compiling child process: reads jobs from its input and writes answers, until the input ends."""

import gc
import importlib
import os
import pickle
import signal
import sys
import threading
import time

from scnd_kernels.compiler.builds import Answer, Job
from scnd_kernels.compiler.errors import CompileError
from scnd_kernels.compiler.fingerprints import fingerprint


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    threading.Thread(target=_end_with, args=(os.getppid(),), daemon=True).start()
    sys.modules["scipy"] = None  # type: ignore[assignment]  # Numba would load its BLAS, which no kernel can call
    gc.set_threshold(200_000, 50, 100)  # Numba makes millions of objects, and keeps most of them
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # so that nothing printed gets among the answers
        while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
            pickle.dump(_answer(pickle.load(sys.stdin.buffer)), answers)
            answers.flush()


def _end_with(parent: int) -> None:
    """Do not finish a long job for a parent that was killed."""
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(0)


def _answer(job: Job) -> Answer:
    from scnd_kernels.compiler.backend.objects import compile_kernel

    try:
        function = getattr(importlib.import_module(job.module), job.name)._mark.source
    except (ImportError, AttributeError):
        return None
    if fingerprint(function) != job.fingerprint:  # the source on disk is not what the parent runs
        return None
    try:
        return compile_kernel(function, job.fingerprint, job.targets, afresh=False)
    except CompileError as error:
        return error
