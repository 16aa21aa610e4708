"""The kernels for several load rows, against all assignments of a set and against a general LP solver."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import scnd_fast as sf
from scnd_fast.solvers.decomposition.problem import shrink
from scnd_kernels.compiler import kernel
from scnd_kernels.loads.covering import Stop, start_walk, walk_on
from scnd_kernels.loads.repair import repair
from scnd_kernels.loads.screening import bound_cases
from scnd_kernels.loads.tree import Tree, dive, grow, solve_root
from scnd_kernels.meter import Meter
from scnd_kernels.network import CEILING
from scnd_kernels.types import Indices
from tests.kernels.loaded import RULES, loaded_network, totals_by_case
from tests.kernels.problems import examined, problem_of, solver_on

SEEDS = range(12)


def sets_of(seed, rule, **options):
    """Yield a solver, a set as members and as sites, and its totals by case, for the sets of two and of three."""
    network = loaded_network(seed, rule, **options)
    problem = problem_of(network)
    if problem.hopeless:
        return
    solver = solver_on(problem)
    for size in range(2, problem.net.most + 1):
        for sites in itertools.combinations(range(network.num_sites), size):
            members = np.isin(range(network.num_sites), sites).astype(np.int8)
            yield solver, members, np.array(sites, np.int32), totals_by_case(network, problem, sites)


@kernel
def repaired(tree: Tree, chosen: Indices, meter: Meter) -> bool:
    return repair(tree.root, tree.trial.repair, chosen, CEILING, meter)


def least(totals):
    return totals.min(initial=np.inf)


@pytest.mark.parametrize("rule", RULES)
def test_a_tree_ends_with_the_best_assignment_and_no_bound_on_the_way_is_above_it(rule):
    solved = branched = 0
    for solver, _, sites, totals in (one for seed in SEEDS for one in sets_of(seed, rule)):
        tree, meter = solver.cases.tree, solver.meter
        for case, best in enumerate(map(least, totals)):
            assert (
                solve_root(
                    solver.net, solver.cases.loads, case, sites, solver.cases.box, CEILING, shrink(0), tree, meter
                )
                <= best
            )
            branched += tree.proven < min(best, CEILING) * (1 - 1e-6)
            dive(tree, 2, meter)
            while not grow(tree, 5000, meter):
                assert tree.proven <= best
            assert tree.proven <= best and tree.best == pytest.approx(best, rel=1e-10)
            solved += best < np.inf
    assert solved > 10 and branched > 0


@pytest.mark.parametrize("rule", ["reassigned", "all_reassigned"])
def test_the_expectation_is_the_plain_lp(rule):
    """Its customers are split among the scenarios' sites, so no cut may raise it."""
    for seed in SEEDS:
        network = loaded_network(seed, rule, customers=30, sites=5, most=5)
        solver, sites = solver_on(problem_of(network)), np.arange(5, dtype=np.int32)
        loads, tree = solver.cases.loads, solver.cases.tree
        rows, rooms = np.kron(np.eye(5), loads.need[-1]), loads.room[-1].ravel()
        once, limited = np.tile(np.eye(30), 5), rooms < np.inf
        plain = linprog(solver.net.lanes[0].ravel(), rows[limited], rooms[limited], once, np.ones(30))
        bound = solve_root(
            solver.net, loads, len(loads.chance), sites, solver.cases.box, CEILING, 1.0, tree, solver.meter
        )
        assert bound == pytest.approx(plain.fun, rel=1e-7)


@pytest.mark.parametrize("rule", RULES)
def test_screening_brackets_the_least_total(rule):
    found = 0
    for solver, members, sites, totals in (one for seed in SEEDS for one in sets_of(seed, rule)):
        bests = np.array([*map(least, totals)])
        if (bound := bound_cases(solver.net, solver.cases, sites, CEILING, solver.meter)) < CEILING:
            assert (solver.cases.lower <= bests).all()
        assert bound <= bests.sum()
        version, held = solver.archive.version, solver.archive
        assert examined(solver, members).bounds[0] <= bests.sum()
        if held.version > version:
            found += 1
            total = held.points[held.designs.serials[: len(held)].argmax(), 2] / solver.net.rate[2]
            assert total >= bests.sum() * (1 - 1e-12) or not held.designs.members[len(held) - 1][sites].all()
    assert found > 5


@pytest.mark.parametrize("rule", ["min_load", "reliability", "all_held"])
def test_a_walk_finds_an_assignment_in_just_the_boxes_that_hold_one(rule):
    random, outcomes = np.random.default_rng(0), set()
    for solver, members, _, (totals,) in (one for seed in SEEDS for one in sets_of(seed, rule, rates=True)):
        net, walk, target = solver.net, solver.walk, solver.problem.target(0.0)
        points = totals[:, net.layer] * net.rate + net.fixed @ members
        start_walk(net, members, solver.space, walk, solver.meter)
        for _ in range(8 * bool(len(points))):
            corner = points[points.argmin(axis=0)].mean(axis=0) * random.uniform(0.97, 1.04, 3)
            walk.next_box = 0
            stop = walk_on(net, corner[:, None], target, 10**6, solver.space, solver.cases, walk, solver.meter)
            assert stop == (Stop.FOUND if (points < corner).all(axis=1).any() else Stop.NO_MORE_BOXES)
            outcomes.add(Stop(stop))
    assert outcomes == {Stop.FOUND, Stop.NO_MORE_BOXES}


@pytest.mark.parametrize("rule", ["min_load", "resources", "reliability", "all_held"])
def test_a_repaired_rounding_meets_every_row_and_is_nearly_the_best(rule):
    gaps = []
    for seed in SEEDS:
        network = loaded_network(seed, rule, customers=40, sites=4, most=4)
        solver, sites = solver_on(problem_of(network)), np.arange(4, dtype=np.int32)
        tree, meter = solver.cases.tree, solver.meter
        bound = solve_root(solver.net, solver.cases.loads, 0, sites, solver.cases.box, CEILING, 1.0, tree, meter)
        if bound < CEILING:
            chosen = solver.net.lanes[0].argmin(axis=0).astype(np.int32)
            if repaired(tree, chosen, meter):
                assert sf.evaluate(network, chosen, sites).feasible
                gaps.append(solver.net.lanes[0, chosen, np.arange(40)].sum() / bound - 1)
    assert len(gaps) > 6 and min(gaps) >= 0 and np.median(gaps) < 0.05
