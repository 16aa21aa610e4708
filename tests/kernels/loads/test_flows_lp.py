"""Split customers and plants in the LP of the load rows, against linear programs that are written out in full."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import scnd_fast as sf
from tests.kernels.problems import problem_of, proven_points
from tests.support import covers

CUSTOMERS, SITES, PLANTS = 5, 3, 2
PAIR = ("cost", "emissions")


def network_for(seed, *, split, sites=SITES):
    rng = np.random.default_rng(seed)
    demand = rng.uniform(1, 9, CUSTOMERS).round(seed % 2 * 12)
    rates = {f"unit_{name}": rng.uniform(0, 9, (PLANTS, sites)) for name in PAIR}
    return sf.Instance(
        distance=rng.uniform(0, 9, (CUSTOMERS, sites)),
        demand=demand,
        capacity=demand.sum() * rng.uniform(0.45, 0.7, sites),
        fixed_cost=rng.uniform(0, 30, sites),
        cost_rate=1,
        emission_rate=0.1,
        handling_emissions=rng.uniform(0, 3, sites),
        split=split,
        plants=sf.Plants(supply=demand.sum() * np.array([0.45, 0.6]), **rates),
    )


def least(network, members, weights, caps=(1e9, 1e9), assignment=None):
    """The two objectives of the set's best flows, with the customers split or as assigned; `None` if none fit."""
    sites = network.num_sites
    loads, received = np.kron(network.demand, np.eye(sites)), np.kron(np.ones(PLANTS), np.eye(sites))
    served, sent = np.kron(np.eye(CUSTOMERS), np.ones(sites)), np.kron(np.eye(PLANTS), np.ones(sites))
    rows = np.array([np.append(network.lane_terms[k], network.plants.rates(name)) for k, name in enumerate(PAIR)])
    fixed = network.site_terms[:2] @ members
    lanes = np.ones(CUSTOMERS * sites) if assignment is None else np.eye(sites)[list(assignment)].ravel()
    found = linprog(
        weights @ rows,
        np.block([[loads, 0 * received], [np.zeros((PLANTS, len(lanes))), sent], [rows]]),
        np.concatenate([network.capacity * members, network.plants.supply, caps - fixed]),
        np.block([[served, np.zeros((CUSTOMERS, PLANTS * sites))], [loads, -received]]),
        np.append(np.ones(CUSTOMERS), np.zeros(sites)),
        [*((0, most) for most in lanes), *[(0, None)] * (PLANTS * sites)],
    )
    return rows @ found.x + fixed if found.success else None


EVERY = np.ones(SITES, np.int8)


@pytest.mark.parametrize("seed", range(6))
def test_split_flows_under_a_cap_are_the_optimum_of_their_lp(seed):
    network = network_for(seed, split=True).replace(status=["open"] * SITES)
    cheapest, cleanest = (least(network, EVERY, weights) for weights in np.eye(2))
    assert proven_points(problem_of(network, ["cost"]))[0, 0] == pytest.approx(cheapest[0], rel=1e-9)
    cap = (cheapest[1] + cleanest[1]) / 2
    capped = proven_points(problem_of(network.replace(limits={"emissions": cap}), ["cost"]))
    assert capped[0, 0] == pytest.approx(least(network, EVERY, np.eye(2)[0], (1e9, cap))[0], rel=1e-9)
    assert not len(proven_points(problem_of(network.replace(limits={"emissions": cleanest[1] * 0.9999}), ["cost"])))


@pytest.mark.parametrize("seed", range(4))
def test_a_continuum_is_covered_by_points_that_can_be_reached(seed):
    network = network_for(seed, split=True).replace(status=["open"] * SITES)
    points = proven_points(problem_of(network, PAIR), eps=0.002)
    ends = [least(network, EVERY, weights)[1] for weights in np.eye(2)]
    caps = np.linspace(ends[1] * (1 + 1e-9), ends[0], 12)
    assert covers(points, [least(network, EVERY, np.eye(2)[0], (1e9, cap)) for cap in caps], 0.002)
    for point in points[:: len(points) // 5 + 1]:
        assert least(network, EVERY, np.ones(2), point * (1 + 1e-9)) is not None


@pytest.mark.parametrize("seed", range(3))
def test_whole_customers_get_the_best_of_all_assignments(seed):
    network = network_for(seed, split=False).replace(status=["open"] * SITES)
    choices = itertools.product(range(SITES), repeat=CUSTOMERS)
    fitting = [one for one in choices if (np.bincount(one, network.demand, SITES) <= network.capacity).all()]
    best = min(least(network, EVERY, np.eye(2)[0], assignment=one)[0] for one in fitting)
    assert proven_points(problem_of(network, ["cost"]))[0, 0] == pytest.approx(best, rel=1e-9)


@pytest.mark.parametrize("seed", range(2))
def test_prices_on_supply_lose_no_set(seed):
    network = network_for(seed, split=True, sites=26).replace(max_open=2)
    problem = problem_of(network, ["cost"])
    assert problem.set_count > 300  # so that the sets are not scanned
    pairs = [np.bincount(pair, minlength=26) for pair in itertools.combinations(range(26), 2)]
    values = [point[0] for members in pairs if (point := least(network, members, np.eye(2)[0])) is not None]
    assert proven_points(problem)[0, 0] == pytest.approx(min(values), rel=1e-9)
