"""A network as a mixed-integer linear program, in terms that know no solver.

This module holds the columns and the rows. `rows.py`, the objectives and some rules write them. Solvers work to
absolute tolerances, so whoever writes a row scales it with `scale_into`.
"""

import itertools
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scnd_fast.errors import InputError
from scnd_fast.model.checks import Floats, Indices
from scnd_fast.model.lanes import require_matrix
from scnd_kernels.tolerance import EQUAL, LAST_DIGITS, ROUNDING

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance

# A design that sits exactly on a cap must lie clearly inside the row, or a solver's presolve may lose it.
# Whatever else the slack lets in is caught by the exact check and cut off.
CAP_SLACK = 100 * EQUAL
MOST_COLUMNS = 2_000_000
"""The most scenarios × lanes in a MILP, which holds each of them several times."""


class Linear(NamedTuple):
    """Σ values[k] × column[columns[k]] + constant. A column may come more than once."""

    columns: Indices
    values: Floats
    constant: float = 0.0

    @classmethod
    def tally(cls, chosen: ArrayLike = (), dropped: ArrayLike = ()) -> "Linear":
        """How many of the 0-1 columns `chosen` are 1, and of those `dropped` are 0."""
        ones, zeros = np.asarray(chosen, np.int64), np.asarray(dropped, np.int64)
        return cls(np.concatenate([ones, zeros]), np.repeat([1.0, -1.0], [len(ones), len(zeros)]), len(zeros))

    @classmethod
    def total(cls, parts: Iterable["Linear"]) -> "Linear":
        """The sum, with each column once."""
        columns, values, constants = zip(cls.tally(), *parts, strict=True)
        dense = np.bincount(np.concatenate(columns), np.concatenate(values)).astype(np.float64)
        used = np.flatnonzero(dense)
        return cls(used, dense[used], sum(constants))

    def times(self, factor: float) -> "Linear":
        return Linear(self.columns, self.values * factor, self.constant * factor)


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


class Layout(NamedTuple):
    """Which columns a formulation has.

    Attributes:
        optional: per customer; it may be left unserved.
        held: all allocations have the same columns.
        whole: a customer takes one lane. Otherwise a lane's column is its share of the customer's demand.
        continuous: some columns are quantities that can change by any amount.
        strong: `False` for the paper's printed ILP, which has the same designs and a weaker relaxation.
    """

    optional: NDArray[np.bool_]
    held: bool
    whole: bool
    continuous: bool
    strong: bool


class Allocation(NamedTuple):
    """The lanes under one demand, by customer: lane k joins `customers[k]` to `sites[k]` and has `columns[k]`.

    Attributes:
        unserved: a column for each optional customer, in their order.
        network: the one that has this demand.
    """

    customers: Indices
    sites: Indices
    columns: Indices
    unserved: Indices
    demand: Floats
    probability: float
    network: "Instance"

    @property
    def quantities(self) -> Floats:
        """What each lane carries when its column is 1."""
        return self.demand[self.customers]

    def taken(self, design: "Design") -> NDArray[np.bool_]:
        """Per lane, whether it is the design's main lane to its customer."""
        return design.assignment[self.customers] == self.sites

    def by_site(self, count: int) -> list[Indices]:
        """Return the positions of each site's lanes."""
        ends = np.cumsum(np.bincount(self.sites, minlength=count))
        return np.split(np.argsort(self.sites, kind="stable"), ends[:-1])


