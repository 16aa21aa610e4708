"""The rules of the manual, which live outside the package, on cases with known answers."""

import csv
from pathlib import Path

import numpy as np
import pytest

import scnd_fast as sf
from tests.test_docs import ROOT, examples

FOLDER = Path(__file__).with_name("own")
NETWORK = sf.generate(customers=15, sites=9, max_open=4, seed=1)
engines = pytest.mark.parametrize("engine", ["native", "highs", "cbc"])


@pytest.fixture(scope="module")
def manual():
    names = {}
    for _, code in examples(ROOT / "docs" / "own-rules.md"):
        exec(code, names)
    return names


def case(name):
    def column(table, heading):
        with (FOLDER / name / f"{table}.csv").open() as file:
            return np.array([float(row[heading]) for row in csv.DictReader(file)])

    prices = column("lanes", "unit_cost").reshape(6, 4)
    fields = {"demand": column("customers", "demand"), "fixed_cost": column("sites", "fixed_cost")}
    return sf.Instance(distance=prices, cost_rate=1, emission_rate=0, split=True, **fields), column


class Stated(sf.Rule):
    def __init__(self, add):
        self.add = add

    def state(self, network, structure):
        self.add(structure)


@engines
def test_bought_capacity_within_a_budget(manual, engine):
    network, column = case("bought-capacity-and-budget")
    own, price, (budget,) = (
        column("sites", "capacity"),
        column("sites", "expansion_cost_per_unit"),
        column("budget", "amount"),
    )
    best = sf.solve(network.replace(own_rules=[manual["BoughtCapacity"](own, price, budget)]), engine=engine)
    assert (best.status, best.value, best.design.violations) == ("proven", pytest.approx(4032, abs=1e-4), ())
    assert engine != "native" or best.route.startswith("decomposition")


@engines
def test_fair_shortage(manual, engine):
    network, column = case("fair-shortage")
    network = network.replace(capacity=column("sites", "capacity"), shortage_cost=column("customers", "shortage_cost"))
    fair = network.replace(own_rules=[manual["FairShortage"](*column("settings", "value"))])
    best = sf.solve(fair, engine=engine)
    assert (best.status, best.value) == ("proven", pytest.approx(7481.11, abs=0.006))
    assert "served shares differ" in sf.evaluate(fair, sf.solve(network).design).violations[0]


@pytest.mark.parametrize(
    ("add", "built_in"),
    [
        (
            lambda structure: structure.limit_load(4, need=1),
            {"resources": {"heads": sf.Resource(demand=1, capacity=4)}},
        ),
        (lambda structure: structure.require_load(NETWORK.demand.sum() / 5), {"min_load": NETWORK.demand.sum() / 5}),
        (lambda structure: structure.ban_lanes(NETWORK.distance > 45), {"max_distance": 45}),
        (
            lambda structure: structure.require_sites([1] * 6 + [0] * 3, at_most=1),
            {"exclusive_group": ["a"] * 6 + [None] * 3},
        ),
    ],
)
def test_a_stated_rule_takes_the_route_of_the_built_in_one(add, built_in):
    own, expected = (sf.pareto_front(NETWORK.replace(**fields)) for fields in ({"own_rules": [Stated(add)]}, built_in))
    assert (
        own.objectives == pytest.approx(expected.objectives)
        and own.route.split(",")[:2] == expected.route.split(",")[:2]
    )
    assert not np.array_equal(own.objectives, sf.pareto_front(NETWORK).objectives)


def test_a_rule_is_blamed_by_its_name(manual):
    with pytest.raises(sf.InfeasibleError, match="MostCustomers") as error:
        sf.solve(NETWORK.replace(own_rules=[manual["MostCustomers"]()]))
    assert error.value.rules == ("MostCustomers",)


def test_a_rule_with_only_violations_is_kept_by_cuts():
    class Apart(sf.Rule):
        def violations(self, design):
            return ["the two share a site"] * bool(design.assignment[0] == design.assignment[1])

    network = sf.Instance(distance=[[1, 5], [1, 3]], demand=1, cost_rate=1, emission_rate=0, own_rules=[Apart()])
    assert sf.solve(network).design.assignment.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ([Stated], "own_rules"),
        ([lambda design: ()], "own_rules"),
        ([Stated(lambda structure: structure.limit_load([1, 2]))], "the rule Stated: most"),
        ([Stated(lambda structure: structure.require_sites([1, 2], at_most=1))], "the rule Stated: factors"),
    ],
)
def test_a_wrong_rule_is_named(rules, message):
    with pytest.raises(sf.InputError, match=message):
        sf.solve(NETWORK.replace(own_rules=rules))


def test_code_is_never_saved_as_if_it_were_data(tmp_path):
    ruled = NETWORK.replace(own_rules=[Stated(lambda structure: structure.limit_load(5, need=1))])
    for path in ("network.json", "network.xlsx", "tables"):
        with pytest.raises(sf.InputError, match="own"):
            sf.save(ruled, tmp_path / path)
    best = sf.solve(ruled)
    with pytest.raises(sf.InputError, match="own"):
        best.save(tmp_path / "result.json")
    assert not list(tmp_path.iterdir()) and best.records()
