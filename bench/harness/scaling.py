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
LAYOUTS = ("uniform", "clustered")
LIMITS = {"size": 10, "customers": 4, "sites": 4, "max_open": 4, "eps": 4}
_SIZES = [
    (8, 5, 3),
    (30, 10, 4),
    (100, 20, 8),
    (200, 30, 8),
    (500, 50, 10),
    (1000, 100, 10),
    (2000, 150, 15),
    (5000, 200, 20),
]
CURVES = {
    "size": {f"{m}x{n}": {"customers": m, "sites": n, "max_open": most} for m, n, most in _SIZES},
    "customers": {m: {"customers": m, "sites": 30, "max_open": 6} for m in (50, 200, 1000, 5000)},
    "sites": {n: {"customers": 200, "sites": n, "max_open": 6} for n in (10, 25, 50, 100, 200)},
    "max_open": {most: {"customers": 200, "sites": 40, "max_open": most} for most in (2, 4, 8, 12, 20)},
    "eps": {eps: {"customers": 500, "sites": 50, "max_open": 10} for eps in (0.15, 0.05, 0.01, 0.002, 0)},
}


def follow(method, curve, layout, *, patience, points=None):
    """Yield a record per run. The curve ends at the first point where most seeds pass the time limit."""
    limit = LIMITS[curve] * patience
    for at, options in list(CURVES[curve].items())[:points]:
        stopped = 0
        for seed in SEEDS:
            eps = at if curve == "eps" else {"exact front": 0.0, "eps 0.01": 0.01}.get(method)
            generated = options | {"layout": layout, "seed": seed}
            found = isolated(_run, method, generated, eps, limit, timeout=2 * limit + 10) or {"ending": "limit"}
            yield {"method": method, "curve": curve, "layout": layout, "at": at, "seed": seed, "limit": limit, **found}
            stopped += found["ending"] == "limit"
            if stopped > len(SEEDS) / 2:
                return


def typical_seconds(runs):
    """Return the median over the seeds of one point; `inf` if most passed the limit."""
    return statistics.median(math.inf if run["ending"] == "limit" else run["seconds"] for run in runs)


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
    calls = {
        "B1": lambda: [sf.paper.cost_fptas(network, time_limit=limit, threads=1)],
        "B3": lambda: sf.paper.pareto_fptas(network, time_limit=limit, threads=1),
    }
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
