"""Whenever a search stops, its eps must be true."""

import itertools
import math

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.solvers.outcome import Budget
from scnd_fast.solvers.scheduler import Scheduler
from tests.solvers.decomposition.checks import minimise
from tests.support import covers

PLAIN = sf.generate(customers=70, sites=18, max_open=6, tightness=0.85, seed=3)
SMALL = sf.generate(customers=25, sites=8, max_open=3, seed=1)
OWN_RATES = SMALL.replace(lane_emissions=SMALL.lane_terms[1] * np.random.default_rng(0).choice([0.4, 1], (25, 8)))
TIGHT = sf.generate(customers=300, sites=40, tightness=0.98, seed=1)
HARD = sf.generate(customers=1000, sites=100, max_open=10, layout="clustered", seed=1)


@pytest.mark.parametrize(
    ("network", "rows", "strategy"),
    [
        (PLAIN, np.eye(3), "scan"),
        (PLAIN, np.eye(3), "boxes"),
        (PLAIN, np.eye(3)[:1], "boxes"),
        (PLAIN, np.eye(3)[:1], "knapsack_tree"),
        (OWN_RATES, np.eye(3), "boxes"),
    ],
)
@pytest.mark.parametrize("threads", [1, 2])
def test_every_stop_claims_only_what_holds(network, rows, strategy, threads):
    whole = minimise(network, rows, 0.0, Budget(threads=1), strategy=strategy)
    front, claims = np.array([design.objectives for design in whole.designs]) @ rows.T, set()
    for work in np.geomspace(10_000, whole.statistics["work"], 40 // threads).astype(int):
        outcome = minimise(network, rows, 0.0, Budget(threads=threads, work=int(work)), strategy=strategy)
        assert all(design.feasible for design in outcome.designs)
        assert outcome.status == "time_limit" or outcome.eps == 0
        if outcome.designs:
            assert covers(np.array([design.objectives for design in outcome.designs]) @ rows.T, front, outcome.eps)
        else:
            assert (outcome.status, outcome.eps) == ("time_limit", math.inf)
        claims.add(outcome.eps)
    assert len({eps for eps in claims if 0 < eps < math.inf}) >= (2 if threads == 1 else 1)


@pytest.mark.parametrize("checkpoints", [6, 15, 40, 90])
def test_ctrl_c_returns_what_is_proven(checkpoints, monkeypatch):
    front, calls, checkpoint = sf.pareto_front(PLAIN).objectives, itertools.count(), Scheduler.checkpoint

    def interrupt(self, thread):
        if thread == 0 and next(calls) == checkpoints:
            raise KeyboardInterrupt
        checkpoint(self, thread)

    monkeypatch.setattr(Scheduler, "checkpoint", interrupt)
    outcome = minimise(PLAIN, np.eye(3), 0.0, Budget(threads=1), strategy="boxes")
    assert outcome.status == "interrupted" and outcome.eps > 0
    assert covers(np.array([design.objectives for design in outcome.designs]), front, outcome.eps)


def test_progress_tightens_and_can_stop_the_search():
    seen = []

    def watch(progress):
        seen.append(progress)
        if progress.eps <= 0.1:
            raise KeyboardInterrupt

    front = sf.pareto_front(HARD, progress=watch)
    assert front.status == "interrupted" and 0 < front.eps <= 0.1
    assert (seen[-1].designs, seen[-1].eps) == (len(front), front.eps)
    assert [one.eps for one in seen] == sorted((one.eps for one in seen), reverse=True)


def test_a_first_design_comes_early_even_if_most_sets_are_hard_to_pack():
    assert minimise(TIGHT, np.eye(3), 0.0, Budget(threads=1, work=500_000_000)).designs


def test_a_time_limit_gives_a_design_and_a_bound():
    best = sf.solve(TIGHT, "cost", time_limit=3)
    assert best.status == "time_limit" and 0 < best.lower_bound < best.value


def test_no_time_at_all_is_not_infeasibility():
    with pytest.raises(sf.NoDesignError, match="may still exist"):
        sf.pareto_front(HARD, time_limit=0)


def test_a_failure_on_another_thread_is_raised(monkeypatch):
    checkpoint = Scheduler.checkpoint

    def fail(self, thread):
        if thread:
            raise MemoryError
        checkpoint(self, thread)

    monkeypatch.setattr(Scheduler, "checkpoint", fail)
    with pytest.raises(MemoryError):
        sf.pareto_front(HARD, threads=2)
