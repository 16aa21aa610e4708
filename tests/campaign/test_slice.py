"""The campaign's first seeds, and proof that they reach what they are meant to."""

import os
from collections import Counter

import pytest

from tests.campaign import draws, faults, features, mixed, networks, report
from tests.campaign.planted import FAULTS
from tests.campaign.trial import SLICES, Settings, Trial
from tests.campaign.workers import outcomes

STRATEGIES = ("tiny", "scan", "knapsack_tree", "boxes", "highs", "large")


def passing(name):
    """Run a slice, fail if any seed does, and return the tally."""
    seeds, settings = SLICES[name]
    results = sorted(outcomes(seeds, settings, min(os.cpu_count(), 4)))
    assert [outcome.seed for outcome in results] == list(seeds)
    if failures := [report.failure(outcome, settings) for outcome in results if outcome.faults]:
        pytest.fail("\n".join([f"{len(failures)} seeds fail", *failures[:10]]), pytrace=False)
    counts = Counter()
    for outcome in results:
        counts.update(outcome.counts)
    return counts


def test_no_claim_is_false():
    """One test, so that the seeds run once however the suite is spread over processes."""
    counts = passing("small")
    check_each_strategy_is_reached(counts)
    check_nearly_every_claim_is_decided(counts)
    check_everything_is_drawn(counts)


def test_no_claim_under_mixed_rules_is_false():
    counts = passing("mixed")
    expected = [
        *(f"twist: {name}" for name in mixed.TWISTS),
        *(f"mixed: {name}" for name in features.further_rules()),
        *(f"hand-over: {task}" for task in ("whole network", "one set's flows", "one set's assignment")),
        *(f"rules: {count}" for count in range(2, 6)),
    ]
    assert [key for key in expected if not counts[key]] == []
    assert counts["claims"] - counts["claims undecided"] > counts["networks"] / 2


def test_no_claim_of_the_search_for_large_networks_is_false():
    assert passing("large")["strategy: large"] > 150


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_can_still_be_planted(name):
    assert FAULTS[name].wrong in faults.planted(FAULTS[name])


def check_each_strategy_is_reached(counts):
    assert [name for name in STRATEGIES if counts[f"strategy: {name}"] < 50] == []
    assert counts["strategy: tiny"] < counts["calls"] / 4


def check_nearly_every_claim_is_decided(counts):
    assert counts["claims undecided"] < 0.01 * counts["claims"]
    assert counts["stalled"] < 0.01 * counts["calls"]
    assert 0.02 * counts["calls"] < counts["answer: infeasible"] < 0.25 * counts["calls"]


def check_everything_is_drawn(counts):
    names = [name for key, module in features.all_objectives().items() for name in getattr(module, "NAMES", [key])]
    expected = [
        *(f"feature: {name}" for name in features.everything()),
        *(f"{company}: {name}" for company in ("alone", "mixed") for name in features.further_rules()),
        *(f"{role}: {name}" for role in ("goal", "cap") for name in names),
        *(f"{kind}: {style}" for kind, styles in draws.STYLES.items() for style in styles),
        *(
            f"size: {size}"
            for size in {*networks.ONE_POINT_PER_SET, *networks.MANY_POINTS_PER_SET, *networks.BY_PROPERTIES}
        ),
        *(f"pareto_front: {count} objectives" for count in range(2, 6)),
        *(f"own rule: {name}" for name in ("Stated", "LeastLoadRows", "ClosingCostRows")),
        *("threads: 2", "option: ties", "option: start"),
    ]
    assert [key for key in expected if not counts[key]] == []


@pytest.mark.parametrize("seed", [7993, 10857, 14716, 65486])
def test_seeds_past_the_slice_that_have_shown_a_fault(seed):
    assert Trial(seed, Settings()).faults == []
