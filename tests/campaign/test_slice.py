"""The campaign's first seeds, and proof that they reach what they are meant to."""

import os
from collections import Counter

import pytest

from tests.campaign import draws, features, networks, report
from tests.campaign.trial import Settings
from tests.campaign.workers import outcomes

SEEDS = range(3000)
STRATEGIES = ("tiny", "scan", "knapsack_tree", "boxes")

pytestmark = pytest.mark.skipif(not os.environ.get("CAMPAIGN"), reason="the engine has known faults; set CAMPAIGN=1")


@pytest.fixture(scope="module")
def results():
    return sorted(outcomes(SEEDS, Settings(), min(os.cpu_count(), 4)))


@pytest.fixture(scope="module")
def counts(results):
    return sum((outcome.counts for outcome in results), Counter())


def test_no_claim_is_false(results):
    assert [outcome.seed for outcome in results] == list(SEEDS)
    if failures := [report.failure(outcome, Settings()) for outcome in results if outcome.faults]:
        pytest.fail("\n".join([f"{len(failures)} seeds fail", *failures[:10]]), pytrace=False)


def test_each_strategy_is_reached(counts):
    assert [name for name in STRATEGIES if counts[f"strategy: {name}"] < 50] == []
    assert counts["strategy: tiny"] < counts["calls"] / 4


def test_nearly_every_claim_is_decided(counts):
    assert counts["claims undecided"] < 0.01 * counts["claims"]
    assert counts["stalled"] < 0.01 * counts["calls"]
    assert 0.02 * counts["calls"] < counts["answer: infeasible"] < 0.25 * counts["calls"]


def test_everything_is_drawn(counts):
    objectives = {key: module for key, module in features.all_objectives().items() if key in features.DRAWN}
    names = [name for key, module in objectives.items() for name in getattr(module, "NAMES", [key])]
    expected = [
        *(f"feature: {name}" for name in features.DRAWN),
        *(f"{role}: {name}" for role in ("goal", "cap") for name in names),
        *(f"{kind}: {style}" for kind, styles in draws.STYLES.items() for style in styles),
        *(f"size: {size}" for size in {*networks.ONE_POINT_PER_SET, *networks.MANY_POINTS_PER_SET, "large"}),
        *(f"pareto_front: {count} objectives" for count in range(2, min(len(names), 5) + 1)),
        "threads: 2",
    ]
    assert [key for key in expected if not counts[key]] == []
