import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import scnd_fast as sf
from tests.support import random_network

PAIR = sf.Instance(distance=[[1, 2], [1, 3]], demand=[2, 2], capacity=5, fixed_cost=10, cost_rate=1, emission_rate=0)
BOTH_AT_FIRST = sf.evaluate(PAIR, [0, 0], [0, 1])
SCENARIOS = {"calm": [2, 2], "busy": [4, 3], "flood": [6, 1]}


@pytest.fixture
def here():
    with ThreadPoolExecutor(1) as executor:
        yield executor


def cost_if_served(network, sites, assignment, demand):
    """From the nominal lane terms alone: everything on a lane is proportional to its customer's demand."""
    customers, assignment = np.arange(network.num_customers), np.array(assignment)
    if (np.bincount(assignment, demand, network.num_sites) > network.capacity * (1 + 1e-12)).any():
        return np.nan
    lanes = network.lane_terms[0, customers, assignment] * demand / network.demand
    return lanes.sum() + network.fixed_cost[list(sites)].sum()


@pytest.mark.parametrize("rates", [False, True])
def test_both_modes_agree_with_brute_force(here, rates):
    seen = set()
    for seed in range(25):
        network = random_network(seed, rates=rates, customers=5, sites=3)
        if not network.demand.all():
            continue
        rng = np.random.default_rng(seed)
        designs = [sf.evaluate(network, rng.choice(sites, 5), sites) for sites in ([0, 2], [0, 1, 2], [0, 2])]
        result = sf.stress_test(designs, noise=0.3, count=4, seed=seed, executor=here)
        for (row, design), (column, demand) in itertools.product(enumerate(designs), enumerate(result.demand)):
            sites = design.open_sites
            costs = [cost_if_served(network, sites, choice, demand) for choice in itertools.product(sites, repeat=5)]
            expected = cost_if_served(network, sites, design.assignment, demand), np.fmin.reduce(costs)
            for outcomes, cost in zip((result.held, result.reoptimised), expected, strict=True):
                assert outcomes.status[row, column] == ("unserved" if np.isnan(cost) else "served")
                np.testing.assert_allclose(outcomes.objectives[row, column, 0], cost, rtol=1e-8)
            seen.add(tuple(np.isnan(expected)))
    assert seen == {(False, False), (True, False), (True, True)}


def test_shares_means_and_quantiles_on_local_workers():
    result = sf.stress_test(BOTH_AT_FIRST, SCENARIOS, workers=2)
    assert result.scenarios == ("calm", "busy", "flood")
    assert result.held.status.tolist() == [["served", "unserved", "unserved"]]
    assert (result.held.served[0], result.reoptimised.served[0]) == (1 / 3, 2 / 3)
    assert result.reoptimised.mean[0].tolist() == [(24 + 31) / 2, 0, (4 + 11) / 2]
    assert result.reoptimised.quantile[0].tolist() == [31, 0, 11]


@pytest.mark.parametrize(
    ("fault", "errors"), [(sf.NoDesignError("limit"), ()), (MemoryError("x"), ("MemoryError: x",))]
)
def test_a_limit_or_an_error_is_never_read_as_unserved(here, monkeypatch, fault, errors):
    def give_up(*arguments, **options):
        raise fault

    monkeypatch.setattr("scnd_fast.experiments.scenarios.reassign", give_up)
    result = sf.stress_test(BOTH_AT_FIRST, SCENARIOS, executor=here)
    assert result.reoptimised.status.tolist() == [["unproven", "undecided", "undecided"]]
    assert [result.summary[1][key] for key in ("served", "unserved", "undecided", "cost_mean")] == [1, 0, 2, 24]
    assert result.errors == errors


def test_a_real_limit_never_contradicts_the_full_search(here):
    network = sf.generate(customers=30, sites=4, seed=2, tightness=0.97)
    design = sf.evaluate(network, np.arange(30) % 4)
    full, rushed = (
        sf.stress_test(design, noise=0.1, count=6, time_limit=limit, executor=here) for limit in (None, 1e-9)
    )
    assert not rushed.errors
    allowed = {"served": {"served", "unproven", "undecided"}, "unserved": {"unserved", "undecided"}}
    for truth, verdict in zip(full.reoptimised.status[0], rushed.reoptimised.status[0], strict=True):
        assert verdict in allowed[truth]


def test_rules_and_caps_hold_in_every_scenario(here):
    banned = sf.evaluate(PAIR.replace(allowed=[[True, False], [True, True]]), [0, 0], [0, 1])
    assert sf.stress_test(banned, [[4, 3]], executor=here).reoptimised.mean[0, 0] == 33
    capped = sf.evaluate(PAIR.replace(limits={"cost": 30}), [0, 0], [0, 1])
    result = sf.stress_test(capped, [[4, 3]], executor=here)
    assert (result.summary[1]["unserved"], result.summary[1]["cost_mean"]) == (1, None)


def test_noise_has_the_stated_mean_spread_and_correlation():
    factors, first = (
        sf.Scenarios.draw(PAIR, noise=0.5, count=count, correlation=0.6, seed=3).demand / PAIR.demand
        for count in (100_000, 9)
    )
    assert [factors.mean(), factors.std()] == pytest.approx([1, 0.5], abs=0.01)
    assert np.corrcoef(np.log(factors).T)[0, 1] == pytest.approx(0.6, abs=0.01)
    assert np.array_equal(first, factors[:9])


@pytest.mark.parametrize(
    ("designs", "options", "message"),
    [
        (BOTH_AT_FIRST, {}, "either scenarios or noise"),
        (BOTH_AT_FIRST, {"scenarios": [[1, 1]], "noise": 0.1}, "either scenarios or noise"),
        (BOTH_AT_FIRST, {"scenarios": [[1, 1, 1]]}, "scenarios × customers"),
        (BOTH_AT_FIRST, {"scenarios": {"low": [1, -1]}}, "scenario 'low', customer 'C1' is -1"),
        (BOTH_AT_FIRST, {"noise": 0.1, "quantile": 95}, "between 0 and 1"),
        (BOTH_AT_FIRST, {"noise": 0.1, "correlation": 2}, "between 0 and 1"),
        (PAIR, {"noise": 0.1}, "needs a front"),
        ([BOTH_AT_FIRST, sf.evaluate(PAIR.replace(demand=1), [0, 0])], {"noise": 0.1}, "different networks"),
    ],
)
def test_bad_input(designs, options, message):
    with pytest.raises(sf.InputError, match=message):
        sf.stress_test(designs, **options)


def test_split_flows_are_held_as_shares(here):
    design = sf.evaluate(PAIR.replace(split=True), flows=[(0, 0, 1), (0, 1, 1), (1, 0, 2)])
    result = sf.stress_test(design, [[6, 1], [6, 3]], executor=here)
    assert result.held.status.tolist() == [["served", "unserved"]]
    assert (result.held.mean[0, 0], result.reoptimised.served[0]) == (20 + 3 + 6 + 1, 1)


@pytest.mark.parametrize("rule", [{"scenarios": sf.Scenarios([[9, 9]])}, {"demand_sd": 9, "reliability": 0.99}])
def test_the_scenarios_take_the_place_of_the_networks_own_uncertainty(here, rule):
    result = sf.stress_test(sf.evaluate(PAIR.replace(**rule), [0, 0], [0, 1]), SCENARIOS, executor=here)
    assert result.summary == sf.stress_test(BOTH_AT_FIRST, SCENARIOS, executor=here).summary
