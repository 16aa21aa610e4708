"""Mappings, Series and frames are matched by id."""

import numpy as np
import pytest

import scnd_fast as sf

pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("error")

CUSTOMERS, SITES = ["A", "B", "C"], ["N", "S"]
RATES = {"cost_rate": 1, "emission_rate": 0}
KM = pd.DataFrame([[1, 2], [3, 4], [5, 6]], index=CUSTOMERS, columns=SITES)
DEMAND, RENT = pd.Series([30, 20, 10], CUSTOMERS), pd.Series([90, 40], SITES)
IDS = {"customer_ids": CUSTOMERS, "site_ids": SITES}
NETWORK = sf.Instance(distance=KM.to_numpy(), demand=[30, 20, 10], fixed_cost=[90, 40], **IDS, **RATES)


@pytest.mark.parametrize(
    "distance",
    [KM.iloc[::-1, ::-1], KM.T, KM.stack().iloc[::-1], KM.stack().to_dict(), KM.iloc[::-1].to_dict("index")],
    ids=["frame", "turned", "long", "pairs", "nested"],
)
@pytest.mark.parametrize("form", [pd.Series.sort_values, lambda values: values.sort_values().to_dict()])
def test_the_order_of_labelled_values_does_not_count(distance, form):
    assert sf.Instance(distance=distance, demand=form(DEMAND), fixed_cost=form(RENT), **IDS, **RATES) == NETWORK


def test_labels_give_the_ids():
    assert sf.Instance(distance=KM, demand=DEMAND.sort_values(), fixed_cost=RENT.sort_values(), **RATES) == NETWORK
    assert sf.Instance(distance=KM.to_numpy(), demand=DEMAND, fixed_cost=RENT.to_dict(), **RATES) == NETWORK
    with pytest.raises(sf.InputError, match="fixed_cost and capacity have the sites in different orders"):
        sf.Instance(distance=KM.to_numpy(), demand=1, fixed_cost=RENT, capacity=RENT.sort_values(), **RATES)


def test_the_default_ids_are_ids_too():
    network = sf.Instance(distance=[[1, 2]], demand=1, fixed_cost={"DC1": 5, "DC0": 7}, **RATES)
    assert (network.site_ids, network.fixed_cost.tolist()) == (("DC0", "DC1"), [7, 5])


def test_positions_are_matched_too():
    places = pd.DataFrame({"lat": [50, 51, 52], "lon": [8, 9, 7]}, CUSTOMERS)
    network = sf.Instance.from_lat_lon(places[::-1], {"S": (49, 6), "N": (53, 9)}, demand=DEMAND, **IDS, **RATES)
    assert (network.customer_xy[0].tolist(), network.site_xy.tolist()) == ([8, 50], [[9, 53], [6, 49]])
    assert sf.Instance.from_lat_lon(places, [(1, 1)], demand=DEMAND[::-1], **RATES).demand.tolist() == [30, 20, 10]


@pytest.mark.parametrize("ids", [["N", "S", "W"], [1, 2, 3], [2, 0, 1]])
def test_the_columns_of_one_frame_stay_together(ids):
    sites = pd.DataFrame({"id": ids, "rent": [9, 4, 6]})
    for frame in (sites, sites.sort_values("rent"), sites[sites.rent < 9], sites.set_index("id", drop=False)):
        network = sf.Instance(distance=[[1] * len(frame)], demand=1, site_ids=frame.id, fixed_cost=frame.rent, **RATES)
        assert (network.site_ids, network.fixed_cost.tolist()) == (tuple(map(str, frame.id)), frame.rent.tolist())


def test_default_labels_go_by_position_and_numbers_can_be_ids():
    network = NETWORK.replace(site_ids=[1, 0])
    assert network.replace(fixed_cost=pd.Series([5, 6])).fixed_cost.tolist() == [5, 6]
    assert network.replace(fixed_cost=pd.Series([5, 6]).rename_axis("id")).fixed_cost.tolist() == [6, 5]
    assert network.replace(fixed_cost={0: 3}).fixed_cost.tolist() == [90, 3]


def test_in_replace_a_mapping_changes_only_what_it_names():
    changed = NETWORK.replace(
        demand={"B": 1},
        capacity={"S": 70},
        status={"N": "closed"},
        min_load={"S": 2},
        exclusive_group={"S": "plot"},
        shortage_cost={"C": 9},
        allowed={("A", "N"): False},
        distance={"B": {"S": 8}},
        lane_cost={("C", "S"): 11},
    )
    assert changed == NETWORK.replace(
        demand=[30, 1, 10],
        capacity=[None, 70],
        status=["closed", "candidate"],
        min_load=[0, 2],
        exclusive_group=[None, "plot"],
        shortage_cost=[None, None, 9],
        allowed=[[False, True], [True, True], [True, True]],
        distance=[[1, 2], [3, 8], [5, 6]],
        lane_cost=np.ma.masked_equal([[0, 0], [0, 0], [0, 11]], 0),
    )
    assert changed.replace(capacity={"S": None}, lane_cost={("A", "S"): 2}).lane_cost.compressed().tolist() == [2, 11]
    placed = sf.Instance.from_coordinates([(0, 0)], [(3, 4), (1, 0)], demand=1, **RATES)
    assert placed.replace(site_xy={"DC1": (0, 2)}).distance.tolist() == [[5, 2]]


