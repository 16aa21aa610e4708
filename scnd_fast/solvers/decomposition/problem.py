"""The values to minimise or cap, over a network in the form that the kernels take."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.instance import Instance
from scnd_fast.model.scoring import mean_case
from scnd_fast.solvers.decomposition.conditions import conditions_of
from scnd_fast.solvers.decomposition.layers import Layers, find_basis, find_layers, has_dummy, site_terms
from scnd_fast.solvers.statement import Statement
from scnd_kernels.archive import Designs, new_designs, record
from scnd_kernels.network import CEILING, CLOSED, FREE, OPEN, Net, new_net
from scnd_kernels.shadows import Target, set_points
from scnd_kernels.tolerance import PRUNE, ROUNDING, TIE
from scnd_kernels.types import States
from scnd_kernels.units import common_unit

ANY_EPS = 1e12
"""At this eps, any design will do. At an infinite one, the factor 0 would read as "every set is proven already"."""
PAST_TIES = -8 * TIE
"""At this eps, and at a half of it, a design does not cover those that tie with it."""
_MARGIN, _MARGIN_FROM = 0.45, 0.01
"""Designs are sought this share finer than the eps being proven. With many for each set, it fades below this eps."""


def shrink(eps: float) -> float:
    """Return the factor that turns a design's values into its shadow."""
    return 1 / ((1 + min(eps, ANY_EPS)) * (1 + PRUNE))


