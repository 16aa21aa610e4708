"""Follow one method along one curve of generated networks, until it stops finishing."""

import math
import statistics
import time

import scnd_fast as sf
from bench.harness import answers
from bench.harness.isolation import isolated, megabytes
from bench.harness.timing import timed
from bench.peers import milp

SEEDS = (1, 2, 3)
ONE_SEED_FROM = 500_000
"""Lanes."""
LIMITS = {"size": 5, "customers": 2, "sites": 2, "max_open": 2, "eps": 2}
COARSE, COARSE_LIMIT = "eps 0.05", 60
EPS = {"exact front": 0.0, "eps 0.01": 0.01, COARSE: 0.05}
_SIZES = [
    (8, 5, 3),
    (30, 10, 4),
    (100, 20, 8),
    (200, 30, 8),
    (500, 50, 10),
    (1000, 100, 10),
    (2000, 150, 15),
    (5000, 200, 20),
    (20_000, 500, 30),
    (100_000, 1000, 40),
]
CURVES = {
    "size": {f"{m}x{n}": {"customers": m, "sites": n, "max_open": most} for m, n, most in _SIZES},
    "customers": {m: {"customers": m, "sites": 30, "max_open": 6} for m in (50, 200, 1000, 5000)},
    "sites": {n: {"customers": 200, "sites": n, "max_open": 6} for n in (10, 25, 50, 100, 200)},
    "max_open": {most: {"customers": 200, "sites": 40, "max_open": most} for most in (2, 4, 8, 12, 20)},
    "eps": {eps: {"customers": 500, "sites": 50, "max_open": 10} for eps in (0.15, 0.05, 0.01, 0.002, 0)},
}


def follow(method, curve, *, patience, points=None):
    """Yield a record per run. The curve ends at the first run that passes the time limit."""
    limit = (COARSE_LIMIT if method == COARSE else LIMITS[curve]) * patience
    for at, options in list(CURVES[curve].items())[:points]:
        for seed in SEEDS[: 1 if options["customers"] * options["sites"] >= ONE_SEED_FROM else None]:
            eps, generated = at if curve == "eps" else EPS.get(method), options | {"seed": seed}
            found = isolated(_run, method, generated, eps, limit, timeout=2 * limit + 10) or {"ending": "limit"}
            yield {"method": method, "curve": curve, "at": at, "seed": seed, "limit": limit, **found}
            if found["ending"] == "limit":
                return


def typical_seconds(runs):
    """Return the median over the seeds of one point; `inf` if one passed the limit."""
    if any(run["ending"] == "limit" for run in runs):
        return math.inf
    return statistics.median(run["seconds"] for run in runs)


def _run(method, generated, eps, limit):
    """Runs in its own process. Memory is the peak above that of the process before the network is built."""
    _solve(method, sf.example("paper"), eps, 10)
    before = megabytes("VmRSS")
    network, started = sf.generate(**generated), time.perf_counter()
    ending, seconds, check = _solve(method, network, eps, limit)
    peak, samples = megabytes("VmHWM"), [seconds]
    while ending == "finished" and len(samples) < 5 and time.perf_counter() - started < 0.1:
        samples.append(_solve(method, network, eps, limit)[1])
    check()
    memory = None if peak is None or method == "CBC sweep" else peak - before
    return {"ending": ending, "seconds": statistics.median(samples), "megabytes": memory}


def _solve(method, network, eps, limit):
    """Return how the run ended, its seconds, and a call that checks its answer."""
    if method.endswith("sweep"):
        runs = milp.sweep(network, method.split()[0], time_limit=limit)  # it checks its designs itself
        finished = len(runs) == len(milp.WEIGHTS) and all(run.optimal for run in runs)
        return "finished" if finished else "limit", sum(run.seconds for run in runs), lambda: None
    calls = {"B3": lambda: sf.paper.pareto_fptas(network, time_limit=limit, threads=1)}
    call = calls.get(method, lambda: sf.pareto_front(network, eps=eps, time_limit=limit, threads=1))
    started = time.perf_counter()
    try:
        found, seconds = timed(call)
    except (sf.NoDesignError, sf.InputError) as error:  # the paper's methods refuse what they cannot enumerate
        failed = "greedy assignment gives no design" in str(error)
        assert method in calls or isinstance(error, sf.NoDesignError), error
        return "no design" if failed else "limit", time.perf_counter() - started, lambda: None
    if method in calls:
        return "finished" if seconds < limit else "limit", seconds, lambda: answers.check_designs(network, found)
    assert found.status != "proven" or found.eps <= eps
    return "finished" if found.status == "proven" else "limit", seconds, lambda: answers.check_front(network, found)
