"""The paper's results and its errors, by computation."""

import itertools

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.paper import ilp
from scnd_fast.paper.reproduction import greedy_trap
from tests.paper import reference
from tests.support import feasible_points, non_dominated, random_network

PAPER = sf.example("paper")
CHEAPEST = ((0, 2, 3), (1282.8713, 851.1485, 21057.4258))
CLEANEST = ((1, 2, 3), (1291.7383, 830.6953, 21534.7667))
NEAREST = ((0, 2, 4), (1301.5969, 890.6388, 21031.9383))


def summary(design):
    return design.open_sites, tuple(round(value, 4) for value in design.objectives.tolist())


@pytest.mark.parametrize("engine", ["cbc", "highs"])
def test_weight_sweep(engine):
    sweep = sf.paper.weight_sweep(PAPER, engine=engine)
    expected = dict.fromkeys(("Cost-Only", "Cost-Heavy", "Dissat-Heavy"), CHEAPEST) | {"Dissat-Only": NEAREST}
    expected |= dict.fromkeys(("Emission-Only", "Cost+Emit", "Balanced", "Emit-Heavy"), CLEANEST)
    assert {label: summary(solution.design) for label, solution in sweep.items()} == expected
    for solution in sweep.values():
        assert solution.scale == pytest.approx((9931.476, 4514.590, 191229.524), abs=5e-4)
        assert (solution.status, solution.eps, solution.statistics["runs"]) == ("proven", 0, 1)


def test_heuristics():
    assert summary(sf.paper.cost_fptas(PAPER)) == NEAREST
    assert summary(sf.paper.emission_fptas(PAPER)) == ((2, 3, 4), (1395.8726, 888.3490, 23417.4516))
    assert summary(sf.paper.greedy_nearest(PAPER)) == ((1, 2, 3), (1519.6534, 921.8614, 26093.0681))
    everything = sf.paper.open_all(PAPER)
    assert summary(everything) == ((0, 1, 2, 3, 4), (1391.7887, 1098.7155, 20435.7740))
    assert [text.split(":")[0] for text in everything.violations] == ["max_open"]


def test_b3_fills_five_cells_and_keeps_one():
    front = sf.paper.pareto_fptas(PAPER)
    assert [summary(design) for design in front] == [NEAREST]
    assert (front.status, front.eps) == ("heuristic", np.inf)
    assert front.statistics["cells"] == len(reference.grid_cells(PAPER)) == 5


def test_the_front_has_three_points():
    points = non_dominated(feasible_points(PAPER))
    assert points == pytest.approx(np.array([CHEAPEST[1], CLEANEST[1], NEAREST[1]]), abs=5e-5)
    assert [summary(design) for design in sf.pareto_front(PAPER)] == [CHEAPEST, CLEANEST, NEAREST]


def test_the_suggested_normalisers_contradict_the_table():
    scale = sf.paper.open_all(PAPER).objectives
    assert summary(sf.solve(PAPER, ilp.WEIGHTS["Balanced"], scale=scale, engine="highs").design) == CHEAPEST


def test_eps_does_not_change_the_value():
    assert {summary(sf.paper.cost_fptas(PAPER, eps)) for eps in (1e-6, 0.15, 50)} == {NEAREST}


def test_the_schemes_break_their_promise_and_solve_keeps_it():
    trap = greedy_trap()
    optimum = feasible_points(trap).min(axis=0)
    assert sf.paper.cost_fptas(trap).cost > 30 * optimum[0]
    assert sf.paper.emission_fptas(trap).emissions > 30 * optimum[1]
    assert sf.paper.pareto_fptas(trap)[0].cost > 30 * optimum[0]
    assert sf.solve(trap, "cost", eps=0.15).value <= 1.15 * optimum[0]


def test_b1_often_breaks_its_promise_on_the_papers_own_data():
    rng, broken = np.random.default_rng(0), 0
    for _ in range(300):
        network = PAPER.replace(customer_xy=rng.uniform(0, 100, (8, 2)), site_xy=rng.uniform(0, 100, (5, 2)))
        optimum = sf.solve(network, "cost").value
        broken += sf.paper.cost_fptas(network).cost > 1.15 * optimum
        assert sf.solve(network, "cost", eps=0.15).value <= 1.15 * optimum
    assert 15 <= broken <= 55  # about one in nine


def test_greedy_can_fail_where_a_design_exists():
    network = greedy_trap().replace(demand=[1, 2], capacity=[2, 1])
    assert len(feasible_points(network))
    with pytest.raises(sf.NoDesignError, match="may still exist"):
        sf.paper.cost_fptas(network)


@pytest.mark.parametrize("engine", ["cbc", "highs"])
def test_relaxations_worked_by_hand(engine):
    """Three customers and two sites that hold two each. Half of each site serves all; with "× open", 3/4 must."""
    fields = {"demand": 1, "capacity": 2, "fixed_cost": 10, "cost_rate": 1, "emission_rate": 0}
    network = sf.Instance(distance=np.zeros((3, 2)), **fields)
    assert sf.paper.lp_relaxation(network, (1, 0, 0), engine=engine) == pytest.approx(10 / 20)
    assert sf.paper.lp_relaxation(network, (1, 0, 0), engine=engine, strong=True) == pytest.approx(15 / 20)
    assert sf.paper.integrality_gap(network, (1, 0, 0), engine=engine) == pytest.approx(2)
    with pytest.raises(sf.InfeasibleError):
        sf.paper.lp_relaxation(network.replace(capacity=1), engine=engine)


def test_relaxations_agree_between_engines_and_bound_the_optimum():
    for seed in range(30):
        network = random_network(seed, rules=True, rates=True)
        if not len(points := feasible_points(network)):
            continue
        optimum = (points @ ilp.paper_goal(network, ilp.WEIGHTS["Balanced"]).factors).min()
        forms = itertools.product((False, True), ("cbc", "highs"))
        values = [sf.paper.lp_relaxation(network, engine=engine, strong=strong) for strong, engine in forms]
        assert values[::2] == pytest.approx(values[1::2], rel=1e-6)
        assert values[0] <= values[2] * (1 + 1e-6) <= optimum * (1 + 2e-6)
