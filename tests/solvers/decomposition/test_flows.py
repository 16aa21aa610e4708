"""Split sourcing, plants, shortage, closing costs and groups in the native engine."""

import csv

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.solvers import plan
from scnd_fast.solvers.decomposition.loads import solver
from scnd_fast.solvers.statement import state
from tests.support import shared

COST = [{"cost": 1.0}]


@pytest.fixture(autouse=True)
def _without_the_race(monkeypatch):
    monkeypatch.setattr(plan, "RACE_LANES", 0)


def network_with(rules, seed, customers=12, sites=11):
    rng = np.random.default_rng(seed)
    demand = rng.integers(1, 20, customers) / 10
    fields = {
        "split": True,
        "plants": sf.Plants(
            distance=rng.uniform(0, 30, (2, sites)), supply=0.55 * demand.sum(), cost_rate=0.5, emission_rate=0.2
        ),
        "shortage_cost": np.where(rng.random(customers) < 0.5, rng.uniform(5, 30, customers), np.inf),
        "min_load": 0.2 * demand.sum(),
        "scenarios": sf.Scenarios(
            demand * np.random.default_rng(seed).uniform(0.7, 1.05, (3, customers)), reassign="held" not in rules
        ),
        "closing_cost": rng.uniform(0, 12, sites),
        "exclusive_group": [f"plot {site // 2}" for site in range(sites)],
    }
    return sf.Instance(
        distance=rng.uniform(0, 30, (customers, sites)),
        demand=demand,
        capacity=(demand.sum() * rng.uniform(0.25, 0.5, sites)).round(1),
        fixed_cost=rng.uniform(5, 20, sites),
        fixed_emissions=rng.uniform(0, 5, sites),
        handling_emissions=rng.uniform(0, 2, sites),
        cost_rate=1,
        emission_rate=0.1,
        **{rule: fields[rule] for rule in rules.replace("held", "scenarios").split()},
    )


def assert_native(result):
    assert result.status == "proven" and not result.statistics.get("strategy_highs")


@pytest.mark.parametrize(
    "rules",
    [
        "split",
        "plants",
        "split min_load",
        "plants min_load scenarios",
        "split plants held",
        "split scenarios shortage_cost",
        "split plants shortage_cost",
        "plants closing_cost exclusive_group",
        "shortage_cost",
    ],
)
def test_the_least_cost_under_a_cap_is_that_of_highs(rules):
    network = network_with(rules, 1)
    ends = [sf.solve(network, name).design.emissions for name in ("cost", "emissions")]
    network = network.replace(limits={"emissions": sum(ends) / 2})
    best = sf.solve(network, "cost")
    assert_native(best)
    assert best.design.feasible
    assert best.value == pytest.approx(sf.solve(network, "cost", engine="highs").value, rel=1e-8)


def test_highs_decides_a_set_on_which_branching_gives_up(monkeypatch):
    network = network_with("plants", 2)
    expected = sf.solve(network, "cost").design
    monkeypatch.setattr(solver, "_DIVE_NODES", -100)
    monkeypatch.setattr(solver.BranchAndCut, "grow_tree", lambda *arguments: False)
    monkeypatch.setitem(plan.HIGHS_FROM, "loads", 0)
    best = sf.solve(network.replace(status=np.where(expected.is_open, "open", "closed").tolist()), "cost")
    assert best.status == "proven" and best.statistics["highs_assignments"] and best.design.feasible
    assert best.value == pytest.approx(expected.cost, rel=1e-9)


@pytest.mark.parametrize("sites", [2, 30], ids=["scanned", "one box"])
def test_a_tie_between_sets_goes_to_the_cleaner_one_without_negligible_flows(sites):
    distance = np.tile(np.array([[1.0], [2.0], [4.0]]), sites)
    emissions = np.arange(sites)[::-1] + 1.0
    network = sf.Instance(
        distance=distance, demand=[0.1, 0.2, 0.7], capacity=0.6, fixed_cost=5, fixed_emissions=emissions,
        handling_emissions=emissions, cost_rate=1, emission_rate=0, max_open=2, split=True,
    )  # fmt: skip
    design = sf.solve(network, "cost").design
    assert design.open_sites == (sites - 2, sites - 1) and design.loads[-2:] == pytest.approx([0.4, 0.6], rel=1e-14)
    assert all(flow.quantity == round(flow.quantity, 1) for flow in design.flows)


