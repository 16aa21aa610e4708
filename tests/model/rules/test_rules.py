"""Each further rule on a network small enough to solve by eye. The random campaign mixes them."""

import math

import numpy as np
import pytest

import scnd_fast as sf

ENGINES = pytest.mark.parametrize("engine", ["native", "highs", "cbc"])
BASE = sf.Instance(
    distance=[[1, 4, 6], [2, 3, 5], [7, 2, 1]], demand=[10, 20, 30], fixed_cost=5, cost_rate=1, emission_rate=0.1
)
MILLS = sf.Plants(distance=[[1, 1, 9], [4, 4, 4]], supply=[25, None], cost_rate=1, emission_rate=0.5, ids=["N", "S"])
CUBE = {"cube": sf.Resource(demand=[5, 5, 1], capacity=6)}


@ENGINES
@pytest.mark.parametrize(
    ("rule", "cost", "assignment"),
    [
        ({}, 90, [0, 0, 2]),
        ({"capacity": [25, 60, 60]}, 115, [0, 1, 2]),
        ({"capacity": [25, 60, 60], "split": True}, 100, [0, 0, 2]),
        ({"min_load": [0, 0, 31]}, 120, [0, 0, 1]),
        ({"exclusive_group": ["plot", None, "plot"]}, 120, [0, 0, 1]),
        ({"closing_cost": [0, 4, 0]}, 94, [0, 0, 2]),
        ({"closing_cost": [0, 6, 0]}, 95, [0, 0, 2]),
        ({"shortage_cost": [None, 1.5, math.inf]}, 80, [0, -1, 2]),
        ({"shortage_cost": 0.5}, 30, [-1, -1, -1]),
        ({"shortage_cost": 0.5, "limits": {"unserved_share": 0.5}}, 50, [-1, -1, 2]),
        ({"resources": CUBE}, 115, [0, 1, 2]),
        ({"plants": MILLS}, 255, [0, 0, 2]),
    ],
)
def test_the_least_cost(engine, rule, cost, assignment):
    best = sf.solve(BASE.replace(**rule), engine=engine)
    assert (best.status, best.eps, best.design.violations) == ("proven", 0, ())
    assert (best.value, best.design.assignment.tolist()) == (pytest.approx(cost), assignment)


@ENGINES
def test_flows_are_exact(engine):
    design = sf.solve(BASE.replace(capacity=[25, 60, 60], split=True, plants=MILLS), engine=engine).design
    assert design.flows == ((0, 0, 10), (1, 0, 15), (1, 1, 5), (2, 2, 30))
    assert design.loads.tolist() == [25, 5, 30] == design.drawn.sum(axis=0).tolist()
    assert sum(quantity for plant, _, quantity in design.inbound if plant == 0) == 25


@ENGINES
def test_flows_keep_to_a_cap_exactly(engine):
    network = BASE.replace(split=True, shortage_cost=0.5, limits={"unserved_share": 0.75})
    design = sf.solve(network, engine=engine).design
    assert (design.flows, design.unserved.tolist()) == (((2, 2, 15),), [10, 20, 15])


def test_any_design_has_flows():
    design = sf.evaluate(BASE, [0, 0, 2])
    assert (design.flows, design.inbound) == (((0, 0, 10), (1, 0, 20), (2, 2, 30)), ())
    assert design.flows[1].quantity == 20