class Formulation:
    """Columns with bounds, and rows. Every column is bounded, and none is negative.

    Attributes:
        open: each site's 0-1 column.
        allocations: one, or one for each scenario.
        surcharges: by objective, what rules add to it beyond its own site and lane terms.
        caps: by objective, the tightest cap so far.
        inbound: with plants, for each allocation: the plants and sites of the lanes, and their quantities.
        deciding: per column; it is whole, and no other columns settle it.
    """

    def __init__(
        self, network: "Instance", *, strong: bool = True, candidates: NDArray[np.bool_] | None = None
    ) -> None:
        """Make the columns of the sites and the lanes. Only the sites among `candidates` get lanes."""
        self.network = network
        self.lower, self.upper, self.integer = np.empty(0), np.empty(0), np.empty(0, np.bool_)
        self.deciding = np.empty(0, np.bool_)
        self.inbound: list[tuple[Indices, Indices, Linear]] = []
        self.surcharges: dict[str, list[Linear]] = {}
        self.caps: dict[str, float] = {}
        self._blocks: list[Rows] = []
        self._unmet_row = False
        self._expressions: dict[str, Linear] = {}

        require_matrix(network.num_customers, network.num_sites, "a MILP, which these rules or this engine need")
        structure = network.structure
        self.layout = Layout(structure.optional, structure.demands.held, structure.whole, structure.flows_vary, strong)
        self.open = self.add_columns(network.num_sites)
        self.allocations = self._allocations(structure.usable if candidates is None else structure.usable & candidates)
        self._common = len(self.lower)

    @property
    def rows(self) -> Rows:
        return Rows(*map(np.concatenate, zip(*self._blocks, strict=True)))

    @property
    def choosers(self) -> list[Allocation]:
        """The allocations that have columns of their own."""
        return self.allocations[:1] if self.layout.held else self.allocations

    @property
    def contradictory(self) -> bool:
        """Whether a row without entries, or a column's bounds, cannot be met. Solvers reject such input."""
        return self._unmet_row or bool((self.lower > self.upper).any())

    @property
    def slack(self) -> float:
        """The share by which a row for a cap is widened. Flows that vary would use it up, so they get rounding only."""
        return LAST_DIGITS if self.layout.continuous else CAP_SLACK

    def add_columns(
        self, count: int, *, upper: ArrayLike = 1.0, integer: ArrayLike = True, decides: bool = True
    ) -> Indices:
        first = len(self.lower)
        self.lower = np.append(self.lower, np.zeros(count))
        self.upper = np.append(self.upper, np.full(count, upper))
        self.integer = np.append(self.integer, np.full(count, integer))
        self.deciding = np.append(self.deciding, self.integer[first:] & decides)
        return np.arange(first, first + count)

    def add_row(self, columns: Indices, values: ArrayLike, lower: float = -math.inf, upper: float = math.inf) -> None:
        """Add a row with one side, or an equation. Each column comes once."""
        if not len(columns):
            self._unmet_row |= not lower <= 0 <= upper
            return
        entries = np.full(len(columns), values, dtype=np.float64)
        self._blocks.append(Rows(np.array([len(columns)]), columns, entries, np.array([lower]), np.array([upper])))

    def add_rows(
        self,
        count: int,
        *entries: tuple[ArrayLike, ArrayLike, ArrayLike],
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
    ) -> None:
        """Add `count` rows at once. An entry holds rows (counted from 0), columns and values, which broadcast."""
        parts = zip(*(np.broadcast_arrays(*entry) for entry in entries), strict=True)
        rows, columns, values = (np.concatenate(part) for part in parts)
        order, lengths = np.argsort(rows, kind="stable"), np.bincount(rows, minlength=count)
        low, high, filled = np.full(count, lower, np.float64), np.full(count, upper, np.float64), lengths > 0
        self._unmet_row |= bool((~filled & ((low > 0) | (high < 0))).any())
        values = values[order].astype(np.float64)
        self._blocks.append(Rows(lengths[filled], columns[order], values, low[filled], high[filled]))

    def add_cut(self, escape: Linear) -> None:
        """Require a whole-valued expression to be at least 1."""
        columns, values, constant = Linear.total([escape])
        self.add_row(columns, values, lower=1 - constant)

    def add_surcharge(self, objective: str, expression: Linear) -> None:
        self.surcharges.setdefault(objective, []).append(expression)

    def add_limit(self, expression: Linear, limit: float) -> None:
        """Require an expression to be at most `limit`, with a little slack."""
        columns, values, constant = Linear.total([expression])
        room = limit * (1 + self.slack) - constant
        if self.layout.strong:
            least = values.clip(max=0) @ self.upper[columns]
            step = values * (self.integer[columns] | (limit == 0 == constant))
            self.upper[columns[(step > 0) & (step + least > room + abs(constant) * ROUNDING)]] = 0
        live = self.upper[columns] > 0
        if room >= values.clip(min=0) @ self.upper[columns]:
            return
        size = max(limit, abs(room)) or np.abs(values[live]).max(initial=0)
        scale = scale_into(size, 13 if self.layout.continuous else 10, 13)  # with no slack, EQUAL must show
        self.add_row(columns[live], values[live] * scale, upper=room * scale)

    def expression(self, name: str) -> Linear:
        """Return what stands for an objective: at least a design's value, and equal to it when minimised."""
        if name not in self._expressions:
            own = self.network.objective(name).express(self)
            self._expressions[name] = Linear.total([own, *self.surcharges.get(name, ())])
        return self._expressions[name]

    def dense(self, expression: Linear) -> Floats:
        """Return an expression's factor on every column."""
        return np.bincount(expression.columns, expression.values, len(self.lower)).astype(np.float64)

    def cap(self, name: str, limit: float) -> None:
        """Keep an objective at or below `limit`."""
        if limit < self.caps.get(name, math.inf):
            self.caps[name] = limit
            self.network.objective(name).restrict(self, limit)

    def escape(self, name: str, design: "Design") -> Linear:
        """Return a count that is 0 for this design, and at least 1 for each that is better in the objective."""
        objective = self.network.objective(name)
        return self.any_change(design) if self._has_own_columns(name) else objective.escape(self, design)

    def choices(self, design: "Design") -> Indices:
        """Return, for each customer of a design in which none is split, the column of its lane or of going unserved."""
        (lanes,) = self.allocations
        chosen, taken = np.empty(self.network.num_customers, np.int64), lanes.taken(design)
        chosen[self.layout.optional] = lanes.unserved
        chosen[lanes.customers[taken]] = lanes.columns[taken]
        return chosen

    def any_change(self, design: "Design") -> Linear:
        """Count the sites and the customers in which another design differs from this one."""
        return Linear.tally(self.open[~design.is_open], np.append(self.open[design.is_open], self.choices(design)))

    def _has_own_columns(self, objective: str) -> bool:
        """Whether a rule's surcharge rests on columns other than the sites' and the customers'."""
        return any(part.columns.max(initial=0) >= self._common for part in self.surcharges.get(objective, ()))

    def _allocations(self, lanes: NDArray[np.bool_]) -> list[Allocation]:
        layout, (customers, sites) = self.layout, np.nonzero(lanes)
        demands, weights, *_ = self.network.structure.demands
        if len(weights) > 1 and len(weights) * len(sites) > MOST_COLUMNS:
            raise InputError(
                f"this search needs a MILP, and {len(weights):,} scenarios × {len(sites):,} usable lanes is past its "
                f"limit of {MOST_COLUMNS:,}; use fewer scenarios, or a max_distance"
            )
        demands = demands.max(axis=0, keepdims=True) if layout.held else demands
        whole = layout.whole | (demands == 0)  # there is nothing to split
        columns = self.add_columns(len(whole) * len(sites), integer=whole[:, customers].ravel())
        unserved = self.add_columns(whole[:, layout.optional].size, integer=whole[:, layout.optional].ravel())
        own = itertools.cycle(zip(columns.reshape(len(whole), -1), unserved.reshape(len(whole), -1), strict=True))
        cases = zip(self.network.cases or [self.network], weights.tolist(), strict=True)
        return [Allocation(customers, sites, *next(own), case.demand, weight, case) for case, weight in cases]


def scale_into(value: float, low: int, high: int) -> float:
    """Return the power of two nearest to 1 that brings a positive value between 2**low and 2**(high + 1).

    Powers of two round nothing.
    """
    exponent = math.frexp(value)[1] - 1
    return 2.0 ** min(min(max(exponent, low), high) - exponent, 1000)
