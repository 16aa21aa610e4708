"""Drive the pruned enumeration: set it up, run it in slices, and spread it over threads."""

import functools
import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from scnd_fast.errors import InputError, NoDesignError
from scnd_fast.model.checks import Floats
from scnd_fast.model.instance import OBJECTIVES, Instance
from scnd_fast.model.rules.status import sites_with
from scnd_fast.paper.greedy import kernel_network
from scnd_fast.solvers.machine import available_cores, clock, result_of
from scnd_kernels import simd
from scnd_kernels.compiler import prepare
from scnd_kernels.paper import pruned
from scnd_kernels.paper.greedy import greedy_design, least_room
from scnd_kernels.paper.singles import fill_singles
from scnd_kernels.tolerance import EQUAL, SINGLE
from scnd_kernels.types import Ints, Singles2

MOST_WORK = 10**12
"""The largest number of sets × customers that is attempted. Unpruned, its bounds alone take minutes."""

_THREADED_WORK = 10**8
_SLICE_WORK = 10**7  # lanes looked at between two checks of the clock and Ctrl-C
_ROWS = 2048
_SHARES_PER_THREAD = 4
_KERNELS = (pruned.scan, fill_singles, least_room, greedy_design)


COST, EMISSIONS, BOTH = (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)


class Sets(NamedTuple):
    """Sets of sites, as ascending rows padded with −1, and the objectives of their greedy designs."""

    members: Ints
    values: Floats

    def take(self, rows: Ints) -> "Sets":
        return Sets(self.members[rows], self.values[rows])

    def join(self, other: "Sets") -> "Sets":
        if not (len(self.values) and len(other.values)):
            return self if len(self.values) else other
        return Sets(np.concatenate([self.members, other.members]), np.concatenate([self.values, other.values]))

    def sites(self, row: int) -> list[int]:
        return [site for site in self.members[row].tolist() if site >= 0]


Reduce = Callable[[Sets], Sets]
"""Keeps the sets that still matter, when many have piled up. It must not depend on their order."""


@functools.lru_cache(maxsize=256)
def count_sets(sites: int, fewest: int, most: int) -> int:
    """Return the number of sets of `fewest` to `most` sites, or some number past `MOST_WORK`."""
    count = 0
    for size in range(fewest, most + 1):
        count += math.comb(sites, size)
        if count > MOST_WORK:
            break
    return count


