import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

import scnd_fast as sf
from scnd_fast.experiments import cancellation
from tests.solvers.milp.test_driver import hard_network

PATIENCE, LIMIT = 30, 90


@contextmanager
def threads():
    with ThreadPoolExecutor(1) as executor:
        yield executor


@contextmanager
def dask():
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client.get_executor(pure=False)


@pytest.mark.parametrize("make_executor", [threads, dask])
def test_ctrl_c_frees_the_workers_for_the_next_sweep(make_executor):
    def ctrl_c(done, total):
        if done:
            time.sleep(0.7)  # the hard run is under way
            raise KeyboardInterrupt

    inputs = {"easy": sf.example("paper"), "hard": hard_network()}
    with make_executor() as executor:
        for method in ("front", "highs", "cbc"):
            vary = {"method": method, "time_limit": LIMIT}
            with pytest.raises(KeyboardInterrupt):
                sf.sweep(inputs, vary=vary, executor=executor, workers=1, progress=ctrl_c)
            assert executor.submit(abs, -1).result(PATIENCE) == 1
        assert sf.sweep(inputs["easy"], executor=executor).rows[0]["status"] == "proven"


def test_no_interrupt_outlives_its_task(monkeypatch):
    monkeypatch.setattr(cancellation, "_POLL_SECONDS", 1e-4)
    with cancellation.ticket() as ticket:
        assert cancellation.while_wanted(ticket, lambda: time.sleep(0.01) or 1) == 1

    def race():
        cancelled = 0
        for step in range(400):
            try:
                cancellation.while_wanted(ticket, lambda step=step: threading.Event().wait(step * 2e-6))
            except cancellation.Cancelled:
                cancelled += 1
        return cancelled

    with ThreadPoolExecutor(1) as executor:
        raced = executor.submit(race)
        assert raced.exception() is None and raced.result() > 0
