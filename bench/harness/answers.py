"""Checks of answers from a network's raw fields, with none of the project's scoring code."""

import numpy as np

TOLERANCE = 1e-8
NAMES = ("cost", "emissions", "dissatisfaction")
PLAIN_RULES = {"assignment", "capacity", "site_count", "max_distance", "limits"}
"""`general` scores networks with any other rule, and any other objective."""
MATRIX_UP_TO = 5_000_000
"""Lanes. The larger networks are generated, and their lengths are worked out from positions."""


def coefficients(network):
    """Return objectives × sites and objectives × customers × sites, of a network whose lanes are all usable."""
    assert network.max_distance is None
    return _fixed(network), _lanes(network, np.arange(network.num_customers)[:, None], np.arange(network.num_sites))


def _fixed(network):
    return np.array([network.fixed_cost, network.fixed_emissions, np.zeros(network.num_sites)])


def _lengths(network, customers, sites):
    if network.num_customers * network.num_sites <= MATRIX_UP_TO:
        return network.distance[customers, sites]
    assert not network.geographic
    return np.linalg.norm(network.customer_xy[customers] - network.site_xy[sites], axis=-1) * network.circuity


def _lanes(network, customers, sites):
    assert {rule.name for rule in network.rules} <= PLAIN_RULES and not network.min_open and not network.limits
    demand = network.demand[customers]
    service = _lengths(network, customers, sites) * demand
    terms = (
        (network.cost_rate, network.lane_cost, network.handling_cost),
        (network.emission_rate, network.lane_emissions, network.handling_emissions),
    )
    lanes = [
        (rate * service if own is None else own[customers, sites]) + demand * handling[sites]
        for rate, own, handling in terms
    ]
    return np.array([*lanes, service])


def score(network, designs):
    """Return designs × 3 objectives of (open sites, assignment) pairs, after checking that each is feasible."""
    fixed, customers, points = _fixed(network), np.arange(network.num_customers), []
    for sites, assignment in designs:
        assert len(set(sites)) == len(sites) <= network.most_open, "too many open sites"
        assert len(assignment) == network.num_customers and np.isin(assignment, sites).all(), "a customer is not served"
        loads = np.bincount(assignment, network.demand, network.num_sites)
        assert (loads <= network.capacity * (1 + 1e-12)).all(), "a site is over capacity"
        if network.max_distance is not None:
            assert _lengths(network, customers, assignment).max() <= network.max_distance * (1 + 1e-12), "a long lane"
        points.append(fixed[:, list(sites)].sum(axis=1) + _lanes(network, customers, assignment).sum(axis=1))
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
    check_points(points, front, None if known is None else np.asarray(known)[:, columns], exact)


def check_points(points, front, known=None, exact=False):
    assert len(non_dominated(points)) == len(points), "a design is dominated or repeated"
    if known is not None:
        seen = epsilon(points, known)
        assert seen <= front.eps + TOLERANCE, f"eps {front.eps} is claimed, but a known point needs {seen}"
        assert not (exact and front.eps == 0) or len(points) == len(known), "the front has the wrong size"


def epsilon(points, known):
    """Return the least eps at which `points` cover `known`."""
    tiny = np.finfo(float).tiny ** 0.5  # so that 0 covers 0
    return max(((points + tiny) / (point + tiny)).max(axis=1).min() for point in known) - 1


def non_dominated(points):
    """Return the distinct points that no other one dominates."""
    kept, count = np.empty_like(points), 0
    for point in points[np.lexsort(points.T[::-1])]:
        if not (kept[:count] <= point).all(axis=1).any():
            kept[count], count = point, count + 1
    return kept[:count]
