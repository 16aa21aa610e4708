"""Time a front, and check its answers."""

import functools
import math

import scnd_fast as sf
from bench.harness.timing import alternate
from scnd_fast.solvers.machine import available_cores

THREAD_COUNTS = sorted({1, min(2, available_cores()), available_cores()})
SECONDS = 2.5
"""For all the rounds of one row, unless a single round takes longer."""


def run(record, work, network, check, *, threads=THREAD_COUNTS, table="times", beside=None, **options):
    """Return, by threads, the median seconds and whether each run was proven. `check` takes a front.

    Args:
        beside: (name, seconds) of a time to show next to ours.
    """
    warm_up(network, **options)
    call = functools.partial(_front, network, **options)
    calls = {count: functools.partial(call, threads=count) for count in threads}
    outcomes = {}
    for count, (fronts, time) in alternate(calls, seconds=SECONDS).items():
        found = [front for front in fronts if front is not None]
        for front in {front.objectives.tobytes(): front for front in found}.values():
            check(front)
        assert all(front.status == "time_limit" or front.eps <= options["eps"] + 1e-9 for front in found)
        finished = sum(front.status == "proven" for front in found) == len(fronts)
        proven = max(math.inf if front is None else front.eps for front in fronts)
        figures = {"designs": len(fronts[0] or ()), "finished": finished, "proven": finite(proven)}
        record(table, work=work, eps=options["eps"], threads=count, time=time, beside=beside, **figures)
        outcomes[count] = time["median"], finished
    return outcomes


def warm_up(network, **options):
    """Imports, outside the clock."""
    _front(network, **options | {"eps": 0.5, "time_limit": 0.1})


def finite(value):
    return value if math.isfinite(value) else None


def _front(network, **options):
    try:
        return sf.pareto_front(network, **options)
    except sf.NoDesignError:
        return None
