"""Screening, covering and the nodes of the trees on the knapsack bound, against every assignment of a set."""

import itertools

import numpy as np
import pytest

from scnd_fast.solvers.decomposition.assignment import one_layer, several_layers
from scnd_kernels.assignment.criterion import Criterion, new_criterion, seek_below, seek_in_box
from scnd_kernels.assignment.exact import enumeration
from scnd_kernels.assignment.exact.nodes import ROOT_PASSES
from scnd_kernels.network import CEILING
from tests.kernels.problems import (
    allowed_sets,
    examined,
    layer_totals,
    points_of,
    problem_for,
    proven_points,
    solve_box,
    solve_set,
    solve_sites,
    solver_for,
    some_set,
)
from tests.support import covers, non_dominated

EXACT = one_layer.EXACT.replace(nodes=10**6)


@pytest.mark.parametrize("effort", [None, EXACT])
@pytest.mark.parametrize("seed", range(60))
def test_screening_brackets_the_best_assignment(seed, effort):
    solver = solver_for(seed, customers=8, sites=4)
    net, members = solver.net, some_set(solver.net, seed)
    best, sets = layer_totals(net, members).min(initial=np.inf), examined(solver, members, effort)
    assert sets.bounds[0] <= best
    if effort is EXACT:
        assert not sets.undecided_count
        assert list(solver.archive.points[:, 2]) == pytest.approx([best * net.rate[2]] if best < np.inf else [])


@pytest.mark.parametrize("walked", [0, enumeration.MOST_CUSTOMERS])
@pytest.mark.parametrize("eps", [0.0, 0.05])
@pytest.mark.parametrize("seed", range(40))
def test_a_set_is_covered_by_designs_of_its_own(seed, eps, walked, monkeypatch):
    monkeypatch.setattr(enumeration, "MOST_CUSTOMERS", walked)
    problem = problem_for(seed, rates=True, customers=6, sites=4)
    net, members = problem.net, some_set(problem.net, seed)
    found = proven_points(problem, members, eps)
    assert covers(found, non_dominated(points_of(net, members)), eps)
    real = np.concatenate([points_of(net, one) for one in allowed_sets(net) if (one <= members).all()])
    assert all(np.isclose(real, point, rtol=1e-9, atol=0).all(axis=1).any() for point in found)


@pytest.mark.parametrize("passes", [1, ROOT_PASSES])
@pytest.mark.parametrize("seed", range(60))
def test_a_box_is_cleared_only_if_the_set_has_no_design_in_it(seed, passes):
    solver, rng = solver_for(seed, rates=True, customers=7, sites=4), np.random.default_rng(seed)
    members = some_set(solver.net, seed)
    totals = layer_totals(solver.net, members)
    corner = np.quantile(totals, rng.uniform(0, 0.4), axis=0) if len(totals) else np.ones(totals.shape[1])
    corner = corner * (1 + 1e-7) + 1e-9
    node, criterion = solve_box(solver, members, corner, passes)
    assert (criterion.best < np.inf) == (totals < corner).all(axis=1).any() == solver.finds.size
    if solver.finds.size:
        assert (solver.net.lanes[:, solver.finds.assignments[0], np.arange(7)].sum(axis=1) < corner).all()
    else:
        assert node.bound >= criterion.limit


@pytest.mark.parametrize("passes", [1, ROOT_PASSES])
@pytest.mark.parametrize("seed", range(60))
def test_a_node_keeps_the_best_assignment_and_never_bounds_above_it(seed, passes):
    solver = solver_for(seed, customers=8, sites=4)
    members = some_set(solver.net, seed)
    best = layer_totals(solver.net, members).min(initial=np.inf)
    node, criterion = solve_set(solver, members, CEILING, passes, 2)
    assert node.bound <= best and criterion.best >= best * (1 - 1e-12)
    if node.bound >= criterion.limit:
        assert criterion.best == pytest.approx(best, rel=1e-8)


@pytest.mark.parametrize("passes", [1, ROOT_PASSES])
@pytest.mark.parametrize("seed", range(60))
def test_a_node_with_free_sites_keeps_a_best_design_and_never_bounds_above_it(seed, passes):
    solver, rng = solver_for(seed, customers=6, sites=4), np.random.default_rng(seed)
    net, costs = solver.net, rng.uniform(0.01, 0.2, 4)
    sets = allowed_sets(net)
    values = np.array([layer_totals(net, members).min(initial=np.inf) + costs @ members for members in sets])
    best = values.min()
    node, criterion = solve_sites(solver, costs, min(best * rng.choice([1.001, 1.1, 2]), 3), passes)
    assert node.bound <= best and criterion.best >= best * (1 - 1e-12)
    left = ((2 * sets - 1) * node.states >= 0).all(axis=1) & (node.bound < criterion.limit)
    assert min(criterion.best, values[left].min(initial=np.inf)) == pytest.approx(best, rel=1e-8)


@pytest.mark.parametrize("rates", [False, True])
@pytest.mark.parametrize("members", [0, 1])
def test_a_set_of_no_sites_or_too_many_has_no_design(members, rates):
    """A tree's node may hold such a set before it is bounded, and the workspace has room for `most` sites only."""
    solvers = (solver_for(seed, rates=rates, rules=False) for seed in itertools.count())
    solver = next(solver for solver in solvers if solver.net.most < 5)
    sets = examined(solver, np.full(5, members, np.int8), several_layers.FIRST_EFFORT if rates else EXACT)
    assert sets.undecided_count == len(solver.archive) == 0


@pytest.mark.parametrize("several", [False, True])
def test_a_criterion_keeps_nothing_of_the_one_before(several):
    net = problem_for(0, rates=several).net
    sides = np.full(len(net.lanes), 0.5)
    criteria = []
    for junk in (3, 7):
        criterion = new_criterion(net)
        for name in Criterion.__annotations__:
            if isinstance(getattr(criterion, name), np.ndarray):
                getattr(criterion, name)[:] = junk
            else:
                setattr(criterion, name, junk)
        seek_in_box(criterion, sides, sides, sides, 0.9) if several else seek_below(
            criterion, 0.6, 0.5, 0.0, 0.9, np.empty(0)
        )
        criterion.left[criterion.sides :] = criterion.reach[criterion.sides :] = 0  # no search reads these
        criteria.append(repr(criterion))
    assert criteria[0] == criteria[1] and criterion.limit == (1 if several else 0.5)