class Problem:
    """A statement whose rows are all sums.

    Attributes:
        case: the network at its mean demand.
        cases, flows: the number of assignments in a design, and of the numbers that it has besides.
        caps: strict. Every row has one, if only above its largest value.
        is_relaxed: it leaves out rules, which only HiGHS then knows.
        is_discrete: it has finitely many designs.
    """

    cases, flows, is_relaxed, is_discrete = 1, 0, False, True

    def __init__(self, statement: Statement) -> None:
        self.statement, self.network, self.case = statement, statement.network, mean_case(statement.network)
        self.objectives, self.limits = statement.objectives, statement.limits
        layers = find_layers(statement.structure, self.case, statement.rows)
        self.net = net = self._new_net(_net_arguments(statement, self.case, layers), layers)
        self.one_layer, self.capped = len(net.lanes) == 1, min(self.limits) < math.inf
        self.ceilings = (abs(net.fixed).sum(axis=1) + net.rate + self._most_surcharge()) * CEILING
        self.caps = np.minimum(self.limits, self.ceilings)
        if not self.caps.all() and not self.hopeless:  # only 0 is below half the least positive term, or floor
            for row in np.flatnonzero(self.caps == 0):
                terms = np.append(abs(net.fixed[row]), net.rate[row] * _least_positive(net.lanes[net.layer[row]]))
                self.caps[row] = min(_least_positive(terms), self.floors[row] or math.inf) / 2
        self._targets: dict[float, Target] = {}

    def _new_net(self, arguments: dict[str, Any], layers: Layers) -> Net:
        return new_net(**arguments)

    def _most_surcharge(self) -> Floats | float:
        """Per row, the most that rules add to a design's terms."""
        return 0.0

    def new_designs(self, room: int) -> Designs:
        return new_designs(room, self.net, self.cases, self.flows)

    def decide(self, states: States) -> None:
        """Take these states of the network's sites, in place. They decide one site more than the first ones did."""
        net, (fewest, most, set_count) = self.net, self._widest
        net.states[: len(states)] = self.statement.structure.states[:] = states
        net.fewest = max(fewest, int(np.count_nonzero(net.states == OPEN)))
        net.most = min(most, int(np.count_nonzero(net.states != CLOSED)))
        vars(self).pop("floors", None)
        vars(self)["set_count"] = set_count  # solvers keep what they know of sets, and need room for all of them

    @cached_property
    def _widest(self) -> tuple[int, int, int]:
        """The sizes and the number of sets that `decide` may allow. A site that it opens may stand idle."""
        net, structure = self.net, self.statement.structure
        most = min(net.most + 1, structure.max_open + has_dummy(structure))
        return net.fewest, most, _count_sets(net, most)

    def members(self, is_open: NDArray[Any]) -> States:
        """Return a design's sites as a set of this problem's, which may end in the dummy site."""
        members = np.ones(len(self.net.states), np.int8)
        members[: len(is_open)] = is_open
        return members

    def record(self, finds: Designs, design: Design) -> None:
        """Append a design from another search."""
        sites = len(self.net.states)
        assignment = design.assignment.astype(np.int32) % sites  # the unserved go to the dummy site
        record(self.net, finds, self.members(design.is_open), assignment, np.zeros(sites))

    def target(self, eps: float) -> Target:
        if eps not in self._targets:
            factors = np.zeros(len(self.caps))
            factors[: self.objectives] = shrink(eps)
            self._targets[eps] = Target(shrink=shrink(max(eps, 0.0)), factors=factors, caps=self.caps)
        return self._targets[eps]

    def finding_eps(self, eps: float) -> float:
        """A margin leaves the boxes shallow, at the price of more points. A small one is lost in the bound's gap."""
        return eps * (1 - _MARGIN * (min(eps / _MARGIN_FROM, 1) if self.is_discrete and not self.one_layer else 1))

    def totals_under(self, corners: Floats, members: States) -> Floats:
        """Boxes × layers: the totals below which a design of the set lies in each box (rows × boxes)."""
        net, sides = self.net, np.full((corners.shape[1], len(self.net.lanes)), CEILING)
        fixed = np.empty((1, len(corners)))
        set_points(net, members[None], np.zeros(1), fixed)
        for spare, layer, rate in zip(corners - fixed.T, net.layer, net.rate, strict=True):
            sides[:, layer] = np.minimum(sides[:, layer], np.where(spare > 0, spare / rate if rate else CEILING, 0.0))
        return sides

    @property
    def one_point(self) -> bool:
        """Whether a set's design of least lane total is its best in every row."""
        return self.one_layer and not self.statement.structure.milp_rules

    @property
    def hopeless(self) -> bool:
        """Whether counting proves that there is no design."""
        return self.net.fewest > self.net.most or self.net.floors[0] == math.inf

    @property
    def dense(self) -> bool:
        """Whether one set of sites can give many points of the front."""
        return self.objectives > 1 and not self.one_layer

    @cached_property
    def floors(self) -> Floats:
        """Per row, a value that no design gets under."""
        net = self.net
        forced = net.states == OPEN
        free, needed = np.sort(net.fixed[:, net.states == FREE]), net.fewest - np.count_nonzero(forced)
        least = net.fixed @ forced + free[:, :needed].sum(axis=1) + np.minimum(free[:, needed:], 0).sum(axis=1)
        return np.maximum(least * (1 - ROUNDING), 0) + net.rate * net.floors[net.layer]

    @cached_property
    def units(self) -> list[float]:
        """Per row, a unit of which every design's value is a multiple; 0 if there is none."""
        steps = self.net.rate * self.net.units[self.net.layer]
        return [
            common_unit(np.append(fixed, step)) if step or not rate else 0.0
            for fixed, rate, step in zip(self.net.fixed, self.net.rate, steps, strict=True)
        ]

    @cached_property
    def set_count(self) -> int:
        """How many sets of sites have an allowed size; any number past 10^18 stands for "too many"."""
        return _count_sets(self.net, self.net.most)


def _count_sets(net: Net, most: int) -> int:
    states, count = net.states.tolist(), 0
    free, forced = states.count(FREE), states.count(OPEN)
    for size in range(net.fewest, most + 1):
        count += math.comb(free, size - forced)
        if count > 10**18:
            break
    return count


def _net_arguments(statement: Statement, case: Instance, layers: Layers) -> dict[str, Any]:
    structure, rows = statement.structure, statement.rows
    dummies = int(has_dummy(structure))
    capacity, states = structure.capacity_for(case.demand), structure.states
    if dummies:
        capacity = np.append(capacity, math.fsum(case.demand[structure.optional].tolist()))
        states = np.append(states, np.int8(OPEN))
    conditions, needs = conditions_of(structure)
    return {
        "lanes": layers.lanes,
        "basis": find_basis(case, rows, layers),
        "layer": np.array(layers.layer, np.int32),
        "rate": np.array(layers.rate),
        "fixed": site_terms(structure, case, rows),
        "demand": case.demand,
        "capacity": capacity,
        "states": states,
        "conditions": conditions,
        "needs": needs,
        "min_open": structure.min_open + dummies,
        "most": structure.max_open + dummies,
    }


def _least_positive(values: Floats) -> float:
    least = float(values.min(where=values > 0, initial=np.inf))
    return least if least < math.inf else 1.0
