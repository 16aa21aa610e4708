"""Small problems in the kernels' form, and the plain answers that kernels are compared with.

Only this module knows how the engine's parts are set up.
"""

import itertools

import numpy as np

from scnd_fast.solvers.decomposition.assignment.beams import NodeSpace
from scnd_fast.solvers.decomposition.assignment.trees import Node, get_node, put_node
from scnd_fast.solvers.decomposition.engine import Decomposition
from scnd_fast.solvers.decomposition.problem import shrink
from scnd_fast.solvers.decomposition.subproblem import as_sets
from scnd_fast.solvers.engine import Hints
from scnd_fast.solvers.outcome import Budget
from scnd_fast.solvers.scheduler import Scheduler
from scnd_fast.solvers.statement import state
from scnd_kernels.assignment.criterion import seek_below, seek_in_box
from scnd_kernels.assignment.exact import nodes
from scnd_kernels.assignment.exact.beam import new_beam
from scnd_kernels.candidates import Sets
from tests.support import NAMES, random_network


def problem_of(network, names=NAMES):
    return _engine(state(network, [{name: 1.0} for name in names])).problem


def problem_for(seed, *, rates=False, customers=6, sites=5, rules=True, names=NAMES):
    """A random problem without caps, with one layer or with several, in which counting does not rule out all sets."""
    for attempt in itertools.count():
        network = random_network([seed, attempt], rules=rules, rates=rates, customers=customers, sites=sites)
        network = network.replace(limits=None)
        if network.usable.any(axis=1).all():
            problem = problem_of(network, names)
            if problem.one_layer != rates and not problem.hopeless and len(allowed_sets(problem.net)):
                return problem


def _engine(statement, **hints):
    return Decomposition(statement, Scheduler(Budget(threads=1)), 0.0, Hints(**hints))


def solver_on(problem):
    return _engine(problem.statement).pending.solver(0)


def solver_for(seed, **options):
    return solver_on(problem_for(seed, **options))


def proven_points(problem, members=None, eps=0.0):
    """The points that a proof ends with; with `members`, one over that set alone."""
    engine = _engine(problem.statement, only=None if members is None else members[None])
    assert engine.pending.scheduler.run(engine.prove(eps)) == "proven"
    return engine.archive.points


def examined(solver, members, effort=None) -> Sets:
    sets = as_sets(members[None])
    solver.examine(sets, 0.0, effort)
    return sets


def _solved(solver, states, criterion, kernel):
    """Run one node of the knapsack tree from random multipliers. Return what is left, and the core's criterion."""
    net = solver.net
    live = np.flatnonzero((np.inf > net.lanes[0].T) & (states >= 0)).astype(np.int32)
    multipliers = np.random.default_rng(0).uniform(0, 0.1, len(net.demand))
    node, space = Node(-np.inf, 0, live, states, multipliers, np.ones(1), 0), NodeSpace(net, net.lanes[0].size)
    criterion(space.core.criterion)
    put_node(node, space.core, space.node)
    kernel(net, space.core, space.node)
    return get_node(node, space.core, space.node), space.core.criterion


def _below(limit, site_costs):
    return lambda criterion: seek_below(criterion, limit, np.inf, 0.0, shrink(0), site_costs)


def solve_set(solver, members, limit, passes, width):
    beam = new_beam(solver.net, solver.net.lanes[0].size, width)

    def kernel(*spaces):
        nodes.solve_set_node(*spaces, passes, beam, width, solver.finds, solver.meter)

    return _solved(solver, 2 * members - 1, _below(limit, np.empty(0)), kernel)


def solve_sites(solver, site_costs, limit, passes):
    def kernel(*spaces):
        nodes.solve_site_node(*spaces, passes, solver.finds, solver.meter)

    return _solved(solver, solver.net.states, _below(limit, site_costs), kernel)


def solve_box(solver, members, corner, passes):
    beam = new_beam(solver.net, solver.net.lanes[0].size, 8)

    def kernel(*spaces):
        nodes.solve_box_node(*spaces, passes, beam, 8, solver.space.descent, solver.finds, solver.meter)

    weights = 1 / corner / len(corner)
    return _solved(
        solver, 2 * members - 1, lambda criterion: seek_in_box(criterion, weights, corner, corner, shrink(0)), kernel
    )


def allowed_sets(net):
    """Every set of an allowed size that obeys the site states and conditions and holds the demand, as 0/1 rows."""
    rows = np.array(list(itertools.product((0, 1), repeat=len(net.states))), np.int8)
    obeys = ((rows == 1) | (net.states != 1)).all(axis=1) & ((rows == 0) | (net.states != -1)).all(axis=1)
    obeys &= (rows @ net.conditions >= net.needs).all(axis=1)
    sized = (net.fewest <= rows.sum(axis=1)) & (rows.sum(axis=1) <= net.most)
    return rows[obeys & sized & (rows @ net.capacity >= net.total_demand)]


def some_set(net, seed):
    sets = allowed_sets(net)
    return sets[seed % len(sets)].copy()


def layer_totals(net, members):
    """Assignments × layers: the totals of every feasible assignment to the set."""
    sites, customers = np.flatnonzero(members == 1), np.arange(len(net.demand))
    choice = sites[np.indices((len(sites),) * len(customers)).reshape(len(customers), -1).T]
    totals = net.lanes[:, choice, customers].sum(axis=2).T
    fits = np.all([(choice == site) @ net.demand <= net.capacity[site] for site in sites], axis=0)
    return totals[fits & np.isfinite(totals).all(axis=1)]


def points_of(net, members):
    return layer_totals(net, members)[:, net.layer] * net.rate + net.fixed @ members


def nearest_point(net, members):
    """With one layer: the set's point if capacities were unlimited; `None` if a customer has no lane."""
    total = net.lanes[0, members == 1].min(axis=0).sum()
    return net.fixed @ members + net.rate * total if total < np.inf else None


def listed(sets):
    return {row.tobytes() for row in sets.members[: sets.size]}
