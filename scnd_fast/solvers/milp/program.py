"""A formulation under caps, as arrays that any engine can take, and the way from its columns back to a design."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design, score
from scnd_fast.model.flows import Legs, tidied
from scnd_fast.model.formulation import Allocation, Formulation, Linear, Rows
from scnd_fast.model.goal import Mix, mixed
from scnd_fast.model.instance import Instance
from scnd_fast.model.rows import add_rows
from scnd_fast.model.rules import Rule
from scnd_fast.solvers.milp.run import Model
from scnd_fast.solvers.statement import Cap
from scnd_kernels.tolerance import EQUAL

__all__ = ["Cap", "Program", "Rows"]

_CRUMB = 1e-11  # a smaller share of a demand or a load is a solver's rounding
_ROUGHLY = 1e-4  # shares that miss 1 by more are no answer at all


class Program(Formulation):
    """Args:
    sites: if given, exactly these are open.
    strong: `False` for the paper's printed ILP, whose capacity rows leave out "× open".
    """

    def __init__(
        self, network: Instance, caps: Sequence[Cap] = (), *, sites: Sequence[int] | None = None, strong: bool = True
    ) -> None:
        chosen = None if sites is None else np.isin(np.arange(network.num_sites), sites)
        super().__init__(network, strong=strong, candidates=chosen)
        add_rows(self)
        if chosen is not None:
            self.lower[self.open[chosen]], self.upper[self.open[~chosen]] = 1, 0
        self._goal_caps = [cap for cap in caps if cap.limit < math.inf]
        for goal, limit in self._goal_caps:
            for name, factor in goal.items():  # no objective is negative, so each alone must fit
                self.cap(name, limit if factor == 1 else limit / factor * (1 + 1e-15))
        for goal, limit in self._goal_caps:
            if len(goal) > 1:
                self.add_limit(self._expression_of(goal), limit)

    @property
    def is_capped(self) -> bool:
        """Whether it has caps beside the network's own, as a search's many later programs do."""
        return bool(self._goal_caps)

    @property
    def is_linear(self) -> bool:
        """Whether only flows are left to decide."""
        return self.layout.continuous and not (self.integer & (self.lower < self.upper)).any()

    def costs(self, goal: Mix) -> Floats:
        """Return the goal's factor on each column. It may add columns and rows."""
        columns, values, constant = self._expression_of(goal)
        if constant:
            one = self.add_columns(1)
            self.lower[one] = 1
            columns, values = np.append(columns, one), np.append(values, constant)
        return self.dense(Linear(columns, values))

    def model(self, costs: Floats) -> Model:
        return Model(costs, self.lower, self.upper, self.rows, self.integer)

    def floor(self, costs: Floats) -> float:
        """Return a lower bound: each customer takes some lane, some site is open, and columns keep their bounds."""
        least, total = np.minimum(costs * self.lower, costs * self.upper), 0.0
        for lanes in self.choosers:
            cheapest, live = np.full(self.network.num_customers, np.inf), self.upper[lanes.columns] > 0
            cheapest[self.layout.optional] = costs[lanes.unserved]
            np.minimum.at(cheapest, lanes.customers[live], costs[lanes.columns[live]])
            least[lanes.columns] = least[lanes.unserved] = 0
            total += cheapest.sum()
        if not (self.lower[self.open].any() or self.layout.optional.all()):
            total += max(costs[self.open].min(), 0.0)
        return max(float(total + least.sum()), 0.0)

    def design(self, values: Floats) -> Design | None:
        """Round an engine's columns to a design; `None` if they do not give each customer its due from open sites."""
        values, is_open = np.where(self.integer, values.round(), values), values[self.open] > 0.5
        if (legs := self._legs(self.allocations[0], values, is_open)) is None:
            return None
        drawn = self._drawn(0, values, legs) if self.inbound else None
        return score(self.network, np.flatnonzero(is_open).tolist(), legs, drawn)

    def start(self, design: Design) -> Floats:
        """Return the design's sites and lanes as columns. An engine completes the others, or passes it over."""
        values, legs, count = self.lower.copy(), design.legs, self.network.num_sites
        values[self.open] = design.is_open
        for lanes in self.allocations:
            used = np.isin(lanes.customers * count + lanes.sites, legs.customers * count + legs.sites)
            values[lanes.columns[used]] = legs.shares
            values[lanes.unserved] = legs.shares_left(self.network.num_customers)[self.layout.optional]
        return values

    def admits(self, design: Design) -> bool:
        return design.feasible and all(cap.holds(design) for cap in self._goal_caps)

    def is_marginal(self, design: Design) -> bool:
        """Its flows vary and it sits on a cap, which it may meet only by the tolerance of the loads."""
        caps = [*self._goal_caps, *(Cap({name: 1.0}, cap) for name, cap in self.network.limits.items())]
        return self.layout.continuous and any(mixed(goal, design) > cap * (1 - EQUAL) for goal, cap in caps)

    def exclude_decisions(self, values: Floats, costs: Floats | None = None) -> None:
        """Cut off an engine's whole-valued decisions, whatever flows go with them.

        Args:
            costs: given if the decisions make a sound design. Those that differ only in what costs nothing and meets
                no flow, such as the site of a customer without demand, are then no better, and go too.
        """
        free = self.deciding & (self.lower < self.upper)
        if costs is not None:
            rows = self.rows
            has_flow = np.logical_or.reduceat(~self.deciding[rows.columns], rows.starts[:-1])
            meets_flow = np.bincount(rows.columns, np.repeat(has_flow, rows.lengths), len(free)) > 0
            free &= (costs != 0) | meets_flow
        self.add_cut(Linear.tally(np.flatnonzero(free & (values < 0.5)), np.flatnonzero(free & (values > 0.5))))

    def exclude(self, design: Design) -> None:
        """Cut off a design that is not admitted, along with others that fail in the same way."""
        self._exclude_by(self.network.rules, design)

    def _exclude_by(self, rules: Sequence[Rule], design: Design) -> None:
        for rule in rules:
            if any(rule.violations(design)):
                rule.cut_off(self, design)
        for cap in self._goal_caps:
            if not cap.holds(design):
                self.require_better(cap.goal, design)

    def require_better(self, goal: Mix, design: Design) -> None:
        """Cut off the design, and others that are no better in any objective of the goal."""
        self.add_cut(Linear.total(self.escape(name, design) for name in goal))

    def _legs(self, lanes: Allocation, values: Floats, is_open: NDArray[np.bool_]) -> Legs | None:
        count = self.network.num_customers
        shares, left = values[lanes.columns], np.zeros(count)
        left[self.layout.optional] = values[lanes.unserved]
        used = (shares > _CRUMB) & is_open[lanes.sites]
        customers, sites, shares = lanes.customers[used], lanes.sites[used], shares[used]
        totals = np.bincount(customers, shares, count) + np.where(left > _CRUMB, left, 0.0)
        if not (np.abs(totals - 1) < _ROUGHLY).all():
            return None
        left = np.where(left > _CRUMB, left, 0.0) / totals
        return Legs.sharing(customers, sites, shares / totals[customers], left, lanes.demand)

    def _drawn(self, allocation: int, values: Floats, legs: Legs) -> Floats:
        """Return plants × sites, with each site's sum set to its load."""
        plants, sites, quantities = self.inbound[allocation]
        drawn = np.zeros((len(self.network.plants), self.network.num_sites))
        drawn[plants, sites] = values[quantities.columns] * quantities.values
        loads = np.bincount(legs.sites, legs.quantities, self.network.num_sites)
        drawn *= drawn > loads * _CRUMB
        received = drawn.sum(axis=0)
        drawn = np.divide(drawn, received, out=np.zeros(drawn.shape), where=received > 0) * loads
        drawn[drawn > 0] = tidied(drawn[drawn > 0])
        return drawn

    def _expression_of(self, goal: Mix) -> Linear:
        return Linear.total([self.expression(name).times(factor) for name, factor in goal.items()])
