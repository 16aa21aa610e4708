"""A sweep of many small networks, on two local workers against one."""

import pytest

import scnd_fast as sf
from bench.harness import answers
from bench.harness.timing import measure, spread, timed
from scnd_fast.solvers.machine import available_cores

SHAPE = {"customers": 50, "sites": 15, "max_open": 5}
SECONDS = 6
"""The grid is sized for about this long on one worker."""


@pytest.mark.skipif(available_cores() < 2, reason="needs two cores")
def test_two_workers_against_one(benchmark, record, goal, smoke, tmp_path_factory):
    """The whole call is timed: starting the workers, results.jsonl, the summary and the plot."""

    def sweep(seeds, workers):
        return sf.sweep(vary=SHAPE | {"seed": range(seeds)}, out=tmp_path_factory.mktemp("sweep"), workers=workers).rows

    def solve(seed):
        return sf.pareto_front(sf.generate(**SHAPE, seed=seed), threads=1)

    sweep(2, 1)
    solve(0)
    expected, seconds = timed(lambda: [solve(seed) for seed in range(100)])
    for front in expected:
        answers.check_front(front.network, front)
    seeds = 100 if smoke else max(100, round(SECONDS / seconds) * 100)
    alone = [timed(lambda: sweep(seeds, 1))]
    together, time = measure(benchmark, lambda: sweep(seeds, 2), rounds=1)
    points = [[row["points"] for row in rows] for rows in (*together, *(rows for rows, _ in alone))]
    assert all(row["status"] == "proven" for rows in together for row in rows)
    assert all(one == points[0] for one in points)
    assert points[0][:100] == [front.objectives.tolist() for front in expected]
    one = spread([spent for _, spent in alone])["median"]
    goal("workers", one / time["median"])
    record("workers", networks=seeds, one=one, two=time["median"])
