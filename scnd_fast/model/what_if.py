"""A named what-if: the edits that make it, and how it came out."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.field import Field
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Solution

BASE = "base"
CONSTANT_COST = Field(
    "constant_cost", "settings", "added to the cost of every design; a grant is negative", default=0.0
)


class Edit(NamedTuple):
    """One row of a table of cases.

    Attributes:
        rows: which rows of the field's table it changes; `None` for a setting.
        is_factor: `value` multiplies the present values, and does not replace them.
        text: the edit in words, as it was understood.
    """

    field: Field
    rows: NDArray[np.bool_] | None
    value: Any
    is_factor: bool
    text: str


@dataclass(frozen=True, kw_only=True)
class WhatIf:
    """One case, or the base.

    Attributes:
        changes: how it differs from the base, in words.
        constant_cost: it counts in `cost` and in the tables, but not in the solution.
        status: the solution's; without one, "infeasible", "no_design" or "failed".
        reason: why there is no solution.
    """

    name: str
    network: Instance
    changes: tuple[str, ...] = ()
    constant_cost: float = 0.0
    status: str = "no_design"
    reason: str | None = None
    solution: Solution | None = None

    @property
    def cost(self) -> float | None:
        return None if self.solution is None else self.solution.design.cost + self.constant_cost
