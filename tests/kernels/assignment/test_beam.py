"""A node with its sites decided, on nearly full sites, against a plain dynamic programme over the rooms."""

import functools

import numpy as np
import pytest

import scnd_fast as sf
from scnd_kernels.network import CEILING
from tests.kernels.problems import problem_of, proven_points, solve_set, solver_on

CUSTOMERS, SITES = 14, 4


@functools.cache
def tight_set(seed):
    """Small whole demands, capacities with up to 20 to spare, some lanes banned, and the best lane total."""
    rng = np.random.default_rng(seed)
    demand = rng.integers(seed % 5, 16, CUSTOMERS)
    capacity = rng.multinomial(demand.sum() + rng.choice([0, 0, 1, 3, 20]), np.ones(SITES) / SITES)
    distance = rng.integers(1, 4, (CUSTOMERS, SITES)) if seed % 3 == 0 else rng.uniform(0, 9, (CUSTOMERS, SITES))
    allowed = rng.random(distance.shape) < (0.7 if seed % 2 else 1)
    allowed[np.arange(CUSTOMERS), rng.integers(0, SITES, CUSTOMERS)] = True
    totals = {tuple(capacity): 0.0}
    for customer, amount in enumerate(demand):
        before, totals = totals, {}
        for rooms, total in before.items():
            for site in range(SITES):
                if allowed[customer, site] and rooms[site] >= amount:
                    left = (*rooms[:site], rooms[site] - amount, *rooms[site + 1 :])
                    totals[left] = min(totals.get(left, np.inf), total + distance[customer, site] * amount)
    return demand, capacity, distance, allowed, min(totals.values(), default=np.inf)


def solver_and_best(seed, grid):
    """Off the whole grid, demands shrink by too little to change which assignments fit."""
    demand, capacity, distance, allowed, best = tight_set(seed)
    jitter = np.random.default_rng(seed).random(CUSTOMERS)
    sizes = {"whole": demand, "large": demand * 100_000 - np.floor(jitter * 50) * (demand > 0)}.get(grid)
    sizes = demand * (1 - jitter * 1e-3) * np.pi if sizes is None else sizes
    rooms = capacity * {"whole": 1, "large": 100_000, "fractional": np.pi}[grid]
    lanes = distance * demand[:, None]
    fields = {"distance": distance, "lane_cost": lanes, "emission_rate": 0, "allowed": allowed}
    network = sf.Instance(demand=sizes, capacity=rooms, status=["open"] * SITES, **fields)
    solver = solver_on(problem_of(network, ["cost"]))
    return solver, best / solver.net.rate[0]


@pytest.mark.parametrize("grid", ["whole", "large", "fractional"])
@pytest.mark.parametrize("seed", range(40))
def test_a_beam_claims_nothing_false_and_a_wide_one_proves_the_best(seed, grid):
    for width, passes, limit in [(1, 1, 2), (3, 30, 2), (3, 30, 1.01), (400, 5, 1.05), (30_000, 30, 2)]:
        solver, best = solver_and_best(seed, grid)
        limit = min(best * limit, CEILING)
        node, criterion = solve_set(solver, np.ones(SITES, np.int8), limit, passes, width)
        assert node.bound <= best and criterion.best >= best * (1 - 1e-12)
    if grid != "whole":  # few rooms are equal, so the proof may take the tree's better multipliers and its branching
        found = proven_points(solver.problem).min(initial=np.inf)
        assert found == pytest.approx(best * solver.net.rate[0], rel=1e-8)
    else:
        assert criterion.best == pytest.approx(best, rel=1e-8)
        assert node.bound == pytest.approx(min(best, limit), rel=1e-8)


def test_narrow_beams_do_drop_states():
    """Otherwise the test above would never see a bound that rests on what was dropped."""
    unproven = 0
    for seed in range(40):
        solver, best = solver_and_best(seed, "whole")
        unproven += solve_set(solver, np.ones(SITES, np.int8), CEILING, 1, 1)[0].bound < best * 0.999 < np.inf
    assert unproven >= 10
