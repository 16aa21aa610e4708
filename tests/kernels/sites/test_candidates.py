"""Each source of candidate sets must list every set that matters."""

import numpy as np
import pytest

from scnd_fast.solvers.decomposition.masters.site_tree import SiteTree
from scnd_kernels.candidates import new_sets
from scnd_kernels.simd import aligned
from scnd_kernels.sites.neighbours import greedy_set, neighbours, new_neighbourhood
from scnd_kernels.sites.scan import new_scan, scan_sets
from scnd_kernels.sites.tree import Stack, copy_node, new_stack
from tests.kernels.problems import allowed_sets, listed, nearest_point, points_of, solver_for


def some_shadows(net, sets, rng):
    points = [point for members in sets if (point := nearest_point(net, members)) is not None]
    return np.array(points).reshape(-1, 3)[:: len(points) // 3 + 1] * rng.uniform(0.9, 1.2)


def uncovered(net, sets, shadows, margin):
    points = ((members, nearest_point(net, members)) for members in sets)
    return {
        members.tobytes()
        for members, point in points
        if point is not None and not (shadows <= point * margin).all(axis=1).any()
    }


@pytest.mark.parametrize("seed", range(60))
def test_the_scan_lists_what_the_nearest_site_bound_leaves(seed):
    solver = solver_for(seed, customers=20, sites=8)
    net, sets = solver.net, allowed_sets(solver.net)
    shadows, scan, found, ended = some_shadows(net, sets, np.random.default_rng(seed)), new_scan(net), set(), False
    while not ended:
        out = new_sets(3, 8)  # so that the walk is resumed many times
        ended = scan_sets(net, scan, shadows, out, solver.meter)
        found |= listed(out)
    found = {key for key in found if (np.frombuffer(key, np.int8) @ net.conditions >= net.needs).all()}
    forced_alone = {np.maximum(net.states, 0).tobytes()}
    assert uncovered(net, sets, shadows, 1) <= found <= uncovered(net, sets, shadows, 1 - 1e-4) | forced_alone


@pytest.mark.parametrize("seed", range(40))
def test_neighbours_are_the_uncovered_sets_one_move_away(seed):
    solver = solver_for(seed, customers=20, sites=8)
    net, sets, out = solver.net, allowed_sets(solver.net), new_sets(200, 8)
    shadows, start = some_shadows(net, sets, np.random.default_rng(seed)), sets[seed % len(sets)].copy()
    prices, space = np.zeros(8, np.float32), new_neighbourhood(net)
    assert neighbours(net, start, prices, -1, shadows, space, out, solver.meter) == 8
    near = sets[((sets > start).sum(axis=1) <= 1) & ((sets < start).sum(axis=1) <= 1)]
    assert uncovered(net, near, shadows, 1) <= listed(out) <= uncovered(net, near, shadows, 1 - 1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_the_greedy_set_adds_the_best_site_in_turn(seed):
    solver, rng = solver_for(seed, customers=20, sites=8, rules=False), np.random.default_rng(seed)
    lanes, costs = rng.uniform(0, 0.05, (1, 8, 20)), rng.uniform(0, 0.05, 8)
    coarse = aligned(1, 8, 32)
    coarse[:, :, :20] = lanes
    one_row = {"layer": np.zeros(1, np.int32), "rate": np.ones(1), "fixed": costs[None]}
    net = solver.net.replace(lanes=lanes, coarse=coarse, capacity=np.ones(8), total_demand=1.0, fewest=1, **one_row)

    def value(sites):
        return costs[sites].sum() + lanes[0, sites].min(axis=0).sum() if sites else np.inf

    expected = []
    while len(expected) < net.most:
        best = min(([*expected, site] for site in range(8) if site not in expected), key=value)
        if value(best) >= value(expected):
            break
        expected = best
    out = new_sets(1, 8)
    greedy_set(net, np.ones(1), new_neighbourhood(net), out, solver.meter)
    assert np.flatnonzero(out.members[0]).tolist() == sorted(expected)


@pytest.mark.parametrize("rates", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_the_site_tree_lists_every_set_with_a_design_in_the_box(seed, rates):
    solver = solver_for(seed, rates=rates, customers=4, sites=7)
    points = {members.tobytes(): points_of(solver.net, members) for members in allowed_sets(solver.net)}
    every = np.concatenate(list(points.values()))
    corner = np.quantile(every, 0.2, axis=0) + solver.problem.ceilings * 1e-6 if len(every) else solver.problem.caps
    tree, stack, corner = SiteTree(solver), new_stack(solver.net, solver.net.most + 2), np.maximum(corner, 1e-9)
    tree.solve_root(stack, corner, corner)
    found = listed(tree.sets)
    while stack.size:
        tree.sets.size = 0
        tree.advance(stack, corner)
        found |= listed(tree.sets)
    assert {key for key, own in points.items() if (own < corner).all(axis=1).any()} <= found


def test_a_copied_node_is_whole():
    net, rng = solver_for(0).net, np.random.default_rng(0)
    source, target = new_stack(net, 2), new_stack(net, 3)
    names = [name for name in Stack.__annotations__ if name != "size"]
    for name in names:
        getattr(source, name)[:], getattr(target, name)[:] = rng.integers(1, 99, getattr(source, name).shape), 0
    copy_node(source, 1, target, 2)
    for name in names:
        assert (
            np.array_equal(getattr(target, name)[2], getattr(source, name)[1]) and not getattr(target, name)[:2].any()
        )
