"""Each network rule, and uncertain demand: the least cost, proven, against HiGHS."""

import functools

import numpy as np
import pytest

import scnd_fast as sf
from bench.harness import answers, general, instances
from tests.campaign import product

pytestmark = pytest.mark.full
LIMIT, PUBLIC_LIMIT = 8, 25
"""Seconds for either solver."""
NOISE = 0.15


@functools.cache
def without_rules():
    network = instances.ladder("200x30-b8")
    return network, sf.solve(network, "cost").design


def split(network, free, random):
    return {"split": True, "capacity": np.floor(network.capacity * 0.75)}


def min_load(network, free, random):
    return {"min_load": np.minimum(np.median(free.loads[free.is_open]), network.capacity)}


def exclusive_group(network, free, random):
    """Groups of two, in which the sites of the best design are paired with each other."""
    places = np.argsort(np.argsort(~free.is_open, kind="stable"))
    return {"exclusive_group": np.array([f"plot {place // 2}" for place in places], object)}


def closing_cost(network, free, random):
    return {"closing_cost": network.fixed_cost * ~free.is_open * (random.random(network.num_sites) < 0.5)}


def shortage_cost(network, free, random):
    per_unit = network.cost_rate * network.distance[np.arange(network.num_customers), free.assignment]
    return {"shortage_cost": np.full(network.num_customers, np.quantile(per_unit, 0.95))}


def resources(network, free, random):
    cube = np.round(network.demand * random.uniform(0.5, 1.5, network.num_customers))
    capacity = np.full(network.num_sites, np.ceil(1.1 * cube.sum() / len(free.open_sites)))
    return {"resources": {"cube": {"demand": cube, "capacity": capacity}}}


def plants(network, free, random):
    distance = np.linalg.norm(random.uniform(0, 100, (3, 1, 2)) - network.site_xy, axis=2)
    supply = np.full(3, np.ceil(0.36 * network.demand.sum()))
    return {"plants": {"distance": distance, "supply": supply, "cost_rate": network.cost_rate / 2, "emission_rate": 0}}


RULES = {
    rule.__name__: rule for rule in (split, min_load, exclusive_group, closing_cost, shortage_cost, resources, plants)
}


@pytest.mark.parametrize("rule", RULES)
def test_rule(duel, goal, patience, rule):
    network, free = without_rules()
    net = general.net_of(network, **RULES[rule](network, free, np.random.default_rng(1)))
    found = duel("Rules on 200x30-b8", f"`{rule}`", net, limit=LIMIT * patience, peer_limit=LIMIT * patience)
    if found.ours.finished:
        without = sf.solve(product.instance({field: net[field] for field in net.keys() - {rule}}), "cost").value
        assert abs(found.ours.value / without - 1) > answers.TOLERANCE, "the rule does not bind"
    goal("rules", found.ratio, **found.verdict)
    goal("each-rule", found.ratio, case=rule, **found.verdict)


@pytest.mark.parametrize(
    ("collection", "file", "row"),
    [*instances.published("orlib-cap", table="split-optima.csv"), *instances.published("orlib-large", "avella")],
)
def test_split_sourcing(duel, goal, patience, collection, file, row):
    net = general.net_of(instances.public(collection, file), split=True)
    published = {"value": float(row.get("split_optimum") or row["value"]), "optimal": True}
    limits = {"limit": PUBLIC_LIMIT * patience, "peer_limit": PUBLIC_LIMIT * patience}
    found = duel(f"{collection}, split", file, net, published=published, **limits)
    goal("split", found.ratio, **found.verdict)


@pytest.mark.parametrize("reassign", [False, True], ids=["held", "reassigned"])
@pytest.mark.parametrize("count", [10, 50])
def test_scenarios(duel, goal, patience, count, reassign):
    network = instances.ladder("100x20-b8")
    factors = np.random.default_rng(1).normal(1, NOISE, (count, network.num_customers)).clip(0)
    net = general.net_of(network, scenarios={"demand": np.round(network.demand * factors), "reassign": reassign})
    case = f"{count} {'reassigned' if reassign else 'held'}"
    found = duel("Scenarios on 100x20-b8", case, net, limit=LIMIT * patience, peer_limit=LIMIT * patience)
    goal("scenarios", found.ratio, **found.verdict)
