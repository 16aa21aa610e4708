"""Proven fronts on the ladder, against the CBC sweep and in units of one HiGHS solve."""

import functools

import numpy as np
import pytest

import scnd_fast as sf
from bench.harness import answers, baselines, instances
from bench.harness.isolation import isolated, megabytes
from bench.harness.timing import alternate
from bench.peers import milp
from scnd_fast.solvers.machine import available_cores

THREAD_COUNTS = sorted({1, min(2, available_cores()), available_cores()})
full = pytest.mark.full


@pytest.fixture
def run_front(benchmark, record, pytestconfig):
    """Time a front and check every answer. Returns, by threads, the median seconds and whether each run was proven."""
    seconds = 10 if pytestconfig.option.full else 4

    def run(name, network, known, *, against, eps=0.0, time_limit=None):
        sf.pareto_front(network, eps=0.5, time_limit=0.1)  # imports, outside the clock
        call = functools.partial(sf.pareto_front, network, eps=eps, time_limit=time_limit)
        calls = {threads: functools.partial(call, threads=threads) for threads in THREAD_COUNTS}
        work, outcomes = f"{name}: {f'eps {eps}' if eps else 'exact front'}", {}
        for threads, (fronts, time) in alternate(benchmark, calls, seconds=seconds).items():
            for front in fronts:
                answers.check_front(network, front, *known)
                assert front.status == "time_limit" or (front.status == "proven" and front.eps <= eps)
            figures = {"designs": len(fronts[0]), "finished": all(front.status == "proven" for front in fronts)}
            record("times", work=work, threads=threads, time=time, against=against, **figures)
            outcomes[threads] = time["median"], figures["finished"]
        return outcomes

    return run


@pytest.mark.parametrize("name", ["paper", "100x20-b5", "100x20-b8", "100x20-clustered", "100x20-tight"])
def test_exact_front_against_the_sweep(run_front, goal, name):
    sweep = baselines.sweep(name, "CBC", 5 if name == "paper" else 1)["median"]
    options = {"against": ["CBC sweep", sweep], "time_limit": None if name == "paper" else sweep}
    outcomes = run_front(name, instances.ladder(name), instances.reference(name), **options)
    for threads, (seconds, finished) in outcomes.items():
        goal("paper-front" if name == "paper" else "small-fronts", sweep / seconds, threads=threads, finished=finished)


@pytest.mark.parametrize(
    ("key", "name", "eps", "most_units"),
    [
        pytest.param("200x30-b8", "200x30-b8", 0, 2, id="200x30-exact"),
        pytest.param("500x50-b10", "500x50-b10", 0, 8, id="500x50-exact"),
        pytest.param("1000x100-coarse", "1000x100-b10", 0.01, 4, id="1000x100-0.01"),
        pytest.param("largest-coarse", "5000x200-b20", 0.05, 8, id="5000x200-0.05"),
        pytest.param("1000x100-b10", "1000x100-b10", 0, 30, id="1000x100-exact"),
        pytest.param("largest-fine", "5000x200-b20", 0.01, 4, id="5000x200-0.01", marks=full),
    ],
)
def test_front_in_units(run_front, goal, unit, patience, key, name, eps, most_units):
    options = {"against": ["one unit", unit], "eps": eps, "time_limit": most_units * unit * patience}
    outcomes = run_front(name, instances.ladder(name), instances.reference(name), **options)
    for threads, (seconds, finished) in outcomes.items():
        goal(key, seconds / unit, threads=threads, finished=finished)
    if 2 in outcomes and outcomes[1][1] and outcomes[2][1] and name != "200x30-b8":
        goal("threads", outcomes[1][0] / outcomes[2][0], case=f"{name}, {f'eps {eps}' if eps else 'exact'}")


def peak_of_a_whole_process(name, eps, time_limit):
    network = instances.ladder(name)
    front = sf.pareto_front(network, eps=eps, time_limit=time_limit)
    peak = megabytes("VmHWM")
    answers.check_front(network, front, *instances.reference(name))
    return peak, front.status == "proven"


@pytest.mark.skipif(megabytes("VmHWM") is None, reason="reads peak memory from /proc")
def test_peak_memory(benchmark, goal, unit, smoke):
    arguments = (peak_of_a_whole_process, "200x30-b8" if smoke else "5000x200-b20", 0.05, 8 * unit)
    peak, finished = benchmark.pedantic(isolated, arguments, {"timeout": 600, "cold": True})
    goal("largest-memory", peak * 2**20 / 1e9, finished=finished)


@functools.cache
def clean_lanes(name):
    network = instances.with_clean_lanes(instances.ladder(name))
    runs = milp.sweep(network, "CBC")
    assert all(run.optimal for run in runs)
    return network, np.array([run.point for run in runs]), sum(run.seconds for run in runs)


def test_lane_rates_against_the_sweep(run_front, goal, smoke):
    name = "paper" if smoke else "100x20-b8"
    network, optima, sweep = clean_lanes(name)
    options = {"against": ["CBC sweep", sweep], "eps": 0.01, "time_limit": 1.5 * sweep}
    for threads, (seconds, finished) in run_front(f"{name}, clean lanes", network, (optima, False), **options).items():
        goal("lane-rates", sweep / seconds, threads=threads, finished=finished)
