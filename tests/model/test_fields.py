import pickle

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.io.instance_json import instance_from_dict, instance_to_dict

PLAIN = sf.Instance(distance=[[1, 2], [3, 4], [5, 6]], demand=[1, 2, 3], cost_rate=2, emission_rate=3)
PRICES = np.ma.masked_invalid([[4, 9], [np.nan, 2], [5, 7]])
PRICED = sf.Instance(lane_cost=PRICES, allowed=~PRICES.mask, demand=[1, 2, 3], fixed_cost=[10, 20])
RISK = sf.Terms(fixed=[1, 2], handling=0.5, lane=PRICES, rate=0.25)


@pytest.mark.parametrize(
    ("network", "version"),
    [
        (PLAIN, 1),
        (PLAIN.replace(limits={"cost": 5}, max_distance=9, service_distance=None, extra={}), 1),
        (PLAIN.replace(limits={"sites_open": 1}), 2),
        (PLAIN.replace(service_distance=0), 2),
        (PLAIN.replace(extra={"risk": RISK, "nothing": sf.Terms()}, limits={"risk": 7}), 2),
        (PRICED, 2),
    ],
)
def test_only_what_is_new_raises_the_format_version(network, version):
    data = instance_to_dict(network)
    assert data["version"] == version
    assert instance_from_dict(data) == network == pickle.loads(pickle.dumps(network))
    assert network != network.replace(extra={"risk": sf.Terms(fixed=3)})


def test_without_distances_nothing_is_invented():
    design = sf.evaluate(PRICED, [0, 1, 0])
    assert (design.cost, design.emissions) == (41, 0) and np.isnan(design.dissatisfaction) and design.feasible
    assert not [name for name in design.measures() if "distance" in name]
    with pytest.raises(sf.InputError, match="dissatisfaction needs distances"):
        design.value("dissatisfaction")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"max_distance": 5}, "max_distance needs distances"),
        ({"limits": {"longest_distance": 5}}, "longest_distance needs distances"),
        ({"emission_rate": 0.1}, "emission_rate needs distances"),
        ({"allowed": None, "cost_rate": None}, "cost_rate needs distances.* customer 'C1', site 'DC0'"),
        ({"extra": {"risk": sf.Terms(rate=1)}}, "risk_rate needs distances"),
    ],
)
def test_what_needs_distances_is_refused_by_name(changes, cause):
    with pytest.raises(sf.InputError, match=cause):
        PRICED.replace(**changes)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"extra": {"risk": sf.Terms(fixed=[1, -2])}}, "fixed_risk of site 'DC1' is -2; it must not be negative"),
        ({"extra": {"risk": sf.Terms(rate=-1)}}, "risk_rate is -1"),
        ({"extra": {"risk": sf.Terms(lane=[1, 2])}}, "risk has shape"),
        ({"extra": {"risk": {"fixed": 1}}}, "must be an sf.Terms"),
        ({"extra": {"Cost": RISK}}, "cannot be called 'Cost'"),
        ({"extra": {"emission": RISK}}, "'emission_rate' is taken"),
        ({"extra": {"=1+1": RISK}}, "a name is letters"),
        ({"limits": {"risk": 1}}, "an objective in limits is 'risk'"),
        ({"limits": {"demand_share_beyond": 0.2}}, "needs a service_distance"),
    ],
)
def test_bad_objectives_are_named(changes, cause):
    with pytest.raises(sf.InputError, match=cause):
        PLAIN.replace(**changes)


def test_an_unknown_or_missing_argument_is_a_type_error():
    with pytest.raises(TypeError, match="max_opn"):
        sf.Instance(distance=[[1]], demand=1, max_opn=1)
    with pytest.raises(TypeError, match="demand"):
        sf.Instance(distance=[[1]])
