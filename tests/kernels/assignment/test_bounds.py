"""The helpers behind an assignment's bounds, run as plain Python against obvious references."""

import itertools

import highspy
import numpy as np
import pytest

import scnd_fast as sf
from scnd_kernels.assignment.bounds import knapsack
from scnd_kernels.assignment.bounds.capacity_prices import new_pricing, priced_bound
from scnd_kernels.assignment.bounds.transport import new_transport, solve_transport
from scnd_kernels.assignment.memo import new_memo, slot_of
from tests.kernels.problems import problem_of, solver_for, solver_on, some_set

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


@pytest.mark.parametrize("states", [knapsack.STATES, 2])
@pytest.mark.parametrize("seed", range(40))
def test_knapsack(seed, states):
    rng, sack = np.random.default_rng(seed), knapsack.new_knapsack(10)
    weight = rng.integers(0, 30, 10).astype(float)
    profit, room = weight * rng.choice([0, 1]) + rng.uniform(0.1, 3, 10), float(rng.integers(0, 150))
    sack.weight[:], sack.profit[:] = weight, profit
    picks = np.array(list(itertools.product((0, 1), repeat=10)))
    best = (picks @ profit)[picks @ weight <= room].max()
    bound, count, _, _ = knapsack.pack(sack, 10, room, states)
    packed = sack.order[:count]
    assert weight[packed].sum() <= room and bound >= best - 1e-9
    if states > 2:
        assert bound == pytest.approx(best) == profit[packed].sum()


def transport_lp(net, sites):
    model = highspy.Highs()
    model.silent()
    lanes = [(i, j) for i in range(len(net.demand)) for j in sites if net.lanes[0, j, i] < np.inf]
    share = {(i, j): model.addVariable(obj=net.lanes[0, j, i] * 1e3) for i, j in lanes}
    if {i for i, _ in lanes} != set(range(len(net.demand))):
        return np.inf
    for customer in range(len(net.demand)):
        model.addConstr(model.qsum(x for (i, _), x in share.items() if i == customer) == 1)
    for site in {j for _, j in lanes}:
        model.addConstr(model.qsum(net.demand[i] * x for (i, j), x in share.items() if j == site) <= net.capacity[site])
    model.run()
    return model.getObjectiveValue() / 1e3 if model.getModelStatus() == highspy.HighsModelStatus.kOptimal else np.inf


@pytest.mark.parametrize("seed", range(40))
def test_transport_lp_and_the_priced_bound_below_it(seed):
    solver = solver_for(seed, customers=14)
    net, lp = solver.net, new_transport(solver.net)
    sites = np.flatnonzero(some_set(net, seed)).astype(np.int32)
    expected = transport_lp(net, sites)
    lp.price[:] = np.random.default_rng(seed).uniform(0, 0.3, len(lp.price)) / max(net.total_demand, 1)
    bound = priced_bound(net, net.coarse[0], sites, min(expected, 1), 0.0, new_pricing(net), lp.price, solver.meter)
    assert bound <= expected + 1e-9
    assert solve_transport(net, lp, sites, np.ones(1), np.inf, solver.meter) == pytest.approx(expected, abs=1e-8)


def test_a_set_too_small_for_the_demand_is_infeasible():
    solver = solver_for(0, rules=False)
    net = solver.net.replace(capacity=np.full(5, solver.net.total_demand * 0.9))
    assert solve_transport(net, new_transport(net), np.zeros(1, np.int32), np.ones(1), 2.0, solver.meter) == np.inf


def test_the_memo_never_returns_another_sets_bound():
    rng, memo, stored, hits = np.random.default_rng(0), new_memo(16, 70), {}, 0
    sets = [np.sort(rng.choice(70, 3, replace=False)).astype(np.int32) for _ in range(30)]
    for index in rng.integers(0, 30, 400):
        slot = slot_of(memo, sets[index])
        assert set(memo.known[slot]) in ({0}, {stored.get(index)})
        hits += memo.known[slot].any()
        memo.known[slot] = stored[index] = index + 1
    assert hits > 50


@pytest.mark.parametrize("seed", range(3))
def test_prices_come_close_to_the_lp_where_most_sites_are_full(seed):
    network = sf.generate(customers=120, sites=6, max_open=6, seed=seed)
    solver = solver_on(problem_of(network.replace(capacity=1.05 * network.demand.sum() / 6)))
    net, sites = solver.net, np.arange(6, dtype=np.int32)
    expected, nearest = transport_lp(net, sites), net.lanes[0].min(axis=0).sum()
    bound = priced_bound(net, net.coarse[0], sites, 1.0, 0.0, new_pricing(net), np.zeros(6), solver.meter)
    assert expected - 0.2 * (expected - nearest) < bound <= expected
