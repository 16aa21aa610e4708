"""Fronts built without a solver, for testing what is done with one."""

import itertools
import math

import numpy as np

import scnd_fast as sf

HOSTILE = ["=1+1", "</script><script>window.pwned=1</script>", "<b>$\\frac$</b>&amp;{{data}}", "\x1b[2J\u202e東京"]


def front_of(network, designs, *, eps=0.0, status="proven", names=("cost", "emissions", "dissatisfaction")):
    """The designs that no other one dominates in the named objectives."""
    designs = sorted(designs, key=lambda design: [design.value(name) for name in names])
    points, kept = np.array([[design.value(name) for name in names] for design in designs]), []
    for index, point in enumerate(points):
        if not (points[kept] <= point * (1 + 1e-9)).all(axis=1).any():
            kept.append(index)
    chosen = tuple(sorted((designs[index] for index in kept), key=lambda design: (design.cost, design.emissions)))
    return sf.Front(network=network, designs=chosen, status=status, eps=eps, seconds=0.25, objective_names=names)


def feasible_designs(network):
    """Every feasible design of a tiny network in which no site is open without need."""
    assignments = itertools.product(range(network.num_sites), repeat=network.num_customers)
    return [design for sites in assignments if (design := sf.evaluate(network, np.array(sites))).feasible]


def listed_front(points, **options):
    """A front with the given objectives: one customer, and a site for each point."""
    cost, emissions, distance = np.array(points, dtype=float).T
    network = sf.Instance(
        distance=[distance], demand=1, fixed_cost=cost, fixed_emissions=emissions, cost_rate=0, emission_rate=0
    )
    return front_of(network, [sf.evaluate(network, [site]) for site in range(len(points))], **options)


def small_front(**changes):
    """Four customers and three sites, with lane and handling rates, and one site of unlimited capacity."""
    fields = {
        "name": "small",
        "customer_xy": [[0, 0], [10, 0], [10, 8], [0, 6]],
        "site_xy": [[0, 3], [10, 3], [5, 9]],
        "demand": [10, 20, 30, 40],
        "capacity": [80, None, 70],
        "fixed_cost": [100, 160, 30],
        "fixed_emissions": [90, 10, 60],
        "handling_cost": [0.5, 0, 0.25],
        "handling_emissions": [0, 0.125, 0],
        "lane_emissions": np.ma.masked_equal([[-1, 2, -1], [-1, -1, -1], [-1, -1, 1], [-1, -1, -1]], -1),
        "cost_rate": 0.25,
        "emission_rate": 0.125,
        "max_open": 2,
    }
    network = sf.Instance(**fields | changes)
    return front_of(network, feasible_designs(network))


def crowded_front():
    """Dozens of designs on a few sets of sites: each lane has emissions of its own, which fall as its cost rises."""
    rng = np.random.default_rng(2)
    cost = rng.uniform(10, 30, (6, 3))
    network = sf.Instance(
        distance=rng.uniform(1, 9, (6, 3)),
        demand=1,
        lane_cost=cost,
        lane_emissions=40 - cost + rng.uniform(0, 3, (6, 3)),
        fixed_cost=[2, 8, 14],
        fixed_emissions=[14, 7, 1],
        max_open=2,
    )
    return front_of(network, feasible_designs(network), names=("cost", "emissions"))


def hostile_front():
    return small_front(name=HOSTILE[1] + HOSTILE[2], customer_ids=HOSTILE, site_ids=HOSTILE[:3])


def large_front(customers, sites, designs, *, seed=0):
    """Unproven and unfiltered: each design opens a few random sites and serves customers from the nearest."""
    rng = np.random.default_rng(seed)
    network = sf.Instance.from_coordinates(
        rng.uniform(0, 100, (customers, 2)),
        rng.uniform(0, 100, (sites, 2)),
        demand=rng.integers(1, 100, customers),
        fixed_cost=rng.uniform(1, 9, sites) * customers,
        fixed_emissions=rng.uniform(1, 9, sites) * customers,
        cost_rate=0.05,
        emission_rate=0.02,
    )
    subsets = (rng.choice(sites, rng.integers(3, 11), replace=False) for _ in range(designs))
    found = [sf.evaluate(network, subset[network.distance[:, subset].argmin(axis=1)]) for subset in subsets]
    found.sort(key=lambda design: design.cost)
    return sf.Front(network=network, designs=tuple(found), status="heuristic", eps=math.inf, seconds=1.0)


def ruled_front(**changes):
    """A design that splits C2, leaves C0 unserved and draws on two plants, and a design that serves no one."""
    network = sf.Instance.from_lat_lon(
        [(48, 2), (48, 10), (52, 10), (52, 2)],
        [(50, 3), (50, 9), (53, 6)],
        demand=[10, 20, 30, 40],
        fixed_cost=[10, 16, 3],
        closing_cost=[500, 600, 7],
        shortage_cost=9,
        split=True,
        cost_rate=0.002,
        emission_rate=0.001,
        handling_emissions=[0, 1, 2],
        resources={"cube": sf.Resource(demand=[20, 40, 60, 80], capacity=100)},
        plants=sf.Plants(xy=[(4, 46), (13, 50)], supply=45, cost_rate=0, emission_rate=0.001, unit_cost=[2, 1]),
        money_unit="€",
        **changes,
    )
    split = sf.evaluate(network, None, flows=[(1, 1, 20), (2, 0, 5), (2, 1, 25), (3, 0, 40)])
    designs = (split, sf.evaluate(network, [-1] * 4))
    return sf.Front(network=network, designs=designs, status="proven", eps=0.001, seconds=1.0)


def uncertain_front(*, reassign=True):
    """Two scenarios, whose mean is not the network's demand. In the second, C3 no longer fits at DC0."""
    demand = [[10, 20, 30, 40], [30, 5, 30, 60]]
    scenarios = sf.Scenarios(demand, probability=[0.75, 0.25], reassign=reassign, names=["calm", "<peak>"])
    return sf.pareto_front(small_front(demand_unit="t").network.replace(scenarios=scenarios), threads=1)
