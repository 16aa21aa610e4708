import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from scnd_fast.solvers.large.relaxation import Relaxation
from scnd_fast.solvers.large.scratch import new_knapsack
from scnd_kernels.large.choice import choose
from scnd_kernels.large.knapsack import add_item, fractional_gain, whole_gain
from scnd_kernels.large.lists import mix_lanes
from scnd_kernels.large.packing import NO_VALUE, margin_price, new_packing, pack_split, put_lane, surplus_at
from scnd_kernels.large.selection import select, sort
from tests.kernels.large.networks import FORMS, WEIGHTS, level_of, network_in, plain_terms


@pytest.mark.parametrize("count", range(0, 40, 3))
def test_selecting_and_sorting_keep_keys_with_their_tags(count):
    given = np.random.default_rng(count).integers(0, 9, count).astype(float)
    for wanted in range(count + 2):
        keys, tags = given.copy(), np.arange(count, dtype=np.int32)
        select(keys, tags, count, wanted)
        assert sorted(keys[:wanted]) == sorted(given)[:wanted] and (given[tags] == keys).all()
    sort(keys, tags, count)
    assert keys.tolist() == sorted(given) and (given[tags] == keys).all()


@pytest.mark.filterwarnings("ignore:divide by zero")
@pytest.mark.parametrize("seed", range(25))
def test_knapsacks(seed):
    rng, sack = np.random.default_rng(seed), new_knapsack(9)
    profits, weights, room = rng.integers(1, 9, 9) / 4, rng.integers(0, 7, 9).astype(float), float(rng.integers(0, 30))
    for item in range(9):
        add_item(sack, item, profits[item], weights[item])
    assert fractional_gain(sack, room) == pytest.approx(-linprog(-profits, [weights], [room], bounds=(0, 1)).fun)
    subsets = np.array(list(itertools.product((0, 1), repeat=9)))
    best = (subsets @ profits)[subsets @ weights <= room].max()
    assert whole_gain(sack, room) == pytest.approx(best)
    assert sack.share @ profits == pytest.approx(best) and sack.share @ weights <= room


@pytest.mark.parametrize("seed", range(25))
def test_a_packing_is_the_fractional_knapsack_from_any_price(seed):
    rng, packing = np.random.default_rng(seed), new_packing(40, 64)
    values, weights, room = rng.integers(0, 9, 40) / 4, rng.integers(0, 7, 40) / 4, rng.integers(0, 100) / 4
    packing.paid[:] = paid = rng.integers(0, 12, 40) / 4
    for at in range(48):
        put_lane(packing, 16 + at, *((at, values[at], weights[at]) if at < 40 else (0, NO_VALUE, 1.0)))
    profits, guess = paid - values, [0.0, 0.5, 1.3, 1e6][seed % 4]
    assert surplus_at(packing, 16, 64, guess) == pytest.approx((profits - guess * weights).clip(0).sum(), rel=1e-5)
    best = -linprog(-profits, [weights], [room], bounds=(0, 1)).fun
    assert pack_split(packing, 16, 64, room, margin_price(packing, 16, 64, room, guess)) == pytest.approx(
        best, rel=1e-5
    )
    shares = packing.share[16:56]
    assert shares @ profits == pytest.approx(best, rel=1e-5) and shares @ weights <= room * (1 + 1e-5)


@pytest.mark.parametrize("last_price", [0, 0.003, 0.05, 1e9])
@pytest.mark.parametrize("seed", range(12))
def test_the_choice_of_sites_is_its_lp(seed, last_price):
    level, values = level_of(network_in("plane", seed)), np.random.default_rng(seed).normal(seed - 6, 3, 14)
    choice = Relaxation(level, 6)._ascent.choice
    choice.value[:], choice.members[:], choice.count, choice.price = values, range(14), 14, last_price
    rows, ends = [-choice.holds, np.ones(14)], [-choice.needed, 7]
    expected = linprog(values, rows, ends, bounds=[(1, 1), *[(0, 1)] * 13]).fun
    assert choose(choice, level.lists) == pytest.approx(expected, abs=1e-7)
    assert choice.opened @ values == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("clients", [60, 15])
@pytest.mark.parametrize("form", FORMS)
def test_lists_hold_the_cheapest_lanes_with_their_values(form, clients):
    network = network_in(form)
    level = level_of(network, clients, length=4)
    lists, values = level.lists, np.zeros(len(level.lists.site))
    assert level.problem.source.measured == (form in FORMS[:3]) and len(level.demand) == clients
    mix_lanes(lists, level.problem.mix(WEIGHTS), values)
    for client in range(clients):
        members, lanes = level.client_of == client, np.flatnonzero((lists.client == client) & (lists.site < 14))
        plain = plain_terms(network)[0][members].sum(axis=0)
        plain[network.demand[members].sum() > network.capacity] = np.inf
        assert values[lanes] == pytest.approx(plain[lists.site[lanes]], rel=1e-12)
        assert {site for site in np.argsort(plain)[:4] if plain[site] < np.inf} <= set(lists.site[lanes])
