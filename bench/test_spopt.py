"""spopt on its own models, solved by CBC as in its documentation."""

import numpy as np
import pulp
import pytest

from bench.harness import general, instances
from bench.harness.duels import Side
from bench.harness.timing import timed
from bench.peers import milp
from tests.campaign.reference.model import Model, Plan

locate = pytest.importorskip("spopt.locate", reason="needs the bench extra")
pytestmark = pytest.mark.full
LIMIT = 5
RADIUS = 150.0
"""km."""


def peer(problem, net, objective, *, assigned=False):
    """Its design serves each customer from the nearest open site, unless its model has `assigned` them."""

    def solve(limit):
        _, seconds = timed(lambda: problem.problem.solve(milp.cbc(limit)))
        status, model = problem.problem.sol_status, Model(net)
        if status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
            return Side(None, False, seconds)
        values = np.vectorize(lambda column: column.value() or 0.0, otypes=[float])
        opened = values(np.array(problem.fac_vars)) > 0.5
        merit = values(problem.cli_assgn_vars) if assigned else np.where(opened, -net["distance"], -np.inf)
        plan = Plan(opened, np.eye(model.sites + 1)[merit.argmax(axis=1)])
        if not opened.any() or model.broken(plan, lenient=True):  # stopped with only a relaxation
            return Side(None, False, seconds)
        return Side(float(model.values(plan, [objective])[0]), status == pulp.LpSolutionOptimal, seconds)

    return "spopt", solve


@pytest.mark.parametrize("kind", ["maximal covering", "set covering", "p-centre"])
def test_own_models(duel, patience, kind):
    network = instances.towns("DE-300x40-b8-handling")
    distance, most = network.distance, network.max_open
    net = {"distance": distance, "demand": network.demand, "cost_rate": 0.0, "emission_rate": 0.0}
    if kind == "p-centre":
        objective, problem = "longest_distance", locate.PCenter.from_cost_matrix(distance, most)
        net |= {"max_open": most}
    elif kind == "maximal covering":
        objective, problem = "demand_share_beyond", locate.MCLP.from_cost_matrix(distance, network.demand, RADIUS, most)
        net |= {"max_open": most, "service_distance": RADIUS}
    else:
        radius = max(RADIUS, float(distance.min(axis=1).max()))
        objective, problem = "sites_open", locate.LSCP.from_cost_matrix(distance, radius)
        net |= {"max_distance": radius}
    limits = {"limit": LIMIT * patience, "peer_limit": LIMIT * patience}
    duel(
        "Covering and p-centre on DE-300x40",
        kind,
        net,
        objective=objective,
        peer=peer(problem, net, objective),
        **limits,
    )


@pytest.mark.parametrize(("collection", "file", "row"), instances.published("pmedcap")[:4])
def test_p_median(duel, patience, collection, file, row):
    network = instances.public(collection, file)
    net = general.net_of(network)
    per_unit = Model(net).objective("cost").lanes[:, :-1] / network.demand[:, None]  # spopt multiplies by the demand
    problem = locate.PMedian.from_cost_matrix(
        per_unit, network.demand, network.max_open, facility_capacities=network.capacity
    )
    for column, cost in list(problem.problem.objective.items()):
        problem.problem.objective[column] = round(cost)  # undo the rounding error, so that CBC sees whole costs
    limits = {"limit": LIMIT * patience, "peer_limit": LIMIT * patience}
    published = {"value": float(row["value"]), "optimal": True}
    duel(
        "pmedcap, first four", file, net, peer=peer(problem, net, "cost", assigned=True), published=published, **limits
    )
