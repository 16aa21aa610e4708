"""What solvers return."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, overload

import numpy as np

from scnd_fast.model.checks import Floats, frozen
from scnd_fast.model.design import Design
from scnd_fast.model.instance import OBJECTIVES, Instance

Status = Literal["proven", "time_limit", "interrupted", "heuristic"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Front:
    """Designs of which none dominates another, sorted by cost, then emissions, then dissatisfaction.

    Attributes:
        eps: proven: for every feasible design, one of these is within 1 + eps of it in all of
            `objective_names` at once. `inf` when nothing is proven.
        objective_names: the objectives that the front trades off.
        seconds: the time of the search, without compilation.
        statistics: counts of the work done. The keys may change between releases.
    """

    network: Instance
    designs: tuple[Design, ...]
    status: Status
    eps: float
    seconds: float
    objective_names: tuple[str, ...] = OBJECTIVES
    statistics: Mapping[str, int] = field(default_factory=dict)

    @cached_property
    def objectives(self) -> Floats:
        """Designs × 3: cost, emissions and dissatisfaction."""
        rows = [(design.cost, design.emissions, design.dissatisfaction) for design in self.designs]
        return frozen(np.array(rows).reshape(-1, 3))

    def __len__(self) -> int:
        return len(self.designs)

    def __iter__(self) -> Iterator[Design]:
        return iter(self.designs)

    @overload
    def __getitem__(self, index: int) -> Design: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Design, ...]: ...
    def __getitem__(self, index: int | slice) -> Design | tuple[Design, ...]:
        return self.designs[index]


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """The best design found for one objective or one weighted sum.

    Attributes:
        value: the sum of weight × objective / scale; for a named objective, that objective.
        lower_bound: proven: no feasible design has a lower value.
    """

    design: Design
    value: float
    lower_bound: float
    status: Status
    seconds: float
    weights: tuple[float, ...] = (1.0, 0.0, 0.0)
    scale: tuple[float, ...] = (1.0, 1.0, 1.0)
    statistics: Mapping[str, int] = field(default_factory=dict)

    @property
    def eps(self) -> float:
        """Proven: `value` is within 1 + eps of the optimum."""
        if self.value <= self.lower_bound:
            return 0.0
        return self.value / self.lower_bound - 1 if self.lower_bound > 0 else float("inf")


@dataclass(frozen=True)
class Progress:
    """What a running search has so far: the number of designs, the proven eps and the elapsed time."""

    designs: int
    eps: float
    seconds: float
