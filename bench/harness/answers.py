"""Checks of answers from a network's raw fields, with none of the project's scoring code."""

import numpy as np

TOLERANCE = 1e-8
NAMES = ("cost", "emissions", "dissatisfaction")


def coefficients(network):
    """Return objectives × sites and objectives × customers × sites. Benchmark networks have no further rules."""
    assert network.usable.all() and not network.limits and not network.min_open and "open" not in network.status
    assert not network.handling_cost.any() and not network.handling_emissions.any()
    service = network.distance * network.demand[:, None]
    own = ((network.cost_rate, network.lane_cost), (network.emission_rate, network.lane_emissions))
    lanes = [rate * service if values is None else values for rate, values in own]
    fixed = [network.fixed_cost, network.fixed_emissions, np.zeros(network.num_sites)]
    return np.array(fixed), np.array([*lanes, service])


def score(network, designs):
    """Return designs × 3 objectives of (open sites, assignment) pairs, after checking that each is feasible."""
    fixed, lanes = coefficients(network)
    points = []
    for sites, assignment in designs:
        assert len(set(sites)) == len(sites) <= network.most_open, "too many open sites"
        assert len(assignment) == network.num_customers and np.isin(assignment, sites).all(), "a customer is not served"
        loads = np.bincount(assignment, network.demand, network.num_sites)
        assert (loads <= network.capacity * (1 + 1e-12)).all(), "a site is over capacity"
        points.append(fixed[:, list(sites)].sum(axis=1) + lanes[:, np.arange(len(assignment)), assignment].sum(axis=1))
    return np.reshape(points, (-1, 3))


def check_designs(network, designs):
    """Check that `Design`s are feasible and have the objectives that they claim. Return those."""
    points = score(network, [(design.open_sites, design.assignment) for design in designs])
    np.testing.assert_allclose([design.objectives for design in designs], points, rtol=TOLERANCE)
    return points


def check_front(network, front, known=None, exact=False):
    """Check feasibility, values and dominance, and that the claimed eps covers every `known` feasible point."""
    columns = [NAMES.index(name) for name in front.objective_names]
    points = check_designs(network, front)[:, columns]
    assert len(non_dominated(points)) == len(points), "a design is dominated or repeated"
    if known is not None:
        seen = epsilon(points, np.asarray(known)[:, columns])
        assert seen <= front.eps + TOLERANCE, f"eps {front.eps} is claimed, but a known point needs {seen}"
        assert not (exact and front.eps == 0) or len(points) == len(known), "the front has the wrong size"


def epsilon(points, known):
    """Return the least eps at which `points` cover `known`."""
    return max((points / point).max(axis=1).min() for point in known) - 1


def non_dominated(points):
    """Return the distinct points that no other one dominates."""
    kept, count = np.empty_like(points), 0
    for point in points[np.lexsort(points.T[::-1])]:
        if not (kept[:count] <= point).all(axis=1).any():
            kept[count], count = point, count + 1
    return kept[:count]
