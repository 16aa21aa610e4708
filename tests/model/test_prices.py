"""A lane's price per unit follows the demand; one for the whole demand does not."""

import pickle

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.model import lanes

UNIT = np.ma.masked_invalid([[2, np.nan], [3, 4]])
WHOLE = np.ma.masked_invalid([[np.nan, 7], [np.nan, 5]])
NETWORK = sf.Instance(
    lane_unit_cost=UNIT,
    lane_cost=WHOLE,
    lane_unit_emissions=[[1, 1], [1, 1]],
    extra={"risk": sf.Terms(lane=WHOLE, lane_unit=UNIT)},
    demand=[10, 0],
)


def amounts(network):
    return [np.asarray(one).tolist() for one in (network.lane_cost, network.extra["risk"].lane)]


@pytest.mark.parametrize("listed", [False, True], ids=["matrices", "lists"])
@pytest.mark.parametrize("form", ["network.json", "tables", "network.xlsx"])
def test_it_follows_the_demand_also_after_saving(form, listed, tmp_path, monkeypatch):
    monkeypatch.setattr(lanes, "MATRIX_UP_TO", 0 if listed else 100)
    sf.save(NETWORK, tmp_path / form)
    again = pickle.loads(pickle.dumps(sf.load(tmp_path / form)))
    assert again == NETWORK and amounts(again) == [[[20, 7], [0, 5]]] * 2
    for grown in (again.replace(demand=[1, 100]), sf.load(tmp_path / form, demand=[1, 100])):
        assert amounts(grown) == [[[2, 7], [300, 5]]] * 2
        assert sf.evaluate(grown, [0, 0]).objectives[:2].tolist() == [302, 101]


def test_a_sweep_over_demand_keeps_it_per_unit():
    swept = sf.sweep(NETWORK.with_sites(["DC0"]), vary={"demand": [1, 2], "risk_rate": [0]}, workers=1)
    assert [line["cost"] for line in swept.summary] == [5, 10]
    assert amounts(NETWORK.replace(demand=1, extra=NETWORK.extra)) == [[[2, 7], [3, 5]]] * 2


@pytest.mark.parametrize("reassign", [True, False])
def test_so_does_a_scenario_even_from_a_demand_of_0(reassign):
    network = NETWORK.replace(scenarios=sf.Scenarios([[20, 1], [20, 1.5]], reassign=reassign)).with_sites(["DC0"])
    assert amounts(network.cases[0]) == amounts(network.cases[0].replace(name="one")) == [[[40, 14], [3, 5]]] * 2
    assert sf.solve(network).value == 40 + 3 * 1.25


def test_new_prices_of_one_kind_replace_those_of_the_other():
    assert NETWORK.replace(lane_cost=NETWORK.lane_cost * 2).replace(demand=1).lane_cost.tolist() == [[40, 14], [0, 10]]
    assert NETWORK.replace(lane_cost=None, distance=np.ones((2, 2)), cost_rate=1).lane_cost is None
    assert NETWORK.replace(lane_unit_cost={("C0", "DC1"): 1}, demand=2).lane_cost.tolist() == [[4, 2], [6, 5]]
    assert NETWORK.replace(lane_cost={("C0", "DC0"): 1}, demand=2).lane_cost.tolist() == [[1, 7], [6, 5]]
