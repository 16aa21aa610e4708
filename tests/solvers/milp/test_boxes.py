"""The box method on HiGHS, whatever the native engine supports."""

import _thread
from collections import Counter

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.errors import NoDesignError
from scnd_fast.solvers import search
from scnd_fast.solvers.milp import highs
from scnd_fast.solvers.outcome import Budget
from tests.campaign import features, questions
from tests.campaign.trial import Settings, Trial
from tests.support import NAMES, covers, feasible_points, non_dominated

GOALS = [{name: 1.0} for name in NAMES]
MANY_POINTS = sf.Instance(
    distance=np.random.default_rng(3).uniform(5, 9, (5, 4)),
    lane_cost=np.random.default_rng(4).uniform(5, 9, (5, 4)),
    demand=[3, 1, 4, 1, 5],
    capacity=9,
    fixed_cost=1,
    max_open=3,
    emission_rate=0,
)


pytestmark = pytest.mark.usefixtures("only_the_milp")


@pytest.mark.parametrize("feature", [name for name in features.everything() if name not in NAMES])
def test_no_claim_is_false(feature, monkeypatch):
    monkeypatch.setattr(questions, "PATIENCE", 0.4)
    counts, first = Counter(), 10 * features.everything().index(feature)
    for seed in range(first, first + 3):
        trial = Trial(seed, Settings((feature,)))
        assert trial.faults == [], seed
        counts += trial.counts
    assert counts["claims"] > counts["claims undecided"]


@pytest.mark.parametrize("threads", [1, 3])
def test_sets_with_many_points_give_the_exact_front(threads):
    outcome, exact = (
        search.minimise(MANY_POINTS, GOALS, 0.0, Budget(None, threads)),
        non_dominated(feasible_points(MANY_POINTS)),
    )
    found = np.array(sorted(design.objectives.tolist() for design in outcome.designs))
    assert max(Counter(design.open_sites for design in outcome.designs).values()) > 2
    assert (outcome.status, outcome.eps) == ("proven", 0) and np.allclose(found, exact)


@pytest.mark.parametrize("runs", [4, 9, 14])
@pytest.mark.parametrize("ending", ["interrupted", "heuristic"])
def test_a_stop_or_a_failure_leaves_a_true_eps(monkeypatch, runs, ending):
    run, calls = highs.solve, []

    def ending_early(model, options):
        calls.append(1)
        if len(calls) > runs and ending == "heuristic":
            raise NoDesignError("HiGHS failed")
        if len(calls) > runs:
            _thread.interrupt_main()
            options.stop.wait()
        return run(model, options)

    monkeypatch.setattr(highs, "solve", ending_early)
    outcome = search.minimise(MANY_POINTS, GOALS, 0.0, Budget(None, 1))
    found = np.array([design.objectives for design in outcome.designs])
    assert outcome.status == ending and outcome.eps > 0
    assert outcome.eps == np.inf or covers(found, non_dominated(feasible_points(MANY_POINTS)), outcome.eps)


def test_ctrl_c_keeps_what_is_proven():
    def interrupt(progress):
        if progress.eps < np.inf:
            raise KeyboardInterrupt

    outcome = search.minimise(MANY_POINTS.replace(split=True), GOALS, 1e-7, Budget(60, 2), interrupt)
    assert outcome.status == "interrupted" and outcome.designs and 1e-7 < outcome.eps < np.inf


def test_merging_and_covering_do_not_add_up_past_the_tolerance():
    """Three emissions lie within 1.3e-9, each within 1e-9 of the next."""
    assert Trial(6717, Settings()).faults == []
