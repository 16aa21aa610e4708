import itertools
import json

import numpy as np
import pandas
import pytest

import scnd_fast as sf
from scnd_fast.experiments.grid import build_network

# Site 0 is cheap and holds the mean demand of 8, but not the peak. Site 1 holds anything.
CERTAIN = sf.Instance(
    distance=[[1, 2], [1, 3]],
    demand=[4, 4],
    capacity=[9, 99],
    fixed_cost=[10, 20],
    cost_rate=1,
    emission_rate=0,
    max_open=1,
)
SEASONS = sf.Scenarios([[3, 3], [7, 7]], probability=[0.75, 0.25], names=["calm", "peak"])


def summary(result):
    return {(one.demand, one.for_mean): (one.served, one.values["cost"]) for one in result.appraisal.scores}


def test_both_designs_are_scored_at_the_mean_on_the_given_scenarios_and_on_fresh_ones():
    fresh = sf.Scenarios([[1, 1], [5, 5], [100, 100], [2, 2]])
    best = sf.appraise(sf.solve(CERTAIN.replace(scenarios=SEASONS)), fresh=fresh)
    assert best.design.open_sites == (1,)
    assert (best.appraisal.rival, best.appraisal.rival_sites, best.appraisal.complete) == ("other", ("DC0",), True)
    assert summary(best) == {
        ("mean", False): (1, 40),
        ("mean", True): (1, 18),
        ("given", False): (1, 40),
        ("given", True): (0.75, 16),
        ("fresh", False): (0.75, pytest.approx(20 + 40 / 3)),
        ("fresh", True): (0.5, 13),
    }
    assert "It serves 75.0% of the 4 fresh scenarios, against 50.0%." in " ".join(str(best).split())


def test_with_a_price_on_shortage_the_gain_is_in_expected_cost():
    best = sf.appraise(sf.solve(CERTAIN.replace(scenarios=SEASONS, shortage_cost=100)))
    assert summary(best)["given", True] == (1, 0.75 * 16 + 0.25 * (10 + 7 + 700))
    assert "over the 2 given scenarios, this design has cost -79.1%" in " ".join(str(best).split())


@pytest.mark.parametrize("reassign", [True, False])
def test_fresh_scenarios_agree_with_brute_force(reassign):
    network = sf.generate(customers=6, sites=3, max_open=2, seed=3, tightness=0.8)
    given = sf.Scenarios.draw(network, noise=0.25, count=3, seed=3, reassign=reassign)
    fresh = sf.Scenarios.draw(network, noise=0.6, count=40)
    best = sf.appraise(sf.solve(network.replace(scenarios=given)), fresh=fresh)
    sites, costs = best.design.open_sites, []
    choices = list(itertools.product(sites, repeat=6)) if reassign else [best.design.assignment]
    for demand in fresh.demand:
        case = network.replace(demand=demand)
        designs = [sf.evaluate(case, choice, sites) for choice in choices]
        costs += sorted(design.cost for design in designs if design.feasible)[:1]
    assert 0 < len(costs) < 40
    assert summary(best)["fresh", False] == pytest.approx((len(costs) / 40, np.mean(costs)))


def test_a_time_limit_leaves_scenarios_undecided_and_never_unserved():
    network = CERTAIN.replace(capacity=9, max_open=2, scenarios=SEASONS)
    best = sf.appraise(sf.solve(network), fresh=sf.Scenarios([[8, 8], [10, 10]]), time_limit=0)
    fresh = best.appraisal.score("fresh")
    assert (fresh.served, fresh.undecided, best.appraisal.complete) == (0, 1, False)
    assert "undecided" in str(best)


def test_at_reliability_95_each_site_overflows_in_at_most_5_percent_of_draws():
    network = sf.generate(customers=12, sites=4, max_open=3, seed=1, tightness=0.8)
    network = network.replace(demand_sd=0.15 * network.demand)
    draws = np.random.default_rng(0).normal(network.demand, network.demand_sd, (200_000, 12))

    def overflows(design):
        return draws @ np.eye(4)[design.assignment] > network.capacity

    front = sf.appraise(sf.pareto_front(network.replace(reliability=0.95)))
    error = 4 * np.sqrt(0.05 * 0.95 / len(draws))
    assert max(overflows(design).mean(axis=0).max() for design in front) <= 0.05 + error
    rival = sf.pareto_front(network).choose().design
    assert overflows(rival).mean(axis=0).max() > 0.1
    for design, for_mean in ((front.choose().design, False), (rival, True)):
        holds = front.appraisal.score("normal", for_mean=for_mean).served
        assert holds == pytest.approx(1 - overflows(design).any(axis=1).mean(), abs=0.005)


PLANTS = sf.Plants(distance=[[1, 2], [2, 1]], supply=[8, 8], cost_rate=0.1, emission_rate=0)


@pytest.mark.parametrize("reassign", [True, False])
@pytest.mark.parametrize("rules", [{}, {"split": True}, {"shortage_cost": 2.5}, {"plants": PLANTS, "split": True}])
def test_results_under_scenarios_are_saved_and_read_whole(reassign, rules, tmp_path):
    scenarios = sf.Scenarios([[3, 3], [7, 6]], [0.75, 0.25], reassign, ["calm", "peak"])
    network = CERTAIN.replace(capacity=9, max_open=2, fixed_cost=1, scenarios=scenarios, **rules)
    best = sf.appraise(sf.solve(network), fresh=sf.Scenarios([[4, 5]]))
    best.write(tmp_path, workbook=True)
    loaded = sf.load_result(tmp_path)
    assert (loaded.network, loaded.design, loaded.appraisal) == (network, best.design, best.appraisal)
    assert len(pandas.read_excel(tmp_path / "results.xlsx", "appraisal")) == len(best.appraisal.scores)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda saved: saved["appraisal"].update(design=5), "appraisal: there is no design 5"),
        (lambda saved: saved["appraisal"].update(scores=[]), "appraisal: it needs scores"),
        (lambda saved: saved["design"]["scenarios"].pop(), "an object for each of the network's 2"),
        (lambda saved: saved["instance"].update(scenarios="hold"), '"scenarios" must be an object'),
        (lambda saved: saved["instance"]["scenarios"].update(odds=1), "scenarios: unknown key 'odds'"),
        (lambda saved: saved["instance"]["scenarios"].update(probability=[1, 1]), "add up to 2, not to 1"),
    ],
)
def test_a_damaged_file_is_refused(damage, message, tmp_path):
    file = tmp_path / "best.json"
    sf.appraise(sf.solve(CERTAIN.replace(scenarios=SEASONS))).save(file)
    damage(saved := json.loads(file.read_text()))
    file.write_text(json.dumps(saved))
    with pytest.raises(sf.InputError, match=message):
        sf.load_result(file)


def test_certain_demand_is_refused():
    with pytest.raises(sf.InputError, match="scenarios or a reliability"):
        sf.appraise(sf.solve(CERTAIN))


def test_a_sweep_scales_every_description_of_the_demand():
    cube = {"cube": sf.Resource(demand=1, capacity=9)}
    normal, seasonal = (
        build_network(CERTAIN.replace(demand_sd=1, resources=cube, **rule), {"demand_scale": 2})
        for rule in ({"reliability": 0.9}, {"scenarios": SEASONS})
    )
    assert (normal.reliability, normal.demand_sd[0], normal.resources["cube"].demand[0]) == (0.9, 2, 2)
    assert seasonal.scenarios.demand.tolist() == [[6, 6], [14, 14]]
