import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import scnd_fast as sf
from tests.solvers.decomposition.test_stopping import OWN_RATES

NETWORK = sf.generate(customers=150, sites=30, max_open=7, seed=2)


@pytest.mark.parametrize("network", [NETWORK, OWN_RATES])
def test_any_number_of_threads_gives_the_same_objectives(network):
    front, best = sf.pareto_front(network, threads=1), sf.solve(network, threads=1)
    for threads in (2, 3, 7):
        np.testing.assert_allclose(sf.pareto_front(network, threads=threads).objectives, front.objectives, rtol=1e-9)
        np.testing.assert_allclose(
            sf.solve(network, threads=threads).design.objectives, best.design.objectives, rtol=1e-9
        )


@pytest.mark.parametrize(("threads", "started"), [(1, 0), (3, 2)])
def test_threads_are_honoured_and_none_outlives_the_call(threads, started, monkeypatch):
    sf.pareto_front(NETWORK, threads=1)  # compiling takes threads of its own
    seen, start = [], threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", lambda thread: (seen.append(thread), start(thread)))
    sf.pareto_front(NETWORK, threads=threads)
    assert len(seen) == started and not any(thread.is_alive() for thread in seen)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("kind", ["threads", "fork", "spawn"])
def test_concurrent_calls(kind):
    if kind != "threads" and kind not in multiprocessing.get_all_start_methods():
        pytest.skip(f"this system cannot {kind}")
    expected = sf.pareto_front(NETWORK).objectives
    pool = ThreadPoolExecutor(3) if kind == "threads" else ProcessPoolExecutor(2, multiprocessing.get_context(kind))
    with pool:
        for front in pool.map(sf.pareto_front, [NETWORK] * 3):
            np.testing.assert_allclose(front.objectives, expected, rtol=1e-9)
