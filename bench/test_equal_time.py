"""Díaz, Yang and Kong: the gap to the published value after 30 seconds, on one thread each.

Each solver's half can run by itself (`--half`), since together they can take over half an hour.
"""

import pytest

import scnd_fast as sf
from bench.harness import answers, instances
from bench.harness.goals import GAP_TOLERANCE
from bench.harness.timing import measure
from bench.peers import milp

pytestmark = pytest.mark.full
LIMIT = 30


def native(network, limit):
    """Return the cost found, whether it is proven, and the lower bound."""
    try:
        best = sf.solve(network, "cost", time_limit=limit, threads=1)
    except sf.NoDesignError:
        return None, False, 0.0
    return answers.check_designs(network, [best.design])[0, 0], best.status == "proven", best.lower_bound


@pytest.mark.parametrize(("collection", "file", "row"), instances.published("diaz", "yang", "kong"))
@pytest.mark.parametrize("solver", ["native", "HiGHS"])
def test_gap(benchmark, record, patience, solver, collection, file, row):
    network, value, limit = instances.public(collection, file), float(row["value"]), LIMIT * patience
    if solver == "native":
        native(network, 0.05)  # imports, outside the clock
        ((cost, proven, bound),), time = measure(benchmark, lambda: native(network, limit), rounds=1)
        seconds = time["median"]
        assert bound <= value * (1 + GAP_TOLERANCE)
    else:
        run = benchmark.pedantic(milp.solve, (network, solver, milp.COST), {"time_limit": limit})
        cost, proven, seconds = None if run.point is None else run.point[0], run.optimal, run.seconds
    gap = None if cost is None else float(cost / value - 1)
    assert gap is None or row["kind"] != "optimal" or gap >= -GAP_TOLERANCE, "a design beats the published optimum"
    assert not proven or gap <= GAP_TOLERANCE
    case = {"collection": collection, "file": file, "size": f"{network.num_customers}x{network.num_sites}"}
    record(
        "gaps",
        **case,
        value=value,
        kind=row["kind"],
        solver=solver,
        gap=gap,
        proven=proven,
        seconds=seconds,
        limit=limit,
    )
