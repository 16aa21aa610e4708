"""B1, B2 and B3. The paper calls them approximation schemes; they are heuristics, with no guarantee.

Each returns exactly what the printed algorithm returns, ties included, for any number of threads. They honour the
rules that they support: a set or a greedy design that breaks one is passed over.
"""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from scnd_fast.api.options import check_options
from scnd_fast.errors import InputError
from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Front
from scnd_fast.model.rules.status import sites_with
from scnd_fast.paper import support
from scnd_fast.paper.enumeration import BOTH, COST, EMISSIONS, Enumeration, Sets, count_sets
from scnd_fast.paper.greedy import assigned, kernel_network, no_design
from scnd_fast.paper.scores import site_order
from scnd_fast.solvers.machine import clock
from scnd_kernels.compiler import prepare
from scnd_kernels.paper import exhaustive, grid
from scnd_kernels.types import Ints

_FEW_SETS, _FEW_LANES = 256, 20_000  # up to here, visiting every set is quicker than setting up the bounds
_NO_SET = "for any set of sites that the rules allow"


def cost_fptas(
    network: Instance, eps: float = 0.15, *, time_limit: float | None = None, threads: int | None = None
) -> Design:
    """B1: the cheapest of the greedy designs over all sets of at most `max_open` sites.

    `eps` only rounds the scores that break ties. The result can be worse than 1 + eps times the optimum;
    `sf.solve(network, "cost", eps=eps)` keeps that promise.
    """
    return _best_design(network, 0, *checked_options(network, eps, time_limit, threads))


def emission_fptas(
    network: Instance, eps: float = 0.15, *, time_limit: float | None = None, threads: int | None = None
) -> Design:
    """B2: as `cost_fptas`, for emissions."""
    return _best_design(network, 1, *checked_options(network, eps, time_limit, threads))


def pareto_fptas(
    network: Instance, eps: float = 0.15, *, time_limit: float | None = None, threads: int | None = None
) -> Front:
    """B3: one greedy design per cell of a geometric grid on cost and emissions, less those that are dominated.

    Nothing is proven about the result. `sf.pareto_front(network, eps=eps)` proves its 1 + eps.
    """
    eps, time_limit, threads = checked_options(network, eps, time_limit, threads)
    started, sizes = clock(), _few_sizes(network)
    if sizes:
        designs, statistics = _exhaustive_front(network, sizes, eps)
    else:
        enumeration = Enumeration(network, 0, time_limit, threads)
        designs, statistics = _pruned_front(enumeration, eps), enumeration.statistics
    if not designs:
        raise no_design(_NO_SET)
    return Front(
        network=network,
        designs=tuple(designs),
        status="heuristic",
        eps=math.inf,
        seconds=clock() - started,
        objective_names=("cost", "emissions"),
        statistics=statistics,
    )


def checked_options(
    network: Instance, eps: float, time_limit: float | None, threads: int | None
) -> tuple[float, float | None, int | None]:
    eps, budget = check_options(network, eps, time_limit, threads)
    support.METHODS.require("the paper's methods", network)
    if 1 + eps == 1:
        raise InputError(f"eps is {eps:g}; the paper's methods need a positive eps")
    return eps, budget.seconds, budget.threads


def _few_sizes(network: Instance) -> tuple[int, int] | None:
    """Return the fewest and the most open sites, if the network suits the exhaustive kernels."""
    customers, sites = network.distance.shape
    sizes = (network.min_open or 1, network.most_open)
    count = count_sets(sites, *sizes)
    few = 0 < count <= _FEW_SETS and count * customers <= _FEW_LANES
    return sizes if few and network.unrestricted and not network.limits else None


def _best_design(
    network: Instance, objective: int, eps: float, time_limit: float | None, threads: int | None
) -> Design:
    if sizes := _few_sizes(network):
        customers, sites = network.distance.shape
        rows = np.empty((2, customers + 1 + sites), np.int64)
        arrays = kernel_network(network, network.lane_terms[objective])
        ties, values = exhaustive.best_set(arrays, *sizes, objective, rows, np.empty(sites))
        if ties == 1:
            return _design(network, rows, 0, values)

    # The scores do nothing but break ties, so they wait for one.
    ranks = functools.cache(lambda: np.argsort(site_order(network, objective, eps)))

    def best_of(sets: Sets) -> Sets:
        return _first_lowest(sets, sets.values[:, objective], ranks)

    enumeration = Enumeration(network, objective, time_limit, threads)
    sets = enumeration.lowest((COST, EMISSIONS)[objective], best_of)
    if not len(sets.values):
        raise no_design(_NO_SET)
    return assigned(network, enumeration.arrays, best_of(sets).sites(0))


