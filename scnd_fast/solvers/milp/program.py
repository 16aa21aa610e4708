"""The 0-1 program of a network, as arrays that any engine can take.

There is a column per site (open or not), then one per lane (used or not). Engines work to absolute tolerances, so
rows are scaled into the range where those are harmless, by powers of two, which round nothing.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design, evaluate
from scnd_fast.model.instance import Instance
from scnd_kernels.tolerance import EQUAL, FIT

Indices = NDArray[np.int64]

# A design that sits exactly on a cap must lie clearly inside the row, or an engine's presolve may lose it.
# Whatever else the slack lets in is caught by the exact check and cut off.
_CAP_SLACK = 100 * EQUAL


class Cap(NamedTuple):
    """The rule factors · objectives ≤ limit."""

    factors: Floats
    limit: float

    def holds(self, design: Design) -> bool:
        return bool(self.factors @ design.objectives <= self.limit * (1 + EQUAL))


class Rows(NamedTuple):
    """Row r is lower[r] ≤ Σ values[k] × column[columns[k]] ≤ upper[r], over the next lengths[r] entries."""

    lengths: Indices
    columns: Indices
    values: Floats
    lower: Floats
    upper: Floats

    @property
    def starts(self) -> Indices:
        return np.concatenate([[0], np.cumsum(self.lengths)])


class Program:
    """The strong formulation: a lane needs its site open, and a load is at most capacity × open.

    With `strong=False` it is the paper's printed ILP, whose capacity rows leave out "× open". Both have the same
    designs; the printed one has the weaker relaxation.
    """

    def __init__(self, network: Instance, caps: Sequence[Cap] = (), *, strong: bool = True) -> None:
        self.network, self.caps = network, tuple(caps)
        usable = network.usable
        if strong:
            usable = usable & (network.demand[:, None] <= network.capacity * (1 + FIT))
        self.customers, self.sites = np.nonzero(usable)
        self.lanes = network.num_sites + np.arange(len(self.sites))
        self.terms = np.hstack([network.site_terms, network.lane_terms[:, self.customers, self.sites]])
        self.lower, self.upper = np.zeros(self.terms.shape[1]), np.ones(self.terms.shape[1])
        self.lower[: network.num_sites] = [status == "open" for status in network.status]
        self.upper[: network.num_sites] = [status != "closed" for status in network.status]

        self._blocks: list[Rows] = []
        self._add_assignment()
        self._add_capacities(strong)
        if network.most_open < network.num_sites:
            self._add_row(np.arange(network.num_sites), 1, upper=network.most_open)
        if network.min_open:
            self._add_row(np.arange(network.num_sites), 1, lower=network.min_open)
        for cap in caps:
            self._add_cap(cap, strong)

    @property
    def rows(self) -> Rows:
        return Rows(*map(np.concatenate, zip(*self._blocks, strict=True)))

    @property
    def contradictory(self) -> bool:
        """Whether a customer has no lane, or a site must be both open and closed. Engines reject such input."""
        return not self._blocks[0].lengths.all() or bool((self.lower > self.upper).any())

    def floor(self, costs: Floats) -> float:
        """Return a lower bound: each customer takes some lane, the forced sites are open, and so is some site."""
        sites = self.network.num_sites
        cheapest = np.minimum.reduceat(costs[sites:], self._blocks[0].starts[:-1])
        return float(cheapest.sum() + max(costs[:sites] @ self.lower[:sites], costs[:sites].min()))

    def design(self, values: Floats) -> Design | None:
        """Round an engine's columns to a design; `None` if they do not give each customer one open site."""
        taken, is_open = values[self.lanes] > 0.5, values[: self.network.num_sites] > 0.5
        one_each = np.array_equal(self.customers[taken], np.arange(self.network.num_customers))
        if not (one_each and is_open[self.sites[taken]].all()):
            return None
        return evaluate(self.network, self.sites[taken], np.flatnonzero(is_open))

    def admits(self, design: Design) -> bool:
        return design.feasible and all(cap.holds(design) for cap in self.caps)

    def columns_of(self, design: Design) -> Indices:
        return np.concatenate([design.open_sites, self.lanes[design.assignment[self.customers] == self.sites]])

    def exclude(self, design: Design) -> None:
        """Cut off the design, along with others that are no better or that break the same rule."""
        columns = self.columns_of(design)
        lanes = columns[len(design.open_sites) :]
        overloaded = np.flatnonzero(design.loads > self.network.capacity * (1 + FIT))
        covers = [lanes[(design.assignment == site) & (self.network.demand > 0)] for site in overloaded]
        covers += [columns[cap.factors @ self.terms[:, columns] > 0] for cap in self.caps if not cap.holds(design)]
        # No term is negative, so a design that holds all the columns of a cover is at least as bad.
        for cover in covers or [columns]:
            self._add_row(cover, 1, upper=len(cover) - 1)

    def _add_assignment(self) -> None:
        lengths = np.bincount(self.customers, minlength=self.network.num_customers)
        ones, count = np.ones(len(lengths)), len(self.lanes)
        self._blocks.append(Rows(lengths, self.lanes, np.ones(count), ones, ones))
        pairs, signs = np.column_stack([self.lanes, self.sites]).ravel(), np.tile([1.0, -1.0], count)
        self._blocks.append(Rows(np.full(count, 2), pairs, signs, np.full(count, -np.inf), np.zeros(count)))

    def _add_capacities(self, strong: bool) -> None:
        demand, by_site = self.network.demand[self.customers], np.argsort(self.sites, kind="stable")
        ends = np.cumsum(np.bincount(self.sites, minlength=self.network.num_sites))
        for site, lanes in enumerate(np.split(by_site, ends[:-1])):
            capacity, lanes = self.network.capacity[site], lanes[demand[lanes] > 0]
            if demand[lanes].sum() <= capacity:
                continue
            scale = scale_into(capacity, 0, 13)
            if strong:
                self._add_row(np.append(self.lanes[lanes], site), np.append(demand[lanes], -capacity) * scale, upper=0)
            else:
                self._add_row(self.lanes[lanes], demand[lanes] * scale, upper=capacity * scale)

    def _add_cap(self, cap: Cap, strong: bool) -> None:
        terms, limit = cap.factors @ self.terms, cap.limit * (1 + _CAP_SLACK)
        if strong:
            self.upper[terms > limit] = 0
        columns, scale = np.flatnonzero(terms * self.upper), scale_into(limit, 10, 13)
        if len(columns):
            self._add_row(columns, terms[columns] * scale, upper=limit * scale)

    def _add_row(self, columns: Indices, values: ArrayLike, lower: float = -np.inf, upper: float = np.inf) -> None:
        entries = np.full(len(columns), values, dtype=np.float64)
        self._blocks.append(Rows(np.array([len(columns)]), columns, entries, np.array([lower]), np.array([upper])))


def scale_into(value: float, low: int, high: int) -> float:
    """Return the power of two nearest to 1 that brings a positive value between 2**low and 2**(high + 1)."""
    exponent = math.frexp(value)[1] - 1
    return 2.0 ** min(min(max(exponent, low), high) - exponent, 1000)
