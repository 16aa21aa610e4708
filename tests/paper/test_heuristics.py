"""B1 to B3, C1 and C2 return exactly what the plain-Python versions return."""

import itertools
import signal
import threading

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.paper import enumeration, fptas, scores
from scnd_kernels.paper import pruned
from tests.paper import reference
from tests.support import random_network

SCHEMES = ("cost_fptas", "emission_fptas", "pareto_fptas")


def check(network, method, *eps, **options):
    expected = getattr(reference, method)(network, *eps)
    if expected is None:
        with pytest.raises(sf.NoDesignError):
            getattr(sf.paper, method)(network, *eps, **options)
        return
    result = getattr(sf.paper, method)(network, *eps, **options)
    designs, expected = (result, expected) if method == "pareto_fptas" else ([result], [expected])
    assert [(tuple(d.objectives), d.open_sites, d.assignment.tolist()) for d in designs] == expected
    for design in designs:
        assert design.objectives == pytest.approx(sf.evaluate(network, design.assignment, design.open_sites).objectives)
        assert all(method == "open_all" and text.startswith("max_open") for text in design.violations)


@pytest.mark.parametrize("kernels", ["exhaustive", "pruned"])
@pytest.mark.parametrize("method", SCHEMES)
def test_tiny_networks(method, kernels, monkeypatch):
    if kernels == "pruned":
        monkeypatch.setattr(fptas, "_FEW_SETS", 0)
    for seed in range(400):
        network = random_network(seed, rules=seed % 2 == 1, rates=seed % 3 == 0)
        check(network, method, (0.15, 0.01, 2.0)[seed // 6 % 3])


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("method", SCHEMES)
def test_pruning_in_short_slices_and_small_batches(method, threads, monkeypatch):
    monkeypatch.setattr(fptas, "_FEW_SETS", 0)
    for name, value in {"_THREADED_WORK": 0, "_SLICE_WORK": 3000, "_ROWS": 3}.items():
        monkeypatch.setattr(enumeration, name, value)
    for seed in range(60):
        network = random_network(seed, rules=seed % 2 == 1, rates=seed % 3 == 0, customers=5 + seed // 2, sites=9)
        check(network, method, (0.15, 0.03)[seed // 6 % 2], threads=threads)


@pytest.mark.parametrize("method", SCHEMES)
def test_differences_that_float32_cannot_see(method):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        network = sf.Instance(
            distance=rng.integers(1, 3, (20, 10)) + rng.random((20, 10)) * 1e-9,
            demand=1,
            capacity=7,
            fixed_emissions=rng.random(10) * 1e-8,
            max_open=4,
            cost_rate=1,
            emission_rate=0.3,
        )
        check(network, method, 0.15)


@pytest.mark.parametrize("method", SCHEMES)
def test_more_than_64_sites(method):
    check(sf.generate(customers=8, sites=70, max_open=2, seed=1), method, 0.05)


def test_a_rival_can_lose_its_cell_to_a_dominated_design(monkeypatch):
    """Site 1 is the cheapest, but site 2 shares its cell with a lower sum, and site 0 dominates site 2."""
    monkeypatch.setattr(fptas, "_FEW_SETS", 0)
    fields = {"fixed_cost": [100, 99.9, 100.1], "fixed_emissions": [10, 50.5, 50], "cost_rate": 0, "emission_rate": 0}
    network = sf.Instance(distance=np.zeros((1, 3)), demand=1, max_open=1, **fields)
    assert [design.open_sites for design in sf.paper.pareto_fptas(network)] == [(0,)]
    check(network, "pareto_fptas", 0.15)


@pytest.mark.parametrize("method", ["open_all", "greedy_nearest"])
def test_baselines(method):
    for seed in range(300):
        network = random_network(seed, rules=seed % 2 == 1, rates=seed % 3 == 0)
        if network.limits:
            with pytest.raises(sf.InputError, match="limits"):
                getattr(sf.paper, method)(network)
        check(network.replace(limits=None), method)


def test_scores_and_their_order():
    for seed, objective in itertools.product(range(100), (0, 1)):
        network = random_network(seed, rules=True, rates=seed % 2 == 0)
        tables = reference.Tables(network)
        assert scores.site_scores(network, objective).tolist() == reference.scores(tables, objective)
        assert scores.site_order(network, objective, 0.5) == reference.site_order(tables, objective, 0.5)


def test_rounded_scores_break_ties():
    fields = {"demand": 1, "fixed_cost": [11, 10], "max_open": 1, "cost_rate": 1, "emission_rate": 0}
    network = sf.Instance(distance=[[100, 101]], **fields)
    assert sf.paper.cost_fptas(network, eps=0.01).open_sites == (1,)  # scores of 89 and 91
    assert sf.paper.cost_fptas(network, eps=0.9).open_sites == (0,)  # rounded to the same


def test_when_every_set_scores_zero_the_search_stops_at_the_first():
    network = sf.generate(customers=12, sites=12, max_open=6, seed=3)
    network = network.replace(cost_rate=0, emission_rate=0, fixed_cost=0, fixed_emissions=0)
    for method in SCHEMES:
        check(network, method, 0.15)
    assert sf.paper.pareto_fptas(network.replace(capacity=None)).statistics["sets_assigned"] == 1


def test_most_sets_are_never_looked_at():
    work = sf.paper.pareto_fptas(sf.generate(customers=100, sites=24, max_open=6, seed=1)).statistics
    assert work["sets_assigned"] < work["sets_bounded"] < work["sets"]


def test_hopeless_counts_are_refused():
    network = sf.generate(customers=30, sites=100, max_open=15, seed=1)
    for method in SCHEMES:
        with pytest.raises(sf.InputError, match=r"too many to finish.*`front`"):
            getattr(sf.paper, method)(network)


@pytest.mark.parametrize("options", [{"eps": 0}, {"eps": -1}, {"eps": "a"}, {"threads": 0}, {"time_limit": -1}])
def test_bad_options(options):
    for method in SCHEMES:
        with pytest.raises(sf.InputError, match=next(iter(options))):
            getattr(sf.paper, method)(sf.example("paper"), **options)


@pytest.mark.parametrize("threads", [1, 2])
def test_time_limit_and_ctrl_c(threads, monkeypatch):
    network = sf.generate(customers=100, sites=30, max_open=8, seed=1)
    with pytest.raises(sf.NoDesignError, match="time limit"):
        sf.paper.cost_fptas(network, time_limit=0, threads=threads)

    slices = itertools.count()

    def endless(*arguments):
        if next(slices) == 3:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return False

    monkeypatch.setattr(pruned, "scan", endless)
    with pytest.raises(KeyboardInterrupt):
        sf.paper.cost_fptas(network, threads=threads)
