"""pymoo at equal time and at 100 times the time of the exact front, beside our own fronts. All on one thread."""

import functools

import pytest

import scnd_fast as sf
from bench.harness import answers, instances, scoring
from bench.harness.timing import measure, spread, timed

pytestmark = pytest.mark.full
SEEDS = (1, 2, 3)
SECONDS_PER_CASE = 15
"""Further seeds run only while they fit into this."""
LIMIT = 10
OURS = {
    "scnd-fast, exact": lambda network: sf.pareto_front(network, time_limit=LIMIT, threads=1),
    "scnd-fast, eps 0.01": lambda network: sf.pareto_front(network, eps=0.01, time_limit=LIMIT, threads=1),
    "Paper's B3": lambda network: sf.paper.pareto_fptas(network, time_limit=LIMIT, threads=1),
}


@functools.cache
def our_seconds(name):
    call = functools.partial(OURS["scnd-fast, exact"], instances.ladder(name))
    assert call().status == "proven"
    return spread([timed(call)[1] for _ in range(3)])["median"]


@pytest.mark.parametrize("method", OURS)
@pytest.mark.parametrize("name", scoring.INSTANCES)
def test_ours(benchmark, record, name, method):
    network, (exact, _) = instances.ladder(name), instances.reference(name)
    fronts, time = measure(benchmark, lambda: OURS[method](network), seconds=0.5)
    for front in fronts:
        assert front.status != "time_limit"
        answers.check_front(network, front, exact, True)
    record(
        "fronts",
        instance=name,
        method=method,
        seconds=time["median"],
        **scoring.indicators(fronts[0].objectives, exact),
    )


@pytest.mark.parametrize("name", scoring.INSTANCES)
@pytest.mark.parametrize("solver", ["NSGA-II", "NSGA-III", "MOEA/D"])
def test_pymoo(benchmark, record, patience, name, solver):
    pytest.importorskip("pymoo", reason="needs the bench extra")
    from bench.peers.evolution import evolve

    network, (exact, _), ours = instances.ladder(name), instances.reference(name), our_seconds(name)
    budgets = {"equal time": ours, "100 × the time": 100 * ours}
    if 100 * ours < 2 * patience:  # so short a run would say little about the method
        budgets[f"{2 * patience:g} s"] = 2 * patience
    seeds = SEEDS[: max(1, int(SECONDS_PER_CASE * patience / max(budgets.values())))]
    runs = benchmark.pedantic(
        lambda: [evolve(network, solver, seed=seed, deadlines=[*budgets.values()]) for seed in seeds]
    )
    for seed, snapshots in zip(seeds, runs, strict=True):
        for budget, (points, seconds) in zip(budgets, snapshots, strict=True):
            scores = scoring.indicators(points, exact)
            record("fronts", instance=name, method=f"{solver}, {budget}", seed=seed, seconds=seconds, **scores)
