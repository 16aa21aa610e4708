"""Holmberg, OR-Library and pmedcap: the time to a proven optimum, against HiGHS."""

import pytest

import scnd_fast as sf
from bench.harness import answers, instances
from bench.harness.timing import measure, spread, timed
from bench.peers import milp

pytestmark = pytest.mark.full
LIMIT = 30
ROUNDED = 0.011
"""Published values have two decimals."""


def solve(network, time_limit, threads):
    try:
        return sf.solve(network, "cost", time_limit=time_limit, threads=threads)
    except sf.NoDesignError:
        return None


@pytest.mark.parametrize(("collection", "file", "row"), instances.published("holmberg", "orlib-cap", "pmedcap"))
def test_proven_optimum(benchmark, record, goal, patience, collection, file, row):
    network, optimum, limit = instances.public(collection, file), float(row["value"]), LIMIT * patience
    highs = milp.solve(network, "HiGHS", milp.COST, time_limit=limit)
    assert not highs.optimal or highs.point[0] == pytest.approx(optimum, abs=ROUNDED)
    solve(network, 0.05, 1)  # imports, outside the clock
    shared, seconds = timed(lambda: solve(network, limit, None))
    rounds = max(1, min(5, int(0.5 / seconds)))
    runs = {1: measure(benchmark, lambda: solve(network, limit, 1), rounds=rounds)}
    again = [(shared, seconds), *(timed(lambda: solve(network, limit, None)) for _ in range(rounds - 1))]
    runs[None] = [best for best, _ in again], spread([spent for _, spent in again])
    columns = {}
    for threads, (found, time) in runs.items():
        for best in filter(None, found):
            assert answers.check_designs(network, [best.design])[0, 0] == pytest.approx(best.value)
            assert best.lower_bound - ROUNDED <= optimum <= best.value + ROUNDED
            assert best.status != "proven" or best.value == pytest.approx(optimum, abs=ROUNDED)
        finished = all(best is not None and best.status == "proven" for best in found)
        goal("public", highs.seconds / time["median"], threads=threads, case=collection, finished=finished)
        columns["one" if threads else "all"] = {"seconds": time["median"], "finished": finished, "time": time}
    peer = {"seconds": highs.seconds, "finished": highs.optimal}
    size = f"{network.num_customers}x{network.num_sites}"
    record("optima", collection=collection, file=file, size=size, value=optimum, highs=peer, **columns)
