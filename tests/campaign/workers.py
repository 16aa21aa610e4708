"""Run seeds in processes of their own, so that a crash or a hang is one more failing seed."""

import faulthandler
import multiprocessing
import signal
import time
from collections import Counter
from multiprocessing.connection import wait
from typing import NamedTuple

from tests.campaign.trial import Trial

HANG = 900
"""Seconds for one seed, which may include compiling every kernel."""


class Outcome(NamedTuple):
    seed: int
    counts: Counter
    faults: list[tuple[str, str]]


def outcomes(seeds, settings, workers):
    """Yield an `Outcome` for each seed of a range, as they finish."""
    context, running = multiprocessing.get_context("spawn"), {}

    def start(share):
        if share:
            ours, theirs = context.Pipe(duplex=False)
            process = context.Process(target=_work, args=(share, settings, theirs))
            process.start()
            theirs.close()
            running[ours] = process, share

    try:
        for worker in range(workers):
            start(seeds[worker::workers])
        while running:
            for pipe in wait(list(running)):
                process, share = running[pipe]
                try:
                    outcome = pipe.recv()
                except EOFError:
                    del running[pipe]
                    process.join()
                    start(share[1:])
                    if share:
                        yield Outcome(share[0], Counter(networks=1), [("crash", f"exit code {process.exitcode}")])
                else:
                    running[pipe] = process, share[1:]
                    yield outcome
    finally:
        for process, _ in running.values():
            process.kill()
            process.join()


def _work(seeds, settings, pipe):
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its workers
    faulthandler.enable()
    for seed in seeds:
        faulthandler.dump_traceback_later(HANG, exit=True)
        started = time.process_time()
        trial = Trial(seed, settings)
        trial.counts["CPU ms"] = 1000 * (time.process_time() - started)
        pipe.send(Outcome(seed, trial.counts, trial.faults))
