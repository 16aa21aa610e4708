import numpy as np
import pytest

from scnd_fast.solvers.large.branching import Gains, Tree
from scnd_fast.solvers.large.relaxation import Effort, Relaxation
from scnd_kernels.large.certificate import certify
from scnd_kernels.large.choice import choose
from tests.kernels.large.networks import FORMS, WEIGHTS, level_of, network_in, optimum, plain_lp, plain_terms

LONG = Effort(40, 1e-7)


@pytest.mark.parametrize("form", FORMS)
def test_the_ascent_comes_near_the_lp_and_stays_under_the_optimum(form):
    network = network_in(form)
    level, lp = level_of(network), plain_lp(network)
    split, whole = (Relaxation(level, opened).bound(WEIGHTS, None, np.inf, LONG).value for opened in (0.5, 6))
    assert 0.997 * lp <= split <= lp
    assert 0.997 * lp <= whole <= optimum(network)


@pytest.mark.parametrize("clients", [60, 12])
@pytest.mark.parametrize("form", FORMS)
def test_the_certificate_counts_every_lane_whatever_is_listed(form, clients):
    network = network_in(form, seed=1)
    level = level_of(network, clients, length=2)
    relaxation = Relaxation(level, 0.5)
    bound = relaxation.bound(WEIGHTS, None, np.inf, Effort(3, 0))
    ascent, (lanes, fixed) = relaxation._ascent, plain_terms(network)
    paid = (bound.multipliers / level.demand)[level.client_of] * network.demand
    surplus = (paid[:, None] - lanes - ascent.prices * network.demand[:, None]).clip(0).sum(axis=0)
    ascent.choice.value[:] = fixed - surplus - ascent.prices * network.capacity
    assert bound.value == pytest.approx(paid.sum() + choose(ascent.choice, level.lists), rel=1e-7)
    assert bound.value <= plain_lp(network)


@pytest.mark.parametrize("seed", range(6))
def test_whole_knapsacks_on_short_lists_give_a_true_bound(seed):
    network = network_in("own lanes", seed, customers=24)
    bound = Relaxation(level_of(network, length=3), 6).bound(WEIGHTS, None, np.inf, LONG)
    assert bound.value <= optimum(network)


def test_a_stopped_certificate_proves_nothing():
    level = level_of(network_in("plane"))
    relaxation, source = Relaxation(level, 6), level.problem.source
    source.stop = True
    assert certify(relaxation._certificate, relaxation._ascent, source, level.problem.mix(WEIGHTS))[0] == -np.inf


@pytest.mark.parametrize("seed", range(4))
def test_branching_raises_the_bound_but_not_past_the_optimum(seed):
    network = network_in("plane", seed)
    relaxation = Relaxation(level_of(network), 0.5)
    root = relaxation.bound(WEIGHTS, None, np.inf, LONG)
    tree = Tree(root)
    tree.grow(relaxation, Gains(14), np.inf, 60)
    assert root.value <= tree.bound.value <= optimum(network)
    assert tree.bound.value > root.value or root.usage == pytest.approx(root.usage.round(), abs=0.04)
