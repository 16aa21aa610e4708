"""Screening and the tree on the knapsack bound, against every assignment of a set."""

import itertools

import numpy as np
import pytest

from scnd_fast.solvers.native.worker import EXACT, QUICK
from scnd_kernels.assignment import node
from scnd_kernels.assignment.core import BEST, LIMIT
from tests.kernels.problems import allowed_sets, layer_totals, points_of, solve_set, worker_for


@pytest.mark.parametrize("effort", [QUICK, EXACT._replace(nodes=10**6)])
@pytest.mark.parametrize("seed", range(60))
def test_screening_brackets_the_best_assignment(seed, effort):
    worker = worker_for(seed, customers=8, sites=4)
    net, sets = worker.net, allowed_sets(worker.net)
    members = sets[seed % len(sets)]
    best, candidates = layer_totals(net, members).min(initial=np.inf), worker.load(members[None])
    undecided = list(worker.examine(candidates, 0.0, effort))
    assert candidates.bounds[0] <= best
    if effort is not QUICK:
        assert not undecided
        assert list(worker.archive.points[:, 2]) == pytest.approx([best * net.rates[2, 0]] if best < np.inf else [])


@pytest.mark.parametrize("seed", range(60))
def test_a_box_is_cleared_only_if_the_set_has_no_design_in_it(seed):
    worker, rng = worker_for(seed, rates=True, customers=7, sites=4), np.random.default_rng(seed)
    sets = allowed_sets(worker.net)
    members = sets[seed % len(sets)]
    points = points_of(worker.net, members)
    corner = np.quantile(points, rng.uniform(0, 0.4), axis=0) * (1 + 1e-7) if len(points) else worker.problem.caps
    list(worker.examine_box(worker.load(members[None]), corner, np.zeros(3)))
    assert len(worker.archive) == (points < corner).all(axis=1).any()
    assert (worker.archive.points < corner).all()


@pytest.mark.parametrize("passes", [1, node.ROOT_PASSES])
@pytest.mark.parametrize("seed", range(60))
def test_a_node_keeps_the_best_assignment_and_never_bounds_above_it(seed, passes):
    worker = worker_for(seed, customers=8, sites=4)
    net, core, sets = worker.net, worker.core, allowed_sets(worker.net)
    members = sets[seed % len(sets)]
    best = layer_totals(net, members).min(initial=np.inf)
    bound = solve_set(worker, members, net.ceiling, passes, 2)
    assert bound <= best and core.goal[BEST] >= best * (1 - 1e-12)
    if bound >= core.goal[LIMIT]:
        assert core.goal[BEST] == pytest.approx(best, rel=1e-8)


@pytest.mark.parametrize("rates", [False, True])
@pytest.mark.parametrize("members", [0, 1])
def test_a_set_of_no_sites_or_too_many_has_no_design(members, rates):
    """A tree's node may hold such a set before it is bounded, and the workspace has room for `most` sites only."""
    workers = (worker_for(seed, rates=rates, rules=False) for seed in itertools.count())
    worker = next(worker for worker in workers if worker.net.most < 5)
    sets, caps = worker.load(np.full((1, 5), members, np.int8)), worker.problem.caps
    assert not list(worker.examine_box(sets, caps, np.zeros(3)) if rates else worker.examine(sets, 0.0, EXACT))
    assert len(worker.archive) == 0
