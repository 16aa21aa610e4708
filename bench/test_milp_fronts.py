"""How much of the exact front the weighted sweeps and a MILP box method find. No method of ours runs."""

import pytest

from bench.harness import instances, scoring
from bench.peers import boxes, milp

pytestmark = pytest.mark.full
LIMIT = 45


@pytest.mark.parametrize("engine", ["HiGHS", "CBC"])
@pytest.mark.parametrize("name", scoring.INSTANCES)
def test_sweep(benchmark, record, patience, name, engine):
    runs = benchmark.pedantic(milp.sweep, (instances.ladder(name), engine), {"time_limit": LIMIT * patience})
    scores = scoring.indicators([run.point for run in runs if run.point is not None], instances.reference(name)[0])
    finished = sum(run.optimal for run in runs) == len(milp.WEIGHTS)
    seconds = sum(run.seconds for run in runs)
    record("fronts", instance=name, method=f"{engine} sweep", seconds=seconds, finished=finished, **scores)


@pytest.mark.parametrize("name", scoring.INSTANCES)
def test_box_method(benchmark, record, patience, name):
    options = {"time_limit": LIMIT * patience}
    points, finished, seconds = benchmark.pedantic(boxes.exact_front, (instances.ladder(name),), options)
    scores = scoring.indicators(points, instances.reference(name)[0])
    assert not finished or scores["found"] == 1
    record("fronts", instance=name, method="MILP box method, HiGHS", seconds=seconds, finished=finished, **scores)
