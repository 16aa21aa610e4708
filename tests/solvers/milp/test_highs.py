import itertools
import math
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import highspy
import numpy as np
import psutil
import pytest

import scnd_fast as sf
from scnd_fast.solvers.milp import highs
from scnd_fast.solvers.milp.highs import call, child, log, supervision
from scnd_fast.solvers.milp.program import Rows
from scnd_fast.solvers.milp.run import Model, Options


@pytest.fixture(params=["here", "in a child"])
def anywhere(request, monkeypatch):
    if request.param == "in a child":
        monkeypatch.setattr(supervision, "_LARGE", 0)


@pytest.fixture
def in_a_child(monkeypatch):
    monkeypatch.setattr(supervision, "_LARGE", 0)
    child._close_idle()


def dense(costs, matrix, lower, upper):
    (count, size), matrix = np.shape(matrix), np.array(matrix, dtype=float)
    sides = (np.full(count, side, dtype=float) for side in (lower, upper))
    rows = Rows(np.full(count, size), np.tile(np.arange(size), count), matrix.ravel(), *sides)
    return Model(np.array(costs, dtype=float), np.zeros(size), np.ones(size), rows)


def small(seed):
    """Return a model, its feasible points and their values."""
    rng = np.random.default_rng(seed)
    costs, matrix = rng.integers(-20, 60, 10) + rng.random(10) * (seed % 2), rng.integers(0, 30, (3, 10))
    lower = rng.integers(30, 100, 3)
    upper = lower + rng.integers(0, 40, 3)
    points = np.array(list(itertools.product([0.0, 1.0], repeat=10)))
    points = points[((points @ matrix.T >= lower) & (points @ matrix.T <= upper)).all(axis=1)]
    return dense(costs, matrix, lower, upper), points, points @ costs


def endless():
    """A market split with slack: solutions come at once, and the proof takes hours."""
    matrix = np.random.default_rng(0).integers(0, 100, (6, 50))
    half = matrix.sum(axis=1) // 2
    model = dense([0] * 50 + [1] * 12, np.hstack([matrix, np.eye(6), -np.eye(6)]), half, half)
    return model._replace(upper=np.array([1.0] * 50 + [1e4] * 12))


def check(seed):
    model, points, values = small(seed)
    optimum, rng = values.min(initial=math.inf), np.random.default_rng(seed)
    cutoff = [math.inf, optimum - 0.5, optimum + 0.01, optimum + 20, optimum - 30][seed % 5]
    start = [None, rng.integers(0, 2, 10).astype(float), points[-1] if len(points) else None][seed % 3]
    gap = 0.3 * (seed % 7 == 0)
    outcome = highs.solve(model, Options(gap=gap, threads=1, start=start, cutoff=cutoff))
    assert outcome.bound <= optimum + 1e-5, seed
    if outcome.ending == "optimal":
        value = outcome.values @ model.costs
        assert (points == outcome.values.round()).all(axis=1).any(), seed
        assert value - outcome.bound <= gap * abs(value) + 1e-5 and (gap or value < cutoff), seed
    else:
        assert outcome.ending == ("infeasible" if cutoff == math.inf else "cut_off") and optimum >= cutoff, seed
    return outcome.ending


def test_starts_and_cutoffs_against_brute_force_from_several_threads(anywhere):
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(check, range(105))) == {"optimal", "infeasible", "cut_off"}


def test_continuous_columns_and_the_relaxation(anywhere):
    model = dense([2, 3], [[2, 2]], 1, np.inf)
    assert highs.solve(model, Options()).bound == 2
    assert highs.solve(model, Options(integer=False)).bound == 1
    assert highs.solve(model._replace(integral=np.array([True, False])), Options()).bound == 1.5
    assert highs.solve(model._replace(integral=np.array([False, False])), Options()).bound == 1
    assert highs.solve(model, Options(integer=False, cutoff=0.5)).ending == "cut_off"


def test_the_start_is_used():
    model = endless()
    chosen = np.arange(50) % 2
    sides = model.rows.values.reshape(6, -1)[:, :50] @ chosen.astype(float)
    model = model._replace(rows=model.rows._replace(lower=sides, upper=sides))
    outcome = highs.solve(model, Options(start=np.append(chosen, np.zeros(12)), deadline=time.perf_counter() + 20))
    assert outcome.ending == "optimal" and outcome.values @ model.costs == 0


