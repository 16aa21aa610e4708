"""The values to minimise or cap, over a network in the form that the kernels take."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_kernels.archive import Designs, record
from scnd_kernels.network import CEILING, FREE, OPEN, Net
from scnd_kernels.shadows import Target
from scnd_kernels.tolerance import PRUNE, ROUNDING
from scnd_kernels.types import States
from scnd_kernels.units import common_unit

_LOOSEST = 1e12  # stands for an infinite eps, since a factor of 0 would read as "every set is proven already"


def shrink(eps: float) -> float:
    """Return the factor that turns a design's values into its shadow."""
    return 1 / ((1 + min(eps, _LOOSEST)) * (1 + PRUNE))


class Problem:
    """Minimise the first `objectives` rows, with every row at most its entry in `limits` (inf for none)."""

    team: Callable[..., Any] | None = None
    """The kind of `Team` that assigns its sets, if it has rules that `net` only relaxes."""
    archive: Callable[..., Any] | None = None
    """The kind of `Archive` for its designs, if they are more than assignments."""
    cases = 1
    """The number of assignments in a design."""

    def __init__(self, net: Net, objectives: int, limits: list[float], beyond_lanes: Floats | float = 0.0) -> None:
        """`beyond_lanes` is, for each row, the most that a design adds to the layer's total besides its lanes."""
        self.net, self.objectives, self.limits = net, objectives, limits
        self.one_layer, self.capped = len(net.lanes) == 1, min(limits) < math.inf
        self.ceilings = (abs(net.fixed).sum(axis=1) + net.rate * (1 + beyond_lanes)) * CEILING
        self.caps = np.minimum(limits, self.ceilings)
        """Strict. Every row has one, if only above its largest value."""
        if not self.caps.all() and not self.hopeless:  # only 0 is below half the least positive term, or floor
            for row in np.flatnonzero(self.caps == 0):
                terms = np.append(abs(net.fixed[row]), net.rate[row] * _least_positive(net.lanes[net.layer[row]]))
                self.caps[row] = min(_least_positive(terms), self.floors[row] or math.inf) / 2
        self._targets: dict[float, Target] = {}

    def members(self, is_open: NDArray[Any]) -> States:
        """Return a design's sites as a set of this problem's, which may end in a phantom."""
        members = np.ones(len(self.net.states), np.int8)
        members[: len(is_open)] = is_open
        return members

    def record(self, finds: Designs, design: Design) -> None:
        """Append a design from another search."""
        sites = len(self.net.states)
        assignment = design.assignment.astype(np.int32) % sites  # the unserved go to the phantom
        record(self.net, finds, self.members(design.is_open), assignment, np.zeros(sites))

    def target(self, eps: float) -> Target:
        if eps not in self._targets:
            factors = np.zeros(len(self.caps))
            factors[: self.objectives] = shrink(eps)
            self._targets[eps] = Target(shrink=shrink(eps), factors=factors, caps=self.caps)
        return self._targets[eps]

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
        states, count = self.net.states.tolist(), 0
        free, forced = states.count(FREE), states.count(OPEN)
        for size in range(self.net.fewest, self.net.most + 1):
            count += math.comb(free, size - forced)
            if count > 10**18:
                break
        return count


def _least_positive(values: Floats) -> float:
    least = float(values.min(where=values > 0, initial=np.inf))
    return least if least < math.inf else 1.0
