"""The rules with several load rows, against brute force, and against HiGHS where cuts and bounds have work to do."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import scnd_fast as sf
from scnd_fast.solvers import plan
from scnd_fast.solvers.decomposition.loads import solver
from scnd_fast.solvers.decomposition.loads.hull import minimax
from scnd_fast.solvers.outcome import Budget
from scnd_fast.solvers.statement import state
from tests.kernels.loaded import RULES, demands_by_case, fitting, loaded_network
from tests.solvers.decomposition.checks import check_against, minimise
from tests.support import non_dominated

FRONT, COST = np.eye(3), [[1, 0, 0]]


def best_points(network):
    """The non-dominated objectives, by all sets and all assignments of each case."""
    points, customers, scenarios = [np.empty((0, 3))], np.arange(network.num_customers), network.scenarios
    per_unit = network.lane_terms / network.demand[:, None]
    for size in range(1, network.max_open + 1):
        for sites in itertools.combinations(range(network.num_sites), size):
            own = network.site_terms[:, sites].sum(axis=1)[None]
            for case, demands in enumerate(cases := demands_by_case(network)):
                mean = network.demand if scenarios is None else scenarios.mean
                weights = scenarios.probability[case] * demands[0] if len(cases) > 1 else mean
                parts = (per_unit[:, customers, fitting(network, sites, demands)] @ weights).T
                own = _best((own[:, None] + _best(parts)).reshape(-1, 3))
            points.append(own)
    return _best(np.vstack(points))


def _best(points):
    return non_dominated(points) if len(points) else points


@pytest.mark.parametrize("rates", [False, True])
@pytest.mark.parametrize("rule", RULES)
def test_fronts_and_optima_are_those_of_brute_force(rule, rates):
    for seed in range(4):
        network = loaded_network(seed, rule, rates=rates, customers=6, scenarios=2)
        points = best_points(network)
        for strategy, rows, eps in [
            ("scan", FRONT, 0.0),
            ("boxes", FRONT, 0.02),
            ("scan", COST, 0),
            ("boxes", COST, 0),
        ]:
            check_against(network, points, rows, eps, strategy)


@pytest.mark.parametrize(("rows", "eps"), [(COST, 0.0), ([[0, 1, 0]], 0.0), (FRONT, 0.03), (FRONT[:2], 0.005)])
def test_scenarios_that_a_box_couples_are_covered_from_their_hull(monkeypatch, rows, eps):
    monkeypatch.setattr(plan, "FEW_CASE_CUSTOMERS", 0)
    for seed in range(4):
        network = loaded_network(seed, "reassigned", rates=True, customers=6)
        check_against(network, best_points(network), rows, eps)


@pytest.mark.parametrize("rule", RULES)
def test_the_least_cost_is_that_of_highs(rule):
    network = loaded_network(1, rule, customers=20, sites=5, most=4, scenarios=2)
    outcome = minimise(network, COST, 0.0, Budget(threads=1))
    assert outcome.status == "proven" and outcome.designs[0].feasible
    assert outcome.designs[0].cost == pytest.approx(sf.solve(network, engine="highs", eps=1e-8).value, rel=1e-7)


@pytest.mark.parametrize(("rule", "rates"), [("all_held", False), ("reassigned", False), ("resources", True)])
def test_highs_decides_what_the_trees_do_not(monkeypatch, rule, rates):
    monkeypatch.setattr(solver, "_DIVE_NODES", -100)
    monkeypatch.setattr(solver.BranchAndCut, "grow_tree", lambda *arguments: False)
    monkeypatch.setitem(plan.HIGHS_FROM, "loads", 0)
    network = loaded_network(0, rule, rates=rates, customers=6, scenarios=2)
    outcome = check_against(network, best_points(network), FRONT[:2], 0.01 * rates)
    assert outcome.designs and outcome.statistics["highs_assignments"]


@pytest.mark.parametrize("rule", ["min_load", "reliability", "all_reassigned"])
def test_a_stop_at_any_point_leaves_a_true_bound(rule):
    network = loaded_network(2, rule, customers=60, sites=10, most=6)
    best = minimise(network, COST, 0.0, Budget(threads=1))
    for work in np.geomspace(5e4, best.statistics["work"], 12).astype(int).tolist():
        outcome = minimise(network, COST, 0.0, Budget(threads=1, work=work))
        assert outcome.designs or outcome.status != "proven"
        for design in outcome.designs:
            assert design.feasible and design.cost <= best.designs[0].cost * (1 + outcome.eps) * (1 + 1e-9)


@pytest.mark.parametrize("handling", [0, 1])
def test_a_cap_of_0_holds_in_an_unlikely_scenario(monkeypatch, handling):
    """Only that scenario needs the long lane, of whose expected term it has a hundredth."""
    monkeypatch.setattr(plan, "FEW_CASE_CUSTOMERS", 0)
    network = sf.Instance(
        distance=[[0, 5, 0], [0, 5, 9]],
        demand=[1, 1],
        capacity=[2, 9, 9],
        fixed_cost=[1, 1, 100],
        handling_cost=[0, handling, 0],
        cost_rate=1,
        emission_rate=1,
        scenarios=sf.Scenarios([[1, 1], [1, 2]], [0.99, 0.01]),
        limits={"dissatisfaction": 0},
    )
    assert sf.solve(network).design.open_sites == (0, 2)


def test_what_the_rows_cannot_state_is_left_to_highs():
    held, reassigned = (loaded_network(0, rule).replace(service_distance=10) for rule in ("held", "reassigned"))
    priced = reassigned.replace(lane_cost=reassigned.distance)

    def is_native(network, name):
        return plan.plan_for(state(network, [{name: 1.0}]), 0.0, np.inf).engines[0] != "milp"

    assert is_native(held, "demand_share_beyond") and is_native(reassigned, "cost") and is_native(priced, "cost")
    assert is_native(reassigned, "demand_share_beyond") and is_native(held.replace(split=True), "cost")
    assert not is_native(priced.replace(demand=priced.demand * (np.arange(7) > 0)), "cost")


def test_minimax_solves_the_matrix_game():
    random = np.random.default_rng(0)
    for rows, columns in itertools.product((2, 3, 5), (1, 2, 9)):
        matrix = random.uniform(0, 2, (rows, columns)).round(1)
        value, shares = minimax(matrix)
        below, mixes = np.column_stack([matrix, -np.ones(rows)]), [[*np.ones(columns), 0]]
        plain = linprog([*np.zeros(columns), 1], below, np.zeros(rows), mixes, [1]).fun
        assert value == pytest.approx(plain) and (shares @ matrix).min() == pytest.approx(plain)


def test_designs_that_settle_alike_are_listed_once():
    """Three emissions lie within the tolerance of a tie, and two of them outlast the merging."""
    network = sf.Instance(
        distance=np.zeros((13, 3)),
        demand=np.ones(13),
        capacity=np.full(3, 13),
        fixed_cost=[1, 3, 2],
        fixed_emissions=2e8 + np.array([0.0099, 0, 0.0019]),
        cost_rate=1,
        emission_rate=1,
        min_load=1,
    )
    assert [design.cost for design in sf.pareto_front(network, objectives=["emissions", "cost"])] == [1]
