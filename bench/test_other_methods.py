"""How much of one exact front other methods find: the paper's B3, pymoo, weighted sweeps and a MILP box method."""

import pytest

import scnd_fast as sf
from bench.harness import answers, general, instances, scoring
from bench.harness.timing import measure
from bench.peers import boxes, milp
from tests.campaign.reference.model import Model

pytestmark = pytest.mark.full
NAME = "100x20-b8"
MILP_LIMIT, EVOLUTION_LIMIT = 15, 2
SEEDS = (1, 2, 3)
OURS = {
    "scnd-fast, eps 0.01": lambda network: sf.pareto_front(network, eps=0.01, threads=1),
    "The paper's B3": lambda network: sf.paper.pareto_fptas(network, threads=1),
}


@pytest.fixture
def keep(record):
    exact, _ = instances.reference(NAME)

    def scored(method, points, seconds, **fields):
        record("fronts", instance=NAME, method=method, seconds=seconds, **fields, **scoring.indicators(points, exact))

    return scored


@pytest.mark.parametrize("method", OURS)
def test_ours(benchmark, keep, method):
    network = instances.ladder(NAME)
    (front, *_), time = measure(benchmark, lambda: OURS[method](network))
    answers.check_front(network, front, *instances.reference(NAME))
    keep(method, front.objectives, time["median"])


@pytest.mark.parametrize("method", ["NSGA-II", "NSGA-III", "MOEA/D"])
def test_pymoo(keep, patience, method):
    pytest.importorskip("pymoo", reason="needs the bench extra")
    from bench.peers.evolution import evolve

    for seed in SEEDS:
        ((points, seconds),) = evolve(instances.ladder(NAME), method, seed=seed, deadlines=[EVOLUTION_LIMIT * patience])
        keep(f"pymoo {method}", points, seconds)


def test_sweep(keep, patience):
    runs = milp.sweep(instances.ladder(NAME), "HiGHS", time_limit=MILP_LIMIT * patience)
    points, seconds = [run.point for run in runs if run.point is not None], sum(run.seconds for run in runs)
    keep("HiGHS sweep", points, seconds, finished=sum(run.optimal for run in runs) == len(milp.WEIGHTS))


def test_box_method(keep, patience):
    model = Model(general.net_of(instances.ladder(NAME)))
    points, finished, seconds = boxes.front(model, answers.NAMES, time_limit=MILP_LIMIT * patience)
    assert not finished or len(points) == len(instances.reference(NAME)[0])
    keep("Box method on HiGHS", points, seconds, finished=finished)
