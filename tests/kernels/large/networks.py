"""Small networks in each form that the kernels read, with their lanes as plain matrices."""

import threading

import numpy as np
from scipy.optimize import linprog

import scnd_fast as sf
from scnd_fast.model.lanes import LaneTable
from scnd_fast.solvers.large.level import Level
from scnd_fast.solvers.large.problem import Problem
from scnd_fast.solvers.statement import state

FORMS = ("plane", "globe", "exceptions", "matrix", "own lanes")
NAMES = ("cost", "emissions")
WEIGHTS = np.array([0.7, 0.3])


def network_in(form, seed=0, customers=60, sites=14):
    rng = np.random.default_rng(seed)
    demand, places = rng.uniform(1, 9, customers), rng.uniform(0, 20, (customers + sites, 2))
    network = sf.Instance(
        customer_xy=places[:customers],
        site_xy=places[customers:],
        geographic=form == "globe",
        demand=demand,
        capacity=demand.sum() / 5 * rng.uniform(1, 1.5, sites),
        fixed_cost=rng.uniform(100, 300, sites),
        fixed_emissions=rng.uniform(100, 300, sites),
        handling_cost=rng.uniform(0, 1, sites),
        cost_rate=0.01 if form == "globe" else 1,
        emission_rate=0.003 if form == "globe" else 0.3,
        max_open=7,
        status=["open", "closed", *["candidate"] * (sites - 2)],
    )
    some, table = rng.random((customers, sites)) < 0.03, LaneTable.measured(network.positions)
    if form == "own lanes":
        return network.replace(lane_emissions=network.distance * rng.uniform(0, 3, some.shape), allowed=~some)
    if form == "exceptions":
        table = LaneTable.listed(some.shape, np.nonzero(some), network.distance[some] / 3, network.positions)
        network = network.replace(allowed=rng.random(some.shape) > 0.02, max_distance=19)
    return network if form == "matrix" else network.replace(distance=table)


def level_of(network, clients=10**6, length=100):
    problem = Problem(state(network, [{name: 1.0} for name in NAMES]), threading.Event())
    return Level(problem, clients, length, WEIGHTS)


def plain_terms(network):
    """Return the mix per lane, infinite where it cannot be used, and per site."""
    lanes = np.tensordot(WEIGHTS, network.lane_terms[:2], 1)
    usable = network.usable & (network.demand[:, None] <= network.capacity)
    return np.where(usable, lanes, np.inf), WEIGHTS @ network.site_terms[:2]


def plain_lp(network, is_open=None):
    """The optimum with split customers: for one set of sites, or with sites that may open in part."""
    (lanes, fixed), (m, n) = plain_terms(network), network.allowed.shape
    status, each_site = np.array(network.status), np.tile(np.eye(n), (m, 1))
    least, most = (status == "open", status != "closed") if is_open is None else (is_open, is_open)
    rows = np.block(
        [
            [np.kron(network.demand, np.eye(n)), -np.diag(network.capacity)],
            [np.eye(m * n), -each_site],
            [np.zeros((1, m * n)), np.ones((1, n))],
        ]
    )
    return linprog(
        np.append(np.nan_to_num(lanes, posinf=0), fixed),
        A_ub=rows,
        b_ub=np.append(np.zeros(len(rows) - 1), network.most_open),
        A_eq=np.hstack([np.kron(np.eye(m), np.ones(n)), np.zeros((m, n))]),
        b_eq=np.ones(m),
        bounds=np.column_stack([np.append(np.zeros(m * n), least), np.append(np.isfinite(lanes), most)]),
    ).fun


def optimum(network):
    return sf.solve(network, dict(zip(NAMES, WEIGHTS, strict=True)), scale=dict.fromkeys(NAMES, 1)).value