def test_the_parts_of_cost_add_up():
    network = BASE.replace(plants=MILLS, shortage_cost=[None, 2, None], closing_cost=3, handling_cost=0.5)
    design = sf.evaluate(network, {"C0": "DC0", "C1": None, "C2": "DC2"})
    parts = {name: design.measures()[f"{name}_cost"] for name in ("fixed", "transport", "handling", "inbound")}
    assert parts == {"fixed": 10, "transport": 40, "handling": 20, "inbound": 130}
    assert (design.measures()["shortage_cost"], design.measures()["closing_cost"], design.cost) == (40, 3, 243)
    assert design.value("unserved_share") == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("rule", "given", "violation"),
    [
        ({"min_load": 31}, {"assignment": [0, 0, 0], "open_sites": [0, 1]}, "min_load: site 'DC1' serves 0"),
        ({"exclusive_group": ["a", "b", "a"]}, {"assignment": [0, 0, 2]}, "exclusive_group: sites 'DC0', 'DC2'"),
        ({"resources": CUBE}, {"assignment": [0, 0, 2]}, "resources: site 'DC0' serves 10 of cube"),
        ({"shortage_cost": [1, None, 1]}, {"assignment": [0, -1, 2]}, "demand: customer 'C1' must be served"),
        ({"split": True}, {"flows": [(0, 0, 10), (1, 0, 19), (2, 2, 30)]}, "gets 19 of its 20"),
        ({}, {"flows": [(0, 0, 10), (1, 0, 15), (1, 2, 5), (2, 2, 30)]}, "split: customer 'C1'"),
        ({"plants": MILLS}, {"assignment": [0, 0, 0], "inbound": [("N", 0, 60)]}, "plant 'N' sends 60"),
        ({"plants": MILLS}, {"assignment": [0, 0, 0], "inbound": [("S", 0, 50)]}, "serves 60, but receives 50"),
        ({"plants": sf.Plants(supply=[59])}, {"assignment": [0, 0, 0]}, "serves 60, but receives 59"),
    ],
)
def test_a_broken_rule_is_named(rule, given, violation):
    (found,) = sf.evaluate(BASE.replace(**rule), **given).violations
    assert violation in found


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ({"capacity": 25}, "exceeds every capacity.*--split"),
        ({"capacity": 15, "split": True}, "hold 45 against a total demand of 60"),
        ({"capacity": 15, "split": True, "shortage_cost": [1, None, None]}, "demand of 50 that must be served"),
        ({"plants": sf.Plants(supply=[20, 30])}, "plants supply 50 in all, against a total demand of 60"),
        (
            {
                "plants": sf.Plants(allowed=[[1, 1, 0]]),
                "max_distance": 1.5,
                "demand": [1, 0, 1],
                "shortage_cost": [None, 1, None],
            },
            "'C2'.*no plant",
        ),
        ({"min_load": 35, "capacity": 40}, "min_load of the 2 sites .* 70, against a total demand of 60"),
        ({"min_load": 25, "status": ["open"] * 3}, "min_load of the sites that must open"),
        ({"exclusive_group": ["a"] * 3, "status": ["open", "candidate", "open"]}, "group 'a'.* 2 have status open"),
        ({"exclusive_group": ["a"] * 3, "capacity": 50}, "one site of each exclusive_group.* 50 against"),
        ({"resources": {"cube": sf.Resource(demand=7, capacity=6)}}, "needs 7 of cube"),
        ({"resources": CUBE, "max_open": 1}, "at most 6 of cube"),
        ({"resources": {"cube": sf.Resource(4, [6, 6, 1])}, "min_load": 1}, "none that also meets resources"),
        ({"resources": CUBE, "min_load": [45, 45, 15], "closing_cost": 1}, "min_load and resources together"),
        ({"split": True, "capacity": [10, 25, 99], "max_distance": 3}, None),
        ({"split": True, "capacity": [10, 15, 99], "max_distance": 3}, "more than the sites that may serve them hold"),
    ],
)
def test_infeasibility_is_explained(rule, cause):
    if cause is None:
        assert sf.solve(BASE.replace(**rule)).design.feasible
        return
    with pytest.raises(sf.InfeasibleError, match=cause):
        sf.solve(BASE.replace(**rule))


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ({"min_load": [0, 50, 0], "capacity": 40}, "min_load of site 'DC1' is 50, above its capacity of 40"),
        ({"shortage_cost": [1, -1, 1]}, "shortage_cost of customer 'C1' is -1"),
        ({"split": "yes"}, "split must be true or false"),
        ({"exclusive_group": "abc"}, "one word for each of the 3 sites"),
        ({"resources": {"cube": sf.Resource([1, 2], 3)}}, "demand_cube has shape"),
        ({"resources": {"cube": (1, 2)}}, "must be an sf.Resource"),
        ({"plants": sf.Plants(supply=[5, -1])}, "supply of plant 'P1' is -1"),
        ({"plants": sf.Plants(distance=[[1, 2]], cost_rate=1, emission_rate=1)}, r"needs \(1, 3\) \(plants × sites\)"),
        ({"plants": sf.Plants(distance=[[1, 2, 3]], cost_rate=1)}, "inbound_emission_rate is missing"),
        ({"plants": sf.Plants(supply=[5], cost_rate=1)}, "inbound_cost_rate needs distances"),
        ({"plants": sf.Plants()}, "at least one plant"),
    ],
)
def test_bad_input_is_named(rule, cause):
    with pytest.raises(sf.InputError, match=cause):
        BASE.replace(**rule)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({}, "either an assignment, or flows"),
        ({"flows": [(0, 0, 11)]}, "more than its demand of 10"),
        ({"flows": [(0, 0)]}, "rows of customer, site and quantity"),
        ({"flows": [(0, 0, -1)]}, "row 1 of flows is -1"),
        ({"assignment": [0, 0, -1]}, "site index -1"),
        ({"assignment": [0, 0, 0], "inbound": [("W", 0, 1)]}, "'W'.* id of a plant"),
    ],
)
def test_a_bad_design_is_named(given, cause):
    with pytest.raises(sf.InputError, match=cause):
        sf.evaluate(BASE.replace(split=True, plants=MILLS), **given)


@pytest.mark.parametrize(
    "rule",
    [
        {"split": True},
        {"min_load": 1},
        {"exclusive_group": ["a", "a", None]},
        {"closing_cost": 1},
        {"shortage_cost": 9},
        {"resources": CUBE},
        {"plants": MILLS},
        {"limits": {"sites_open": 2}},
    ],
)
@pytest.mark.parametrize("method", ["open_all", "greedy_nearest", "cost_fptas", "pareto_fptas", "weight_sweep"])
def test_the_papers_methods_refuse_it_by_name(rule, method):
    with pytest.raises(sf.InputError, match=f"{next(iter(rule))}|sites_open"):
        getattr(sf.paper, method)(BASE.replace(**rule))


def test_inbound_distances_follow_positions():
    plants = sf.Plants(xy=[[0, 4]], cost_rate=1, emission_rate=0)
    network = sf.Instance.from_coordinates([[0, 0]], [[3, 0]], demand=1, cost_rate=1, emission_rate=0, plants=plants)
    assert np.array_equal(network.plants.distance, [[5]])
    assert np.array_equal(network.replace(circuity=2).plants.distance, [[10]])
