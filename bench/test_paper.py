"""The paper's methods against CBC, HiGHS and plain Python. The native engine takes no part."""

import functools

import numpy as np
import pytest

import scnd_fast as sf
from bench.harness import answers, instances
from bench.harness.timing import measure, spread, timed
from bench.peers import milp
from tests.paper import reference

FUNCTIONS = {"B1": "cost_fptas", "B2": "emission_fptas", "B3": "pareto_fptas"}
BASELINES = {"C1": "open_all", "C2": "greedy_nearest"}
PRINTED_COST = {"B1": 1301.5969, "B2": 1395.8726, "B3": 1301.5969, "C1": 1391.7887, "C2": 1519.6534}
ROUNDS = 30
methods = pytest.mark.parametrize("method", FUNCTIONS)
thread_counts = pytest.mark.parametrize("threads", [1, None], ids=["one", "all"])


def as_list(found):
    return list(found) if isinstance(found, list | sf.Front) else [found]


@functools.cache
def one_solve(engine):
    network, (front, _) = instances.ladder("paper"), instances.reference("paper")
    runs = [milp.sweep(network, engine, ["Balanced"])[0] for _ in range(ROUNDS)]
    assert all(run.optimal and np.allclose(run.point, front[(front @ run.factors).argmin()]) for run in runs)
    return spread([run.seconds for run in runs])


@functools.cache
def plain_python(name, method):
    """Return the objectives that the printed algorithm gives, and its seconds."""
    network = instances.ladder(name)
    found, seconds = timed(lambda: getattr(reference, FUNCTIONS[method])(network))
    return sorted(tuple(design.objectives) for design in as_list(found)), seconds


@pytest.mark.parametrize("engine", ["CBC", "HiGHS"])
def test_one_weighted_solve(benchmark, record, engine):
    time = benchmark.pedantic(one_solve, (engine,))
    record("paper", method=f"A: one Balanced solve, {engine}", time=time, cbc=one_solve("CBC"))


@pytest.mark.parametrize("method", FUNCTIONS | BASELINES)
@thread_counts
def test_paper_instance(benchmark, record, goal, method, threads):
    network, function = instances.ladder("paper"), getattr(sf.paper, (FUNCTIONS | BASELINES)[method])
    call = functools.partial(function, threads=threads) if method in FUNCTIONS else function
    call(network)
    found, time = measure(benchmark, lambda: call(network))
    assert all([design.cost for design in as_list(one)] == pytest.approx([PRINTED_COST[method]]) for one in found)
    if method in FUNCTIONS:
        answers.check_designs(network, as_list(found[0]))
        goal("paper-methods", one_solve("CBC")["median"] / time["median"], threads=threads, case=method)
    if threads == 1:
        record("paper", method=method, time=time, cbc=one_solve("CBC"))


@methods
@thread_counts
def test_against_plain_python(benchmark, goal, method, threads):
    network, (expected, seconds) = instances.ladder("100x20-b5"), plain_python("100x20-b5", method)
    found, time = measure(
        benchmark, lambda: getattr(sf.paper, FUNCTIONS[method])(network, threads=threads), seconds=0.5
    )
    for one in found:
        np.testing.assert_allclose(answers.check_designs(network, as_list(one)), expected, rtol=answers.TOLERANCE)
    goal("plain-python", seconds / time["median"], threads=threads, case=method)


@methods
@thread_counts
def test_200x30(benchmark, goal, unit, method, threads):
    """Plain Python would take hours here, so each design must be the printed greedy's for its own sites."""
    network, (front, _) = instances.ladder("200x30-b8"), instances.reference("200x30-b8")
    found, time = measure(benchmark, lambda: getattr(sf.paper, FUNCTIONS[method])(network, threads=threads))
    assert all(as_list(one) == as_list(found[0]) for one in found)
    tables, points = reference.Tables(network), answers.check_designs(network, as_list(found[0]))
    assert answers.epsilon(front, points) <= answers.TOLERANCE
    for design in as_list(found[0]):
        printed = reference.greedy(tables, design.open_sites, tables.lanes[method == "B2"])
        np.testing.assert_allclose(design.objectives, printed.objectives, rtol=answers.TOLERANCE)
    goal("paper-methods-large", time["median"] / unit, threads=threads, case=method)
