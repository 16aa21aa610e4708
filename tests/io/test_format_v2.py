"""Files of format version 2. Those in format_v2/ are frozen: they must always open whole."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.io.instance_json import instance_from_dict, instance_to_dict
from tests.campaign import networks, product
from tests.campaign.draws import Draws

FOLDER = Path(__file__).with_name("format_v2")
NETWORK = sf.Instance(
    name="every rule",
    customer_xy=[[0, 0], [4, 3], [8, 0]],
    site_xy=[[0, 1], [0, 1], [8, 2]],
    demand=[10, 20, 30],
    capacity=[15, 25, 32],
    fixed_cost=[5, 9, 7],
    cost_rate=1,
    emission_rate=0.1,
    service_distance=4,
    extra={"risk": sf.Terms(fixed=[1, 5, 2], rate=0.01)},
    limits={"unserved_share": 0.3},
    split=True,
    min_load=[0, 5, 5],
    exclusive_group=["west", "west", None],
    closing_cost=[2, 0, 0],
    shortage_cost=[None, 20, None],
    resources={"cube": sf.Resource(demand=[1, 4, 2], capacity=[9, 9, math.inf])},
    plants=sf.Plants(
        ids=["North", "South"],
        xy=[[4, 9], [4, -2]],
        supply=[None, 30],
        cost_rate=0.2,
        emission_rate=0.05,
        unit_cost=[1, 2],
        unit_emissions=[[0, 0, 1], [1, 1, 0]],
        allowed=[[True, True, True], [False, True, True]],
    ),
)
CERTAIN = sf.Instance(
    name="uncertain",
    distance=[[1, 4], [3, 2], [5, 1]],
    demand=[10, 20, 30],
    capacity=[45, 50],
    fixed_cost=[5, 9],
    cost_rate=1,
    emission_rate=0.1,
    money_unit="EUR",
    emissions_unit="kg",
    demand_unit="pallets",
    distance_unit="km",
)
UNCERTAIN = {
    "reassigned": CERTAIN.replace(
        scenarios=sf.Scenarios([[8, 15, 25], [12, 24, 36]], [0.25, 0.75], names=["low", "high"])
    ),
    "reliable": CERTAIN.replace(demand_sd=[1, 2, 3], reliability=0.9),
}
PAPER = sf.example("paper")


@pytest.mark.parametrize("name", ["network.json", "tables", "network.xlsx"])
def test_a_frozen_network_opens_whole(name):
    assert sf.load(FOLDER / name) == NETWORK


@pytest.mark.parametrize("form", ["network.json", "tables", "network.xlsx"])
@pytest.mark.parametrize("name", UNCERTAIN)
def test_a_frozen_network_with_uncertain_demand_opens_whole(name, form):
    assert sf.load(FOLDER / name / form) == UNCERTAIN[name]


def test_frozen_results_for_uncertain_demand_open_whole():
    front, best = (sf.load_result(FOLDER / name) for name in ("reassigned", "reliable"))
    assert (front.network, best.network) == (UNCERTAIN["reassigned"], UNCERTAIN["reliable"])
    assert [part.assignment.tolist() for part in front[0].scenarios] == [[0, 1, 1], [0, 0, 1]]
    assert front.baseline.assignment.tolist() == best.design.assignment.tolist() == [0, 0, 1]
    assert front.appraisal.score("fresh").scenarios == 3
    assert 0.99 < best.appraisal.score("normal").served <= 1


def test_frozen_results_open_whole():
    front, best = sf.load_result(FOLDER / "front.json"), sf.load_result(FOLDER / "solution.json")
    assert (front.network, front.objective_names, front.eps) == (NETWORK, ("cost", "risk"), 0.05)
    assert best.goal.mix.keys() == {"cost", "longest_distance"}
    assert best.design.flows == ((0, 1, 10), (1, 1, 15), (1, 2, 2), (2, 2, 30))
    assert sum(delivery.quantity for delivery in best.design.inbound) == 57


@pytest.mark.parametrize(
    "feature", ["split", "plants", "resources", "min_load", "exclusive_group", "closing_cost", "shortage_cost", "own"]
)
def test_random_networks_come_back_the_same(feature):
    for seed in range(15):
        network = product.instance(networks.draw_network(Draws(np.random.default_rng(seed)), [feature]).net)
        assert instance_from_dict(json.loads(json.dumps(instance_to_dict(network)))) == network, seed


@pytest.mark.parametrize(
    ("run", "version"),
    [
        (lambda: sf.pareto_front(PAPER, objectives=["emissions", "cost"]), 1),
        (lambda: sf.solve(PAPER, {"cost": 1, "emissions": 2}), 1),
        (lambda: sf.pareto_front(PAPER, objectives=["cost"]), 2),
        (lambda: sf.pareto_front(PAPER, objectives=["backup_distance", "sites_open"]), 2),
        (lambda: sf.solve(PAPER.replace(capacity=None, max_open=1), "backup_distance"), 2),
        (lambda: sf.solve(PAPER.replace(shortage_cost=1)), 2),
        (lambda: sf.solve(NETWORK), 2),
    ],
)
def test_a_result_comes_back_the_same_in_the_oldest_version_that_holds_it(tmp_path, run, version):
    result, path = run(), tmp_path / "result.json"
    result.save(path)
    again = sf.load_result(path)
    assert json.loads(path.read_text())["version"] == version
    for name in {"designs", "design", "objective_names", "eps", "value", "lower_bound", "weights"} & set(dir(result)):
        assert getattr(again, name) == getattr(result, name)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data["plants"][0].update(supply=-1), r"plants\[0\] \(id 'North'\): supply is -1"),
        (lambda data: data["inbound"][0].update(plant="East"), r"inbound\[0\]: there is no plant with id 'East'"),
        (lambda data: data["inbound"].append(data["inbound"][0]), r"already listed as inbound\[0\]"),
        (lambda data: data.pop("plants"), '"plants" is missing'),
        (lambda data: data.pop("inbound_cost_rate"), "inbound_cost_rate is missing"),
        (lambda data: [customer.pop("demand_cube") for customer in data["customers"]], "demand_cube is missing"),
        (lambda data: data["sites"][1].update(min_load=26), "min_load of site 'DC1' is 26"),
    ],
)
def test_faults_are_named_with_their_place(change, message):
    data = instance_to_dict(NETWORK)
    change(data)
    with pytest.raises(sf.InputError, match=message):
        instance_from_dict(data)


@pytest.mark.parametrize("key", ["flows", "inbound"])
def test_changed_quantities_are_refused(tmp_path, key):
    saved = json.loads((FOLDER / "solution.json").read_text())
    saved["design"][key][0]["quantity"] -= 1
    (tmp_path / "changed.json").write_text(json.dumps(saved))
    with pytest.raises(sf.InputError, match=r"cost is .* in the file"):
        sf.load_result(tmp_path / "changed.json")