class Enumeration:
    """The sets of sites that the rules allow, with greedy assignment by one objective."""

    def __init__(self, network: Instance, objective: int, time_limit: float | None, threads: int | None) -> None:
        self.deadline = math.inf if time_limit is None else clock() + time_limit
        self.network = network
        self.forced = np.array(sites_with(network, "open"), np.int64)
        self.free = np.array(sites_with(network, "candidate"), np.int64)
        self.fewest = max(max(network.min_open, 1) - len(self.forced), 0)
        self.most = min(network.most_open - len(self.forced), len(self.free))
        count = count_sets(len(self.free), self.fewest, self.most)
        work = count * max(network.num_customers, simd.WIDTH)
        if work > MOST_WORK:
            raise InputError(
                f"the paper's method would enumerate at least {count:.1e} sets of sites, too many to finish. "
                "Lower max_open, or use `front` (sf.pareto_front), which does not need to"
            )
        prepare(*_KERNELS)
        self.threads = (threads or available_cores()) if work > _THREADED_WORK else 1
        self.arrays = kernel_network(network, network.lane_terms[objective])
        self.statistics = {"sets": count, "sets_bounded": 0, "sets_assigned": 0}
        self._limits = np.array([network.limits.get(name, math.inf) * (1 + EQUAL) for name in OBJECTIVES])
        self._room = np.concatenate([[0.0], np.sort(network.capacity[self.free])[::-1].cumsum()])
        self._needed = least_room(network.demand)
        self._singles: dict[tuple[float, float], tuple[Singles2, Floats, float]] = {}
        self._prices = self._scores((COST, EMISSIONS)[objective])[0]
        self._idle: list[tuple[pruned.Stack, pruned.Found]] = []
        self._lock = threading.Lock()

    def lowest(self, weights: tuple[float, float], reduce: Reduce) -> Sets:
        """Return sets among which is the first, in the paper's order, with the lowest weighted cost and emissions."""
        if self._scores(weights)[2] or self.most < self.fewest:
            return self._search(weights, math.inf, True, self.fewest, self.most, reduce)
        # Every set scores 0, so no bound can prune. The paper takes smaller sets first: stop at the first size.
        for picks in range(self.fewest, self.most + 1):
            sets = self._search(weights, math.inf, True, picks, picks, reduce)
            if len(sets.values):
                break
        return sets

    def below(self, weights: tuple[float, float], ceiling: float, reduce: Reduce) -> Sets:
        """Return every set whose weighted cost and emissions are at most the ceiling."""
        return self._search(weights, ceiling, False, self.fewest, self.most, reduce)

    def _search(
        self, weights: tuple[float, float], ceiling: float, tighten: bool, fewest: int, most: int, reduce: Reduce
    ) -> Sets:
        for weighted, limit in zip((COST, EMISSIONS), self._limits, strict=False):
            ceiling = min(ceiling, limit) if weights == weighted else ceiling
        shares = 1 if self.threads == 1 else self.threads * _SHARES_PER_THREAD
        query = pruned.Query(
            cost_weight=weights[0],
            emissions_weight=weights[1],
            ceiling=ceiling,
            tighten=tighten,
            limits=self._limits,
            forced=self.forced,
            free=self.free,
            fewest=fewest,
            most=most,
            shares=shares,
        )
        stop = threading.Event() if shares > 1 else None
        lanes, fixed, scale = self._scores(weights)
        # A term is rounded once, added down its column of vectors, and then across the vector in four rounds.
        error = 2 * SINGLE * (lanes.shape[1] // simd.WIDTH + 6)
        bounds = pruned.Bounds(
            lanes=lanes,
            prices=self._prices,
            fixed=fixed,
            scale=scale,
            error=error,
            room=self._room,
            needed=self._needed,
        )
        run = functools.partial(self._run, bounds, query, reduce, stop)
        if stop is None:
            return run(0)
        with ThreadPoolExecutor(self.threads) as pool:
            try:
                parts = [pool.submit(run, share) for share in range(shares)]
                return functools.reduce(Sets.join, map(result_of, parts))
            finally:
                stop.set()

    def _run(
        self, bounds: pruned.Bounds, query: pruned.Query, reduce: Reduce, stop: threading.Event | None, share: int
    ) -> Sets:
        customers, sites = self.arrays.prices.shape
        with self._lock:
            stack, found = self._idle.pop() if self._idle else self._workspace()
        pruned.restart(stack, query, share)
        kept = Sets(found.members[:0], found.values[:0])
        steps, pile, complete = _SLICE_WORK // (customers * sites) + 1, _ROWS, False
        while not (complete or (stop and stop.is_set())):
            if clock() > self.deadline:
                raise NoDesignError("the time limit ended the paper's enumeration before its answer was known")
            complete = pruned.scan(self.arrays, bounds, query, stack, found, steps)
            if rows := found.count:
                kept = kept.join(Sets(found.members[:rows].copy(), found.values[:rows].copy()))
            if len(kept.values) >= pile:
                kept = reduce(kept)
                pile = max(_ROWS, 2 * len(kept.values))
        with self._lock:
            self.statistics["sets_bounded"] += stack.sets_bounded
            self.statistics["sets_assigned"] += stack.sets_assigned
            self._idle.append((stack, found))
        return kept

    def _workspace(self) -> tuple[pruned.Stack, pruned.Found]:
        depths, (customers, sites) = max(self.most, 1), self.arrays.prices.shape
        rows = simd.aligned(depths + 1, simd.padded(customers))
        stack = pruned.Stack(
            share=0,
            picks=0,
            depth=-1,
            nearest=rows[1:],
            sites=np.empty((depths, sites), np.int64),
            keys=np.empty((depths, sites)),
            next_site=np.empty(depths, np.int64),
            site_count=np.empty(depths, np.int64),
            fixed=np.empty(depths),
            capacity=np.empty(depths),
            lanes_sum=np.empty(depths),
            path=np.empty(sites, np.int64),
            sets_bounded=0,
            sets_assigned=0,
        )
        found = pruned.Found(
            count=0,
            members=np.empty((_ROWS, self.network.most_open), np.int64),
            values=np.empty((_ROWS, 3)),
            choices=rows[0],
            loads=np.empty(sites),
            assignment=np.empty(customers, np.int64),
        )
        return stack, found

    def _scores(self, weights: tuple[float, float]) -> tuple[Singles2, Floats, float]:
        """Return the scaled lane and site terms of a score, and their scale."""
        if weights not in self._singles:
            network = self.network
            lanes = simd.aligned(network.num_sites, simd.padded(network.num_customers))
            fixed = np.empty(network.num_sites)
            scale = fill_singles(self.arrays, network.usable, *weights, lanes, fixed)
            self._singles[weights] = (lanes, fixed, scale)
        return self._singles[weights]
