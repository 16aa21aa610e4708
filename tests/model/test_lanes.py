"""Networks that hold their lanes as tables answer as those that hold matrices do, and build none unasked."""

import pickle
import tracemalloc

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.model import lanes
from scnd_fast.model.goal import default_scale
from scnd_fast.model.lanes import LaneTable
from scnd_fast.model.objectives import kinds, objectives_of

MATRICES = ("distance", "allowed", "lane_cost", "lane_emissions", "usable", "lane_terms")


def sample(kind):
    random = np.random.default_rng(5)
    network = sf.generate(customers=9, sites=5, max_open=3, seed=2).replace(service_distance=40)
    some = random.random((9, 5)) < 0.3
    own = {"lane_cost": np.ma.masked_array(random.uniform(0, 90, (9, 5)), ~some)}
    if kind == "planar":
        return network.replace(max_distance=80)
    if kind == "on the globe":
        return network.replace(customer_xy=network.customer_xy / 2, site_xy=network.site_xy / 2, geographic=True)
    if kind == "with exceptions":
        allowed = random.random((9, 5)) < 0.9
        risk = {"risk": sf.Terms(lane=own["lane_cost"] * 2, rate=1)}
        return network.replace(distance=np.where(some, 7.5, network.distance), allowed=allowed, extra=risk, **own)
    allowed = some | (np.arange(5) < 3)
    distance = np.where(allowed, network.distance, np.inf)
    return network.replace(customer_xy=None, site_xy=None, distance=distance, allowed=allowed, **own)


@pytest.fixture(params=["planar", "on the globe", "with exceptions", "listed"])
def pair(request, tmp_path, monkeypatch):
    """One network with matrices, and the same with tables."""
    plain = sample(request.param)
    sf.save(plain, tmp_path / "plain.json")
    for module in (lanes, kinds):
        monkeypatch.setattr(module, "MATRIX_UP_TO", 0)
    monkeypatch.setattr(lanes, "_BLOCK", 10)
    tabled = sf.load(tmp_path / "plain.json")
    assert isinstance(tabled.lanes.distance, LaneTable)
    return plain, tabled


def assert_same(left, right):
    assert np.shape(left) == np.shape(right)
    np.testing.assert_array_equal(np.ma.filled(left, -1), np.ma.filled(right, -1))


def test_the_released_attributes_are_built_on_demand(pair):
    plain, tabled = pair
    for name in MATRICES:
        assert_same(getattr(tabled, name), getattr(plain, name))
    assert not tabled.distance.flags.writeable
    assert tabled == plain


@pytest.mark.parametrize(
    "index",
    [
        (2, 3),
        -1,
        np.s_[2:7],
        np.s_[:, 1],
        np.s_[3, :],
        np.s_[1:4, 2:],
        np.s_[:, np.array([True, False, True, True, False])],
        np.s_[np.array([4, 0]), :],
        (np.array([0, 8, 8]), np.array([4, 0, -1])),
        (np.arange(9)[:, None], np.array([1, 3])),
        (4, np.array([0, 2])),
    ],
    ids=str,
)
def test_a_table_is_indexed_as_a_matrix(pair, index):
    plain, tabled = pair
    assert_same(tabled.lanes.distance[index], plain.distance[index])
    if plain.lane_cost is not None:
        assert_same(tabled.lanes.lane_cost[index], plain.lane_cost[index])


def test_scoring_saving_and_copying_build_no_matrix(pair, tmp_path, monkeypatch):
    plain, tabled = pair
    assignment, names = np.arange(9) % 3, [name for name in objectives_of(plain) if name != "backup_distance"]
    expected, scale = sf.evaluate(plain, assignment), default_scale(plain, names)
    monkeypatch.setattr(LaneTable, "matrix", None)
    design = sf.evaluate(tabled, assignment)
    assert [design.value(name) for name in objectives_of(plain)] == [expected.value(n) for n in objectives_of(plain)]
    assert (design.violations, design.measures()) == (expected.violations, expected.measures())
    np.testing.assert_array_equal(default_scale(tabled, names), scale)
    sf.save(tabled, tmp_path / "tabled.json")
    assert (tmp_path / "tabled.json").read_text() == (tmp_path / "plain.json").read_text()
    assert pickle.loads(pickle.dumps(tabled)) == tabled == tabled.replace() != tabled.replace(max_open=2)


def test_distances_follow_the_positions(pair):
    plain, tabled = pair
    assert_same(tabled.replace(circuity=1.5).distance, plain.replace(circuity=1.5).distance)
    assert (tabled.replace(circuity=1.5).lanes.distance.shape, tabled == plain) == ((9, 5), True)


def test_an_allowed_lane_needs_a_distance():
    table = LaneTable.listed((2, 2), (np.array([0, 1]), np.array([0, 1])), np.array([3.0, 4.0]), np.inf)
    with pytest.raises(sf.InputError, match="distance of customer 'C0', site 'DC1' is inf"):
        sf.Instance(distance=table, demand=1, cost_rate=1, emission_rate=0)


def test_memory_follows_the_positions():
    tracemalloc.start()
    network = sf.generate(customers=20_000, sites=3000, max_open=10, seed=1)
    design = sf.evaluate(network, np.arange(20_000) % 10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert design.dissatisfaction > 0
    assert peak < 3 * network.allowed.size  # a matrix of distances alone has 8 bytes for each lane


def test_methods_that_need_matrices_refuse_a_large_network():
    network = sf.generate(customers=20_000, sites=3000, max_open=10, seed=1)
    for call in (lambda: sf.solve(network, engine="highs"), lambda: sf.solve(network, "longest_distance")):
        with pytest.raises(sf.InputError, match="past the limit of 50,000,000 lanes for"):
            call()
    with pytest.raises(sf.InputError, match="past the limit of 250,000,000 lanes"):
        sf.generate(customers=1_000_000, sites=1000)


@pytest.mark.parametrize("geographic", [False, True])
def test_the_default_scale_of_a_large_network_is_that_of_its_matrix(geographic):
    rng = np.random.default_rng(0)
    places = {"customer_xy": rng.uniform(40, 60, (4100, 2)), "site_xy": rng.uniform(40, 60, (500, 2))}
    network = sf.Instance(**places, geographic=geographic, demand=2, cost_rate=3, emission_rate=1)
    typical = network.objective("cost").typical(network)
    assert "distance" not in vars(network)
    assert typical == pytest.approx(6 * network.distance.min(axis=1).sum(), rel=1e-12)