def _exhaustive_front(network: Instance, sizes: tuple[int, int], eps: float) -> tuple[list[Design], dict[str, int]]:
    customers, sites = network.distance.shape
    count = count_sets(sites, *sizes)
    rows, cells = np.empty((count + 1, customers + 1 + sites), np.int64), np.empty((count, exhaustive.CELL_COLUMNS))
    arrays = kernel_network(network, network.lane_terms[0])
    kept, filled = exhaustive.grid_front(arrays, *sizes, eps, rows, cells, np.empty(sites))
    ranked = sorted(zip(cells[:kept, :3].tolist(), range(kept), strict=True))
    return [_design(network, rows, row, values) for values, row in ranked], {"sets": count, "cells": filled}


def _pruned_front(enumeration: Enumeration, eps: float) -> list[Design]:
    """Find the representatives that survive B3's filter, without filling the other cells.

    The design with the least cost + emissions represents its cell. Any other survivor beats it in cost or in
    emissions, so those rivals are collected next. A rival can still lose its cell to a design with a lower sum,
    which the last search finds.
    """
    prepare(grid.upper_bounds, grid.cell_keys)
    network, arrays = enumeration.network, enumeration.arrays
    available, ranks = np.array(sites_with(network, "open", "candidate"), np.int64), np.arange(network.num_sites)
    uppers = grid.upper_bounds(
        arrays, available, np.empty(network.num_sites), np.empty(network.num_customers, np.int64)
    )

    def least_sum(sets: Sets) -> Sets:
        return _first_lowest(sets, _sums(sets), lambda: ranks)

    def representatives(sets: Sets) -> Sets:
        keys = np.empty((len(sets.values), 2))
        grid.cell_keys(sets.values, *uppers, eps, keys)
        order = np.lexsort((*_printed_order(sets, ranks), _sums(sets), *keys.T))
        keys = keys[order]
        return sets.take(order[np.append(True, (keys[1:] != keys[:-1]).any(axis=1))])

    sets = enumeration.lowest(BOTH, least_sum)
    if not len(sets.values):
        return []
    sets = least_sum(sets)
    cost, emissions, _ = sets.values[0].tolist()
    for weights, value in ((COST, cost), (EMISSIONS, emissions)):
        if value > 0:
            sets = sets.join(enumeration.below(weights, math.nextafter(value, 0), representatives))
    settled = -math.inf  # every representative with a sum up to this is final
    while True:
        sets = representatives(sets)
        survivors = _non_dominated(sets)
        highest = float(_sums(sets)[survivors].max())
        if highest <= settled or sets.values[survivors, :2].tolist() == [[cost, emissions]]:
            return [assigned(network, arrays, sets.sites(row)) for row in survivors]
        sets, settled = sets.join(enumeration.below(BOTH, highest, representatives)), highest


def _non_dominated(sets: Sets) -> list[int]:
    """Return the rows that no other dominates in cost and emissions, cheapest first."""
    rows, cleanest = [], math.inf
    for row, (_, emissions, _) in sorted(enumerate(sets.values.tolist()), key=lambda entry: entry[1]):
        if emissions < cleanest:
            rows.append(row)
            cleanest = emissions
    return rows


def _first_lowest(sets: Sets, scores: Floats, ranks: Callable[[], Ints]) -> Sets:
    """Return the set with the lowest score; of several, the one that the paper visits first."""
    tied = sets.take(np.flatnonzero(scores == scores.min()))
    return tied if len(tied.values) == 1 else tied.take(np.lexsort(_printed_order(tied, ranks()))[:1])


def _sums(sets: Sets) -> Floats:
    return sets.values[:, 0] + sets.values[:, 1]


def _printed_order(sets: Sets, ranks: Ints) -> Ints:
    """Return `lexsort` keys for the paper's order: smaller sets first, then combinations of the sites by rank."""
    # Padding sorts in front of every rank, so a row with more of it comes first.
    ranked = np.sort(np.where(sets.members < 0, -1, ranks[sets.members]), axis=1)
    return ranked.T[::-1]


def _design(network: Instance, rows: Ints, row: int, values: Sequence[float]) -> Design:
    """Read a design as the exhaustive kernels write it."""
    customers = len(network.demand)
    size, *sites = rows[row, customers:].tolist()
    assignment = rows[row, :customers].copy()
    assignment.setflags(write=False)
    return Design(network, tuple(sites[:size]), assignment, *values)
