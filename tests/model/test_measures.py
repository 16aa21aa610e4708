import numpy as np
import pytest

import scnd_fast as sf
from tests.reports.fronts import listed_front, small_front
from tests.support import NAMES, random_network


def test_measures_of_a_design_worked_out_on_paper():
    design = sf.evaluate(small_front().network, [0, 1, 1, 0])  # its lanes are 3, 3, 5 and 3 long
    assert design.measures(within=3) == pytest.approx(
        {
            "sites_open": 2,
            "fixed_cost": 260,
            "transport_cost": 90,
            "handling_cost": 25,
            "fixed_cost_share": 260 / 375,
            "fixed_emissions": 100,
            "transport_emissions": 45,
            "handling_emissions": 6.25,
            "fixed_emissions_share": 100 / 151.25,
            "mean_distance": 3.6,
            "longest_distance": 5,
            "demand_share_within": 0.7,
            "distance_gini": 2 * 0.7 * 0.3 * 2 / (2 * 3.6),
            "highest_utilisation": 50 / 80,
            "largest_site_share": 0.5,
        }
    )
    sites = [(row["open"], row["load"], row["capacity"], row["utilisation"]) for row in design.records()]
    assert sites == [(True, 50, 80, 0.625), (True, 50, None, None), (False, 0, 70, 0)]


@pytest.mark.parametrize("seed", range(30))
def test_parts_add_up_with_any_rates(seed):
    network = random_network(seed, rates=True)
    design = sf.evaluate(network, np.random.default_rng(seed).integers(0, network.num_sites, network.num_customers))
    found, lanes = design.measures(), design.records("assignments")
    for name in NAMES:
        total = pytest.approx(getattr(design, name), rel=1e-9)
        assert sum(row[name] for row in design.records("sites")) == total
        assert sum(row[name] for row in lanes) + found.get(f"fixed_{name}", 0) == total
    if design.dissatisfaction:
        pairs = sum(a["demand"] * b["demand"] * abs(a["distance"] - b["distance"]) for a in lanes for b in lanes)
        assert found["distance_gini"] == pytest.approx(pairs / (2 * network.demand.sum() * design.dissatisfaction))


def test_undefined_measures_are_none():
    network = sf.Instance(distance=[[2.0]], demand=0, cost_rate=0, emission_rate=0)
    undefined = {name for name, value in sf.evaluate(network, [0]).measures(within=1).items() if value is None}
    assert undefined >= {"fixed_cost_share", "mean_distance", "distance_gini", "highest_utilisation"}


def test_open_shares():
    assert listed_front([(1, 2, 1), (2, 1, 1), (3, 3, 3)]).open_shares == {"DC0": 0.5, "DC1": 0.5, "DC2": 0}


def test_change_against_a_baseline():
    front = small_front()
    today = sf.evaluate(front.network, [2, 2, 2, 0])
    row = next(row for row in front.with_baseline(today).records() if row["cost"] == 375)
    assert row["cost_change"] == pytest.approx(375 - today.cost)
    assert row["dissatisfaction_change_share"] == pytest.approx(360 / today.dissatisfaction - 1)
    assert (row["sites_opened"], row["sites_closed"], row["customers_moved"]) == (1, 1, 3)
    assert "cost_change" not in front.records()[0]


def test_a_baseline_must_be_comparable():
    with pytest.raises(sf.InputError, match="same network"):
        small_front().with_baseline(small_front(cost_rate=1)[0])
    network = sf.Instance(distance=[[1, np.inf]], allowed=[[1, 0]], demand=1, cost_rate=1, emission_rate=1)
    front = sf.Front(network=network, designs=(sf.evaluate(network, [0]),), status="proven", eps=0, seconds=0)
    unscored = sf.evaluate(network, [1])
    assert "Not feasible" in str(unscored)
    with pytest.raises(sf.InputError, match="customer 'C0' from site 'DC1'"):
        front.with_baseline(unscored)
