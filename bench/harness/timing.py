"""Repeated timings through pytest-benchmark, with compilation left out."""

import time

import numpy as np

from scnd_kernels import compilation

MOST_ROUNDS = 300


def spread(samples):
    """Return the median and the quartiles of some times."""
    low, median, high = np.percentile(samples, [25, 50, 75]).tolist()
    return {"median": median, "low": low, "high": high, "rounds": len(samples)}


def timed(call):
    """Return the result of `call` and its seconds, less any spent compiling or loading kernels."""
    compiled, start = compilation.seconds(), time.perf_counter()
    result = call()
    return result, time.perf_counter() - start - (compilation.seconds() - compiled)


def measure(benchmark, call, *, seconds=0.5, rounds=None):
    """Return the results of all calls, for checking, and the spread of their times.

    Unless `rounds` is given, a first call shows how many fit into `seconds`: at least three, and that first call
    does not count. If it alone takes longer than `seconds`, it counts and only one more is made.
    """
    results, samples = [], []

    def one_round():
        result, spent = timed(call)
        results.append(result)
        samples.append(spent)

    if rounds is None:
        one_round()
        rounds = 1 if samples[0] > seconds else min(max(3, int(seconds / max(samples.pop(), 1e-6))), MOST_ROUNDS)
    benchmark.pedantic(one_round, rounds=rounds, iterations=1)
    return results, spread(samples)


def alternate(calls, *, seconds):
    """Time a dict of calls that take turns, so that a slow spell of the machine hits them alike.

    Rounds go on while the next fits into `seconds`. Returns each call's results and the spread of its times.
    """
    results, samples = {key: [] for key in calls}, {key: [] for key in calls}
    for rounds in range(1, MOST_ROUNDS + 1):
        for key, call in calls.items():
            result, spent = timed(call)
            results[key].append(result)
            samples[key].append(spent)
        if sum(map(sum, samples.values())) * (rounds + 1) / rounds > seconds:
            break
    return {key: (results[key], spread(samples[key])) for key in calls}
