"""Seeded random networks in the style of the paper's."""

import heapq
import math
from typing import Literal, get_args

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model import checks
from scnd_fast.model.checks import Floats
from scnd_fast.model.instance import Instance
from scnd_fast.model.lanes import require_size

Layout = Literal["uniform", "clustered"]
LAYOUTS: tuple[Layout, ...] = get_args(Layout)
DEFAULT_TIGHTNESS = 0.65
_SIDE = 100.0


def generate(
    *,
    customers: int,
    sites: int,
    max_open: int | None = None,
    seed: int = 0,
    layout: Layout = "uniform",
    tightness: float = DEFAULT_TIGHTNESS,
) -> Instance:
    """Return a random network on a 100 × 100 square. It always has a feasible design.

    Fixed cost and fixed emissions both grow with a site's size, each with its own noise, so the cheap sites,
    the clean sites and the near sites differ.

    Args:
        layout: "uniform", or "clustered" for customers around a few towns.
        tightness: total demand as a share of the capacity of the `max_open` largest sites (of all sites without
            `max_open`), above 0 and at most 1. At 0.98, even the largest sites have only 2 % to spare.
    """
    customers, sites = checks.count("customers", customers), checks.count("sites", sites)
    require_size(customers, sites)
    most = sites if max_open is None else min(checks.count("max_open", max_open), sites)
    layout, seed = checks.choice("layout", layout, LAYOUTS), checks.count("seed", seed, least=0)
    if not 1e-6 <= checks.amount("tightness", tightness) <= 1:
        raise InputError(f"tightness is {tightness}; it is demand as a share of capacity, from 0.000001 to 1")

    rng = np.random.default_rng(seed)
    demand = rng.integers(70, 201, customers).astype(np.float64)
    size = rng.uniform(0.7, 1.3, sites)
    throughput = size * demand.sum() / most
    return Instance(
        name=f"{customers}x{sites}-{layout}-seed{seed}",
        site_xy=rng.uniform(0, _SIDE, (sites, 2)).round(2),
        fixed_cost=(0.26 * throughput * rng.uniform(0.6, 1.4, sites)).round(1),
        fixed_emissions=(0.48 * throughput * rng.uniform(0.6, 1.4, sites)).round(1),
        customer_xy=_customer_positions(rng, customers, layout).round(2),
        demand=demand,
        capacity=_capacities(demand, size, most, tightness),
        max_open=max_open,
        cost_rate=0.05,
        emission_rate=0.02,
    )


def _customer_positions(rng: np.random.Generator, customers: int, layout: str) -> Floats:
    if layout == "uniform":
        return rng.uniform(0, _SIDE, (customers, 2))
    towns = rng.uniform(0.1 * _SIDE, 0.9 * _SIDE, (max(2, round(math.sqrt(customers) / 2)), 2))
    around = towns[rng.integers(len(towns), size=customers)] + rng.normal(0, 0.07 * _SIDE, (customers, 2))
    return _SIDE - np.abs(_SIDE - np.abs(around))  # mirrored at the edges, so that none pile up there


def _capacities(demand: Floats, size: Floats, most: int, tightness: float) -> Floats:
    """Return whole capacities near to proportional to `size`, built around one packing of the largest sites."""
    order = np.argsort(-size, kind="stable")
    largest, others = order[:most], order[most:]
    share = size[largest] / size[largest].sum()
    loads = np.zeros(most)
    wanting = [(-wanted, site) for site, wanted in enumerate((share * demand.sum()).tolist())]
    heapq.heapify(wanting)
    for amount in sorted(demand.tolist(), reverse=True):
        lack, site = wanting[0]
        loads[site] += amount
        heapq.heapreplace(wanting, (lack + amount, site))

    total = math.floor(demand.sum() / tightness)
    room = np.maximum(share * total - loads, 0) + 1e-9  # the spare capacity goes to the sites below their share
    spare = np.diff(np.round(np.cumsum(room) / room.sum() * (total - demand.sum())), prepend=0)
    capacity = np.empty(len(size))
    capacity[largest] = loads + spare
    capacity[others] = np.floor(size[others] / size[largest].min() * capacity[largest].min())
    return capacity