def test_a_cap_of_zero_lets_nothing_through():
    network = network_with("split shortage_cost", 3).replace(shortage_cost=0.01, limits={"unserved_share": 0})
    best = sf.solve(network, "cost")
    assert_native(best)
    assert best.value == pytest.approx(sf.solve(network_with("split", 3), "cost").value, rel=1e-12)


def test_the_ends_of_a_continuum_are_exact():
    network = network_with("split shortage_cost", 3).replace(shortage_cost=20.0)
    front = sf.pareto_front(network, objectives=["unserved_share", "dissatisfaction"], eps=0.1, threads=1)
    shares = sorted(design.value("unserved_share") for design in front)
    assert_native(front)
    assert shares[0] == 0 and shares[1] > 1e-6 and min(design.dissatisfaction for design in front) == 0


def test_a_cap_on_a_cost_that_is_nearly_all_fixed_keeps_its_tolerance():
    network = sf.Instance(
        distance=[[1, 2]], demand=1, fixed_cost=1e9, handling_emissions=[1, 0], cost_rate=1, emission_rate=0,
        min_open=2, split=True, limits={"cost": 2e9 + 1},
    )  # fmt: skip
    assert sf.evaluate(network, [1], [0, 1]).feasible
    assert sf.solve(network, "emissions").value == 0


def test_a_set_whose_customers_all_sit_at_its_sites_can_still_overflow():
    """Its nearest-site total is 0, so all boxes are equally deep, and proving one empty says nothing of the others."""
    rng = np.random.default_rng(0)
    for _ in range(10):
        distance = rng.integers(0, 3, (4, 7)) * rng.uniform(1, 9, (4, 7))
        fields = {name: rng.uniform(1, 9, 7) for name in ("fixed_cost", "fixed_emissions", "capacity")}
        network = sf.Instance(distance=distance, demand=3, cost_rate=0, emission_rate=0.1, split=True, **fields)
        points = np.array([design.objectives for design in sf.pareto_front(network)])
        for members in rng.random((10, 7)) < 0.6:
            if network.capacity @ members >= 12:
                fixed = network.replace(status=np.where(members, "open", "closed").tolist())
                assert (points <= sf.solve(fixed, "emissions").design.objectives * (1 + 1e-9)).all(axis=1).any()


def test_closing_costs_that_would_drown_the_rest_go_to_highs():
    network = network_with("closing_cost", 0)
    ruinous = network.replace(closing_cost=1e12)
    networks = network, ruinous, ruinous.replace(status=["open"] * network.num_sites)
    assert [plan.plan_for(state(one, COST), 0.0, np.inf).engines[0] == "milp" for one in networks] == [
        False,
        True,
        False,
    ]


def test_the_epsilon_constraint_method_keeps_a_design_that_it_makes_by_closing_an_idle_site():
    for seed in range(12):
        network = network_with("shortage_cost", seed, customers=5, sites=6).replace(max_open=4, capacity=2.5)
        names = ["cost", "emissions", "dissatisfaction"]
        swept = sf.pareto_front(network, objectives=[*names, "backup_distance"], threads=1)
        points = np.array([design.objectives for design in swept])
        for design in sf.pareto_front(network, objectives=names, threads=1):
            assert (points <= design.objectives * (1 + 1e-9)).all(axis=1).any()


@pytest.mark.parametrize(
    ("folder", "table", "column", "layout"),
    [("orlib-cap", "split-optima.csv", "value", "orlib"), ("orlib-large", "optima.csv", "split_optimum", "holmberg")],
)
def test_published_split_optima(folder, table, column, layout):
    with shared("public", folder, table).open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        best = sf.solve(sf.load(shared("public", folder, row["file"]), format=layout).replace(split=True), "cost")
        assert_native(best)
        assert best.design.feasible and best.value == pytest.approx(float(row[column]), abs=0.002)
