"""A valid network that is probably not the one meant gets a warning, at the caller's line."""

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.model import lanes

pytestmark = pytest.mark.filterwarnings("error")

PLACES = [(52.5, 13.4), (48.1, 11.6), (53.6, 10.0)]
NETWORK = sf.Instance.from_lat_lon(PLACES, PLACES[:2], demand=[1, 2, 3], cost_rate=1, emission_rate=0)
PRICED = NETWORK.replace(lane_cost=np.ones((3, 2)), cost_rate=0)


def plants(**positions):
    return sf.Plants(**positions, cost_rate=1)


def test_a_plant_stands_on_its_site():
    network = NETWORK.replace(plants=plants(lat_lon=PLACES[:1]))
    assert network.plants.distance[0, 0] == 0 and network == NETWORK.replace(plants=plants(xy=[PLACES[0][::-1]]))
    assert len(NETWORK.replace(plants=plants(lat_lon=[PLACES[0], (31.2, 121.5)])).plants) == 2


def test_lat_lon_needs_a_globe_and_no_xy():
    for network, more in ((NETWORK, {"xy": PLACES[:1]}), (NETWORK.replace(geographic=False), {})):
        with pytest.raises(sf.InputError, match="lat_lon takes the place of xy"):
            network.replace(plants=plants(lat_lon=PLACES[:1], **more))


@pytest.mark.parametrize(
    ("network", "changes", "doubt"),
    [
        (NETWORK, {"plants": plants(xy=PLACES[:1])}, "'P0' lies 5,.* km from the nearest site, as if lat and lon were"),
        (NETWORK, {"plants": plants(lat_lon=[(40, -100)])}, "no plant is nearer"),
        (NETWORK, {"distance_unit": "Miles"}, "only a label.*\n.*give --miles"),
        (NETWORK, {"distance_unit": "km", "miles": True}, "are in miles"),
        (PRICED, {"cost_rate": 2}, "cost_rate has no effect, as every lane has its own cost"),
        (NETWORK, {"emission_rate": 2, "lane_unit_emissions": np.ones((3, 2))}, "emission_rate has no effect"),
        (NETWORK, {"circuity": 1.3, "distance": np.ones((3, 2))}, "circuity has no effect"),
        (NETWORK, {"miles": True, "geographic": False}, "miles has no effect"),
    ],
)
def test_a_doubt_is_raised_once(network, changes, doubt):
    with pytest.warns(sf.InputWarning, match=doubt) as caught:
        network.replace(**changes).replace(max_open=1)
    assert [one.filename for one in caught] == [__file__]


def test_also_by_a_new_network_by_a_file_and_by_a_sweep(tmp_path):
    with pytest.warns(sf.InputWarning, match="swapped"):
        sf.Instance.from_lat_lon(PLACES, PLACES, demand=1, cost_rate=1, emission_rate=0, plants=plants(xy=PLACES))
    for form in ("network.json", "tables"):
        sf.save(PRICED, tmp_path / form)
        with pytest.warns(sf.InputWarning, match="cost_rate has no effect"):
            sf.load(tmp_path / form, cost_rate=3)
        with pytest.warns(sf.InputWarning, match="only a label"):
            sf.save(NETWORK.replace(distance_unit="mi"), tmp_path / form)
        with pytest.warns(sf.InputWarning, match="only a label"):
            sf.load(tmp_path / form)
    with pytest.warns(sf.InputWarning, match="cost_rate has no effect") as caught:
        sf.sweep(PRICED, vary={"cost_rate": [0, 1, 2]}, workers=1)
    assert len(caught) == 1


def test_what_has_an_effect_is_not_in_doubt():
    some = np.ma.masked_equal([[1, 0], [1, 1], [1, 1]], 0)
    assert NETWORK.replace(lane_cost=some, cost_rate=2, circuity=1.2).cost_rate == 2
    assert NETWORK.replace(circuity=0.62, distance_unit="miles").distance_unit == "miles"


@pytest.mark.parametrize("listed", [False, True], ids=["matrices", "lists"])
@pytest.mark.parametrize("form", ["network.json", "tables"])
def test_miles(form, listed, tmp_path, monkeypatch):
    monkeypatch.setattr(lanes, "MATRIX_UP_TO", 0 if listed else 100)
    in_km = sf.Instance.from_lat_lon(
        PLACES, PLACES[:2], demand=1, cost_rate=1, emission_rate=0, plants=plants(lat_lon=PLACES[2:]), circuity=1.2
    )
    network = in_km.replace(miles=True)
    np.testing.assert_allclose(network.distance * 1.609344, in_km.distance)
    np.testing.assert_allclose(network.plants.distance * 1.609344, in_km.plants.distance)
    sf.save(network, tmp_path / form)
    assert sf.load(tmp_path / form) == network and sf.load(tmp_path / form, miles=False) == in_km
    assert "miles" in str(sf.evaluate(network, [0, 1, 0]))


def test_the_search_for_large_networks_measures_in_miles_too():
    places = np.random.default_rng(0).uniform(40, 50, (20_000, 2))
    in_km = sf.Instance.from_lat_lon(places, places[:400], demand=1, max_open=3, cost_rate=1, emission_rate=0)
    km, miles = (sf.solve(network, eps=0.2) for network in (in_km, in_km.replace(miles=True)))
    assert miles.lower_bound * 1.609344 <= km.value and km.lower_bound <= miles.value * 1.609344
    assert miles.lower_bound < miles.value <= 1.2 * miles.lower_bound
