import itertools

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.solvers.large.designer import Designer
from scnd_fast.solvers.large.level import Layout
from scnd_kernels.large.trades import PRICE_IN_FINE, trade
from tests.kernels.large.networks import FORMS, WEIGHTS, level_of, network_in, optimum, plain_lp

START = Layout(np.isin(np.arange(14), [0, 2, 3, 4, 5, 6]))


def designer_for(network):
    designer = Designer(level_of(network), seed=1)
    designer.weigh(WEIGHTS, np.full(2, np.inf), 1000.0, 0.0)
    return designer


def split_value(designer):
    return WEIGHTS @ (designer._exchange.site_totals + designer._exchange.lane_totals)


@pytest.mark.parametrize("form", FORMS)
def test_flows_stay_optimal_as_sites_open_and_close(form):
    network = network_in(form)
    designer, layout = designer_for(network), START
    for kicks, patience in ((0, 0), (3, 0), (2, 12)):
        layout = designer.search(layout, 0.0, kicks, patience)
        assert layout.prices is not None and layout.is_open[0] and not layout.is_open[1] and layout.is_open.sum() <= 7
        assert split_value(designer) == pytest.approx(plain_lp(network, layout.is_open), rel=1e-6)
    assert split_value(designer) <= 1.02 * optimum(network)


def test_a_set_that_is_too_small_has_no_prices_and_no_incumbent():
    designer = designer_for(network_in("plane"))
    assert designer.search(Layout(np.arange(14) == 0), 0.0).prices is None
    assert designer.whole(1) is None


@pytest.mark.parametrize("seed", range(4))
def test_rounding_fits_nearly_full_sites_at_nearly_the_least_cost(seed):
    network = network_in("plane", seed)
    capacity = network.capacity * 1.01 * network.demand.sum() / network.capacity[START.is_open].sum()
    network = network.replace(capacity=capacity, status=np.where(START.is_open, "open", "closed").tolist())
    designer = designer_for(network)
    designer.search(START, 0.0)
    incumbent = designer.whole(8)
    design = sf.evaluate(network, incumbent.sites)
    assert design.feasible and design.objectives[:2] == pytest.approx(incumbent.point[:2])
    assert WEIGHTS @ incumbent.point[:2] <= 1.01 * optimum(network)


@pytest.mark.parametrize("seed", range(8))
def test_a_trade_takes_the_best_subset_of_its_moves(seed):
    network, rng = network_in("plane", seed, customers=20), np.random.default_rng(seed)
    designer = designer_for(network)
    designer.search(START, 0.0)
    designer.whole(1)
    trades, lists = designer._rounding.trades, designer.level.lists
    trades.penalty[:], trades.price[:] = rng.uniform(0, 2, (2, 15))
    first, second = rng.choice(np.flatnonzero(START.is_open), 2, replace=False)

    def fined(lanes):
        over = (np.bincount(lists.site[lanes], lists.demand, 15) - lists.room).clip(0)
        fines = (over + trades.surcharge * (over > 0)) @ (trades.penalty + PRICE_IN_FINE * trades.price)
        return trades.values[lanes].sum() + fines

    theirs = np.flatnonzero(np.isin(trades.home, (first, second)))
    options = [np.flatnonzero((lists.client == one) & np.isin(lists.site, (first, second))) for one in theirs]
    trial, values = trades.lane.copy(), []
    for trial[theirs] in itertools.product(*options):
        values.append(fined(trial))
    before = fined(trades.lane)
    trade(trades, first, second, 14, 0.0)
    assert fined(trades.lane) <= (min(values) if len(theirs) <= 8 else before) + 1e-9
    assert trades.load == pytest.approx(np.bincount(trades.home, lists.demand, 15))