def test_the_parts_of_records_are_matched_too():
    inbound = pd.DataFrame([[1, 2], [3, 4]], index=["P", "Q"], columns=["S", "N"])
    network = NETWORK.replace(
        resources={"cube": sf.Resource(DEMAND[::-1], RENT[::-1])},
        extra={"risk": sf.Terms(fixed=RENT[::-1], lane=KM[::-1])},
        plants=sf.Plants(distance=inbound, supply={"Q": 5, "P": 99}, unit_cost=inbound[::-1], cost_rate=1),
        scenarios=sf.Scenarios(pd.DataFrame({"low": DEMAND, "high": DEMAND * 2})[::-1].T, {"high": 0.2, "low": 0.8}),
    )
    cube, risk, plants, scenarios = network.resources["cube"], network.extra["risk"], network.plants, network.scenarios
    assert (cube.demand.tolist(), cube.capacity.tolist(), risk.fixed.tolist()) == ([30, 20, 10], [90, 40], [90, 40])
    assert risk.lane.tolist() == KM.to_numpy().tolist()
    assert (plants.ids, plants.supply.tolist(), plants.rates("cost").tolist()) == (
        ("P", "Q"),
        [99, 5],
        [[4, 2], [8, 6]],
    )
    assert (scenarios.names, scenarios.probability.tolist()) == (("low", "high"), [0.8, 0.2])
    assert scenarios.demand.tolist() == [[30, 20, 10], [60, 40, 20]]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"fixed_cost": pd.Series([1, 2], ["N", "W"])}, "only in part: there is no site with id 'W'"),
        ({"demand": DEMAND[:2]}, "only in part: customer 'C' is missing"),
        ({"fixed_cost": pd.Series([1, 2, 3], ["N", "S", "N"])}, "site 'N' is repeated"),
        ({"distance": KM.rename(columns={"S": "s"})}, "no site with id 's'"),
        ({"capacity": {"W": 1}}, "capacity names site 'W'"),
        ({"capacity": {"N": -1}}, "capacity of site 'N' is -1"),
        ({"capacity": {"N": [1, 2]}}, "capacity must"),
        ({"distance": {"A": 1}}, "each key of distance must be the id of a customer and that of a site"),
        ({"resources": {"cube": sf.Resource({"A": 1}, 5)}}, "demand_cube has no value for customer 'B'"),
    ],
)
def test_labels_that_do_not_fit_are_refused(changes, cause):
    with pytest.raises(sf.InputError, match=cause):
        NETWORK.replace(**changes)


def test_labels_that_are_no_ids_at_all_go_by_position_with_a_warning():
    with pytest.warns(sf.InputWarning, match="fixed_cost is read by position") as caught:
        assert NETWORK.replace(fixed_cost=pd.Series([1, 2], ["x", "y"])).fixed_cost.tolist() == [1, 2]
    assert [one.filename for one in caught] == [__file__]


def test_an_assignment_may_be_a_series():
    assert sf.evaluate(NETWORK, pd.Series(["S", "N", "N"], ["C", "B", "A"])).assignment.tolist() == [0, 0, 1]


def test_with_sites_opens_those_and_closes_the_rest():
    assert NETWORK.with_sites(["N"]).status == NETWORK.with_sites("N").status == ("open", "closed")
    assert sf.solve(NETWORK.with_sites(["S", "N"])).design.open_site_ids == ("N", "S")
    assert NETWORK.replace(site_ids=[1, 0]).with_sites([0]).status == ("closed", "open")
    with pytest.raises(sf.InputError, match="no site with id 'W'"):
        NETWORK.with_sites(["W"])


def test_a_design_is_scored_on_a_variant_by_id():
    design = sf.evaluate(NETWORK, ["N", "S", "S"])
    other = sf.Instance(distance=KM.assign(W=9).iloc[::-1, ::-1], demand=DEMAND * 2, fixed_cost=1, **RATES)
    moved = sf.evaluate(other, design)
    assert (moved.open_site_ids, moved.cost, moved.feasible) == (("S", "N"), 2 + 60 + 160 + 120, True)
    assert sf.evaluate(NETWORK, design) == design
    fewer = sf.Instance(distance=KM[:2], demand=DEMAND[:2], **RATES)
    assert sf.evaluate(fewer, design).cost == 30 + 80
    assert "customer 'C' must be served" in sf.evaluate(NETWORK, sf.evaluate(fewer, design)).violations[0]
    with pytest.raises(sf.InputError, match="uses site 'S', which this network does not have"):
        sf.evaluate(NETWORK.replace(site_ids=["N", "W"]), design)


def test_its_shares_inbound_flows_and_scenarios_are_carried_over():
    plants = sf.Plants(unit_cost=[[1, 1], [5, 5]], ids=["cheap", "dear"])
    network = NETWORK.replace(split=True, plants=plants)
    flows = [("A", "N", 10), ("A", "S", 20), ("B", "S", 20), ("C", "S", 10)]
    design = sf.evaluate(network, flows=flows, inbound=[("dear", "N", 10), ("dear", "S", 50)])
    assert sf.evaluate(network.replace(fixed_cost=0), design).cost == design.cost - 130
    doubled = sf.evaluate(network.replace(demand={"A": 60}), design)
    assert doubled.loads.tolist() == pytest.approx([20, 70]) and {row.plant for row in doubled.inbound} == {0}
    uncertain = NETWORK.replace(scenarios=sf.Scenarios([[1, 1, 1], [2, 2, 2]]))
    each = sf.evaluate(uncertain, [["N", "N", "N"], ["S", "S", "N"]])
    assert sf.evaluate(uncertain.replace(fixed_cost=0), each).cost == (9 + 22) / 2
    assert sf.evaluate(uncertain, sf.evaluate(NETWORK, ["N", "N", "N"])).cost == 90 + 13.5
