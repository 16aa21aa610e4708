import pickle

import numpy as np
import pytest

import scnd_fast as sf
from tests.io.samples import full_network

FIELDS = {"distance": [[1, 2], [3, 4], [5, 6]], "demand": [1, 2, 3], "cost_rate": 2, "emission_rate": 3}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"demand": [1, np.nan, 3]}, "demand of customer 'C1' is nan"),
        ({"demand": [1, 2, -3]}, "demand of customer 'C2' is -3; it must not be negative"),
        ({"demand": [1, 2]}, r"demand has shape \(2,\)"),
        ({"demand": ["a", "b", "c"]}, "real numbers"),
        ({"demand": np.ma.masked_equal([1, 2, 3], 2)}, "customer 'C1' is nan"),
        ({"distance": [[1, 2], [3], [5, 6]]}, "rectangular"),
        ({"distance": [1, 2, 3]}, "a row per customer"),
        ({"distance": np.empty((0, 2))}, "needs a customer and a site"),
        ({"distance": [[1, 2], [3, np.inf], [5, 6]]}, "customer 'C1', site 'DC1' is inf"),
        ({"distance": None}, "needs `distance`, or positions"),
        ({"capacity": [1, np.nan]}, "capacity of site 'DC1'"),
        ({"fixed_cost": [1, np.inf]}, "fixed_cost of site 'DC1'"),
        ({"lane_cost": [[1, 2]]}, "lane_cost has shape"),
        ({"cost_rate": None}, "cost_rate is missing"),
        ({"emission_rate": "0.02"}, "must be a number"),
        ({"max_open": 0}, "at least 1"),
        ({"max_open": 1.5}, "whole number"),
        ({"max_open": True}, "whole number"),
        ({"max_distance": -1}, "negative"),
        ({"status": ["open", "shut"]}, "status of site 'DC1'"),
        ({"allowed": [[1, 2]] * 3}, "True or False"),
        ({"limits": {"co2": 1}}, "an objective in limits"),
        ({"site_ids": [1, "1"]}, "'1' is repeated"),
        ({"customer_ids": ["a", "", "c"]}, "customer number 2 is empty"),
        ({"customer_xy": [[0, 0]] * 3}, "both customers and sites"),
        ({"customer_xy": [[0, 91]] * 3, "site_xy": [[0, 0]] * 2, "geographic": True}, "latitude of customer"),
        ({"circuity": 0}, "positive"),
    ],
)
def test_bad_fields_are_named(changes, cause):
    with pytest.raises(sf.InputError, match=cause):
        sf.Instance(**FIELDS | changes)


def test_an_instance_cannot_be_changed():
    demand = np.array([1.0, 2, 3])
    network = sf.Instance(**FIELDS | {"demand": demand})
    demand[0] = 9
    assert network.demand[0] == 1
    with pytest.raises(AttributeError, match="replace"):
        network.max_open = 1
    for array in (network.demand, network.distance, network.usable, network.lane_terms, full_network().lane_cost):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_copies_are_equal_until_changed():
    network = full_network()
    assert pickle.loads(pickle.dumps(network)) == network.replace() == network
    assert hash(network.replace()) == hash(network)
    assert network.replace(lane_cost=network.lane_cost.filled(0)) != network


def test_distances_follow_positions_but_overrides_stay():
    assert full_network().replace(circuity=1).distance[:2].tolist() == [[5, 0], [4, 9.25]]


def test_great_circles():
    places = [(0, 0), (0, 179.5)], [(90, 0), (0, 180), (0, -179.5)]
    network = sf.Instance.from_lat_lon(*places, demand=1, circuity=2, cost_rate=0, emission_rate=0)
    degree = 2 * np.pi * 6371.0088 / 360
    assert network.distance == pytest.approx(2 * degree * np.array([[90, 180, 179.5], [90, 0.5, 1]]))


def test_size_is_checked_before_distances_are_computed():
    with pytest.raises(sf.InputError, match="past the limit"):
        sf.Instance.from_coordinates(np.zeros((10**5, 2)), np.zeros((10**5, 2)), demand=1)
