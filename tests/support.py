"""Random tiny networks, and the brute force that every solver is tested against."""

import itertools
from pathlib import Path

import numpy as np
import pytest

import scnd_fast as sf

SHARED = Path(__file__).resolve().parents[2] / "shared"
NAMES = ("cost", "emissions", "dissatisfaction")


def shared(*parts):
    """Return a path in the folder of public instances and references, or skip the test."""
    path = SHARED.joinpath(*parts)
    if not path.exists():
        pytest.skip(f"needs ../shared/{'/'.join(parts)}, which is not part of the project")
    return path


def random_network(seed, *, rules=False, rates=False, customers=None, sites=None):
    """A tiny network that may be tight, infeasible, tied, degenerate or oddly scaled."""
    rng = np.random.default_rng(seed)
    m, n = customers or int(rng.integers(1, 8)), sites or int(rng.integers(1, 6))
    tied = rng.random() < 0.4
    scale = 10.0 ** rng.integers(-6, 10) if rng.random() < 0.25 else 1.0

    def draw(high, *shape):
        return rng.integers(0, 4, shape) * (high / 4) if tied else rng.uniform(0, high, shape)

    demand = [rng.integers(1, 10, m), rng.integers(0, 4, m) / 10, rng.uniform(0.5, 9, m)][rng.choice([0, 0, 1, 2])]
    most = int(rng.integers(1, n + 1))
    capacity = demand.sum() / most * rng.choice([1.05, 1.2, 1.5, 3]) * rng.uniform(0.8, 1.3, n)
    fields = {
        "distance": draw(20, m, n) * scale,
        "demand": demand,
        "capacity": None if rng.random() < 0.1 else capacity.round(1),
        "fixed_cost": draw(40, n) * scale * (rng.random() < 0.9),
        "fixed_emissions": draw(40, n) * scale * (rng.random() < 0.9),
        "max_open": None if rng.random() < 0.2 else most,
        "cost_rate": rng.choice([0, 0.05, 0.5, 1]),
        "emission_rate": rng.choice([0, 0.02, 0.25, 1]),
    }
    if rates:
        for name in ("cost", "emissions"):
            if rng.random() < 0.8:
                fields[f"lane_{name}"] = np.ma.masked_array(draw(40, m, n) * scale, rng.random((m, n)) < 0.3)
            if rng.random() < 0.5:
                fields[f"handling_{name}"] = draw(4, n) * scale
    network = sf.Instance(**fields)
    if not rules:
        return network
    some = sf.evaluate(network, network.distance.argmin(axis=1))
    options = {
        "status": rng.choice(["candidate", "open", "closed"], n, p=[0.7, 0.15, 0.15]).tolist(),
        "min_open": int(rng.integers(0, most + 1)),
        "max_distance": float(rng.uniform(14, 20) * scale),
        "allowed": rng.random((m, n)) < 0.85,
        "limits": {name: getattr(some, name) * rng.choice([0.9, 1, 1.2, 1.6]) for name in NAMES if rng.random() < 0.5},
    }
    return network.replace(**{key: value for key, value in options.items() if rng.random() < 0.45})


def feasible_points(network):
    """The objectives of every feasible design, from the raw fields alone."""
    m, n = network.distance.shape
    demand = network.demand[:, None]
    service = np.where(network.allowed, network.distance, 0) * demand
    layers = []
    for rate, own, handling in (
        (network.cost_rate, network.lane_cost, network.handling_cost),
        (network.emission_rate, network.lane_emissions, network.handling_emissions),
    ):
        lanes = rate * service if own is None else np.where(np.ma.getmaskarray(own), rate * service, own)
        layers.append(lanes + demand * handling)
    reach = np.inf if network.max_distance is None else network.max_distance
    usable = network.allowed & (network.distance <= reach)
    forced = {site for site in range(n) if network.status[site] == "open"}
    candidates = [site for site in range(n) if network.status[site] != "closed"]
    points, customers = [np.empty((0, 3))], np.arange(m)
    for size in range(max(network.min_open, 1), (network.max_open or n) + 1):
        for sites in map(np.array, itertools.combinations(candidates, size)):
            if not forced <= set(sites):
                continue
            choice = sites[np.indices((size,) * m).reshape(m, -1).T]
            fits = usable[customers, choice].all(axis=1)
            for site in sites:
                fits &= (choice == site) @ network.demand <= network.capacity[site] * (1 + 1e-12)
            fixed = [network.fixed_cost[sites].sum(), network.fixed_emissions[sites].sum(), 0]
            totals = [layer[customers, choice[fits]].sum(axis=1) for layer in (*layers, service)]
            points.append(np.column_stack(totals) + fixed)
    every = np.concatenate(points)
    caps = np.array([network.limits.get(name, np.inf) for name in NAMES])
    return every[(every <= caps * (1 + 1e-9)).all(axis=1)]


def non_dominated(points):
    """The points that no other one dominates, sorted; values within 1e-9 count as equal."""
    rest, kept = points[np.argsort((points / np.maximum(points.max(axis=0, initial=0), 1e-300)).sum(axis=1))], []
    while len(rest):
        kept.append(rest[0])
        rest = rest[~(rest[0] <= rest * (1 + 1e-9)).all(axis=1)]
    return np.array(sorted(map(tuple, kept))).reshape(-1, points.shape[1])


def covers(found, points, eps):
    """Whether each of `points` has a found point within 1 + eps of it in every objective."""
    return all((found <= point * (1 + eps) * (1 + 2e-9)).all(axis=1).any() for point in points)
