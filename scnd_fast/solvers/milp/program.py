"""A formulation under caps, as arrays that any engine can take, and the way from its columns back to a design."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design, score
from scnd_fast.model.formulation import Formulation, Linear, Rows
from scnd_fast.model.goal import Mix, mixed
from scnd_fast.model.instance import Instance

__all__ = ["Cap", "Program", "Rows"]


class Cap(NamedTuple):
    """The goal is at most `limit`, exactly: any tolerance is the caller's to add."""

    goal: Mix
    limit: float

    def holds(self, design: Design) -> bool:
        return mixed(self.goal, design) <= self.limit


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
        if chosen is not None:
            self.lower[self.open[chosen]], self.upper[self.open[~chosen]] = 1, 0
        self._goal_caps = [cap for cap in caps if cap.limit < math.inf]
        for goal, limit in self._goal_caps:
            for name, factor in goal.items():  # no objective is negative, so each alone must fit
                self.cap(name, limit if factor == 1 else limit / factor * (1 + 1e-15))
        for goal, limit in self._goal_caps:
            if len(goal) > 1:
                self.add_limit(self._expression_of(goal), limit)

    def costs(self, goal: Mix) -> Floats:
        """Return the goal's factor on each column. It may add columns and rows."""
        columns, values, constant = self._expression_of(goal)
        if constant:
            one = self.add_columns(1)
            self.lower[one] = 1
            columns, values = np.append(columns, one), np.append(values, constant)
        costs = np.zeros(len(self.lower))
        costs[columns] = values
        return costs

    def floor(self, costs: Floats) -> float:
        """Return a lower bound: each customer takes some lane, some site is open, and columns keep their bounds."""
        least, total = np.minimum(costs * self.lower, costs * self.upper), 0.0
        for lanes in self.allocations:
            cheapest, live = np.full(self.network.num_customers, np.inf), self.upper[lanes.columns] > 0
            cheapest[self.layout.optional] = costs[lanes.unserved]
            np.minimum.at(cheapest, lanes.customers[live], costs[lanes.columns[live]])
            least[lanes.columns] = least[lanes.unserved] = 0
            total += cheapest.sum()
        if not (self.lower[self.open].any() or self.layout.optional.all()):
            total += max(costs[self.open].min(), 0.0)
        return max(float(total + least.sum()), 0.0)

    def design(self, values: Floats) -> Design | None:
        """Round an engine's columns to a design; `None` if they do not give each customer one open site."""
        (lanes,) = self.allocations
        taken, is_open = values[lanes.columns] > 0.5, values[self.open] > 0.5
        one_each = np.array_equal(lanes.customers[taken], np.arange(self.network.num_customers))
        if not (one_each and is_open[lanes.sites[taken]].all()):
            return None
        return score(self.network, np.flatnonzero(is_open).tolist(), lanes.sites[taken])

    def start(self, design: Design) -> Floats:
        """Return the design's sites and lanes as columns. An engine completes the others, or passes it over."""
        values = self.lower.copy()
        values[self.open] = design.is_open
        for lanes in self.allocations:
            values[lanes.columns] = lanes.taken(design)
        return values

    def admits(self, design: Design) -> bool:
        return design.feasible and all(cap.holds(design) for cap in self._goal_caps)

    def exclude(self, design: Design) -> None:
        """Cut off a design that is not admitted, along with others that fail in the same way."""
        for rule in self.network.rules:
            if any(rule.violations(design)):
                rule.cut_off(self, design)
        for cap in self._goal_caps:
            if not cap.holds(design):
                self.require_better(cap.goal, design)

    def require_better(self, goal: Mix, design: Design) -> None:
        """Cut off the design, and others that are no better in any objective of the goal."""
        self.add_cut(Linear.total(self.escape(name, design) for name in goal))

    def _expression_of(self, goal: Mix) -> Linear:
        return Linear.total([self.expression(name).times(factor) for name, factor in goal.items()])