@pytest.mark.parametrize("ending", ["stopped", "interrupted"])
def test_a_run_that_is_ended_keeps_its_best_solution(anywhere, ending, monkeypatch, restarting_signals):
    stop, note, ended = threading.Event(), supervision._Attempt._note, []

    def end_at_the_first_solution(attempt, values, bound):
        note(attempt, values, bound)
        if values is not None and not ended:
            ended.append(True)
            stop.set() if ending == "stopped" else signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    monkeypatch.setattr(supervision._Attempt, "_note", end_at_the_first_solution)
    outcome = highs.solve(endless(), Options(stop=stop))
    assert outcome.ending == ending and outcome.bound <= 1e-6 < outcome.values @ endless().costs
    for thread in threading.enumerate():
        if thread.name == "HiGHS":
            thread.join(30)
            assert not thread.is_alive()


def test_a_limit_is_not_a_proof(anywhere):
    for seconds in (0, 0.001, 0.3):
        outcome = highs.solve(endless(), Options(deadline=time.perf_counter() + seconds, cutoff=0.5))
        assert outcome.ending == "time_limit" and outcome.bound <= 1e-6


def test_a_highs_that_overruns_its_limit_is_left_behind(monkeypatch):
    def stuck(model, options, report, abandoned):
        report(np.ones(1), 7.0)
        abandoned.wait()

    monkeypatch.setattr(supervision, "call", stuck)
    outcome = highs.solve(dense([9], [[1]], 1, 1), Options(deadline=time.perf_counter() + 0.2))
    assert (outcome.ending, outcome.values.tolist(), outcome.bound) == ("time_limit", [1], 7)


def test_a_failure_is_not_infeasibility(anywhere):
    unbounded = dense([-1, 0], [[1, -1]], 0, 0)._replace(upper=np.full(2, np.inf))
    for model in (unbounded, dense([1], [[np.inf]], 0, 1)):
        with pytest.raises(sf.NoDesignError, match="HiGHS failed"):
            highs.solve(model, Options())


def test_a_dropped_node_in_the_log_is_a_failure(monkeypatch, capfd):
    monkeypatch.setattr(log, "DROPPED", "")
    with pytest.raises(sf.NoDesignError, match="dropped a node"):
        highs.solve(endless()._replace(costs=np.zeros(62)), Options(presolve=False))
    assert capfd.readouterr() == ("", "")


def test_no_bound_is_reported_past_a_dropped_node(monkeypatch):
    def bounds():
        reported, abandoned = [], threading.Event()

        def report(values, bound):
            reported.append(bound)
            if len(reported) > 3:
                abandoned.set()

        model = endless()._replace(lower=np.append(np.zeros(61), 1.0))
        with ThreadPoolExecutor(1) as pool:
            return [pool.submit(call.call, model, Options(threads=1), report, abandoned).result().bound, *reported]

    assert max(bounds()) >= 1 - 1e-6
    monkeypatch.setattr(log, "DROPPED", "")
    assert max(bounds()) == -math.inf


@pytest.mark.parametrize("wording", [log.DROPPED, log.REJECTED])
def test_the_installed_library_has_the_wording_that_its_log_is_searched_for(wording):
    folder = Path(highspy.__file__).parent
    beside = [*folder.parent.glob("highspy.libs/*"), *Path(sys.prefix).glob("lib/libhighs*")]
    assert any(wording.encode() in file.read_bytes() for file in (*folder.iterdir(), *beside) if file.is_file())


def test_a_rejected_solution_limits_the_bound_to_its_own_value():
    line = "WARNING: Solution " + log.REJECTED % 1419214.5 + ": variable bound = 0; constraint bound = 1.014e-05"
    assert 1419190 < log.least_lost(line, 1e6) < 1419214.5
    assert log.least_lost("WARNING: Problem has some excessively large costs", 1e6) == math.inf


def test_a_child_that_dies_is_a_failure(in_a_child, monkeypatch):
    monkeypatch.setattr(child, "_COMMAND", "raise MemoryError")
    with pytest.raises(sf.NoDesignError, match="HiGHS failed: MemoryError"):
        highs.solve(endless(), Options())


def test_one_child_serves_a_series_then_ends_and_is_replaced(in_a_child):
    model = dense([2], [[1]], 1, 1)
    highs.solve(model, Options())
    (first,) = child._idle
    assert highs.solve(model, Options()).bound == 2 and child._idle == [first]
    first._process.wait(30)
    assert highs.solve(model, Options()).bound == 2 and child._idle != [first]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_fork_does_not_share_its_parent_s_child(in_a_child):
    highs.solve(dense([2], [[1]], 1, 1), Options())
    if not (pid := os.fork()):
        os._exit(len(child._idle))
    assert psutil.Process(pid).wait(30) == 0
