"""Small problems in the kernels' form, and the plain answers that kernels are compared with."""

import itertools

import numpy as np

from scnd_fast.solvers.native.archive import Archive
from scnd_fast.solvers.native.conventions import Limits
from scnd_fast.solvers.native.crew import Crew
from scnd_fast.solvers.native.problem import Problem
from scnd_fast.solvers.native.worker import Worker
from scnd_kernels.assignment.core import LEFT, LIMIT
from scnd_kernels.assignment.node import solve_node
from tests.support import random_network


def worker_for(seed, *, rates=False, customers=6, sites=5, rules=True):
    """A worker on a random three-objective problem without caps, in which counting rules out no design."""
    for attempt in itertools.count():
        network = random_network([seed, attempt], rules=rules, rates=rates, customers=customers, sites=sites)
        network = network.replace(limits=None)
        if not network.usable.any(axis=1).all():
            continue
        problem = Problem.of(network, np.eye(3))
        if problem.one_layer != rates and problem.net.fewest <= problem.net.most:
            return worker_on(problem)


def worker_on(problem):
    return Worker(Archive(problem), Crew(Limits(threads=1)), 0)


def solve_set(worker, members, limit, passes, width):
    """Run one node of the knapsack tree on a set, from random multipliers, and return its bound."""
    worker.make_room(0, width)
    net, core, space = worker.net, worker.core, worker.space
    live = np.flatnonzero((np.inf > net.lanes[0].T) & (members == 1))
    core.live[: len(live)], core.sizes[2] = live, len(live)
    worker.aim(0.0, 0.0)
    core.goal[LIMIT] = core.layers[LEFT] = limit
    states, multipliers = (2 * members - 1).astype(np.int8), np.random.default_rng(0).uniform(0, 0.1, len(net.demand))
    return solve_node(
        net, core, worker.packing, space.repair, space.descent, worker.beam, states, multipliers, passes, width,
        worker.finds, worker.meter,
    )[0]  # fmt: skip


def allowed_sets(net):
    """Every set of an allowed size that obeys the site states and holds the total demand, as 0/1 rows."""
    rows = np.array(list(itertools.product((0, 1), repeat=len(net.states))), np.int8)
    obeys = ((rows == 1) | (net.states != 1)).all(axis=1) & ((rows == 0) | (net.states != -1)).all(axis=1)
    sized = (net.fewest <= rows.sum(axis=1)) & (rows.sum(axis=1) <= net.most)
    return rows[obeys & sized & (rows @ net.capacity >= net.total_demand)]


def layer_totals(net, members):
    """Assignments × layers: the totals of every feasible assignment to the set."""
    sites, customers = np.flatnonzero(members == 1), np.arange(len(net.demand))
    choice = np.array(list(itertools.product(sites, repeat=len(customers))))
    totals = net.lanes[:, choice, customers].sum(axis=2).T
    fits = np.all([(choice == site) @ net.demand <= net.capacity[site] for site in sites], axis=0)
    return totals[fits & np.isfinite(totals).all(axis=1)]


def points_of(net, members):
    return layer_totals(net, members) @ net.rates.T + net.fixed @ members


def nearest_point(net, members):
    """With one layer: the set's point if capacities were unlimited; `None` if a customer has no lane."""
    total = net.lanes[0, members == 1].min(axis=0).sum()
    return net.fixed @ members + net.rates[:, 0] * total if total < np.inf else None


def listed(sets):
    return {row.tobytes() for row in sets.members[: sets.size[0]]}
