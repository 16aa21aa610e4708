"""What a stress test returns."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnd_fast.errors import InputError
from scnd_fast.model.checks import Floats, frozen
from scnd_fast.model.design import Design
from scnd_fast.model.instance import OBJECTIVES

MOST_TESTED = 1_000_000
"""The most scenarios that a design is tested on. Each takes a search of its own."""
MOST_OUTCOMES = 20_000_000
"""The most designs × scenarios in one test."""


def require_few_tests(scenarios: int, designs: int = 1) -> None:
    if scenarios > MOST_TESTED:
        raise InputError(f"{scenarios:,} scenarios are past the limit of {MOST_TESTED:,} that a design is tested on")
    if designs * scenarios > MOST_OUTCOMES:
        raise InputError(f"{designs:,} designs × {scenarios:,} scenarios is past the limit of {MOST_OUTCOMES:,}")


@dataclass(frozen=True, eq=False, repr=False)
class Outcomes:
    """How each design fared in each scenario.

    Attributes:
        status: designs × scenarios. "served"; "unproven" (served, but a limit ended the search for the best
            assignment); "unserved" (proven); or "undecided" (a limit or an error left it open).
        objectives: designs × scenarios × 3; NaN where no assignment is known.
        level: the probability of `quantile`.
    """

    status: NDArray[np.str_]
    objectives: Floats
    level: float

    @property
    def served(self) -> Floats:
        """Per design, the share of scenarios served."""
        return np.isin(self.status, ("served", "unproven")).mean(axis=1)

    @property
    def undecided(self) -> Floats:
        """Per design, the share of scenarios neither served nor proven impossible."""
        return (self.status == "undecided").mean(axis=1)

    @cached_property
    def mean(self) -> Floats:
        """Designs × 3: the mean over the served scenarios; NaN if there are none."""
        return self._over_served(np.mean)

    @cached_property
    def quantile(self) -> Floats:
        """Designs × 3: the least value that a share `level` of the served scenarios do not exceed."""
        return self._over_served(partial(np.quantile, q=self.level, method="inverted_cdf"))

    def _over_served(self, statistic: Callable[..., Any]) -> Floats:
        served = [values[~np.isnan(values[:, 0])] for values in self.objectives]
        return frozen(np.array([statistic(values, axis=0) if len(values) else [np.nan] * 3 for values in served]))


@dataclass(frozen=True, eq=False, kw_only=True)
class StressTest:
    """Designs against demand scenarios.

    Attributes:
        scenarios, demand: the names, and scenarios × customers.
        held: every customer stays with its site.
        reoptimised: the same sites are open, and customers are assigned afresh in each scenario.
        errors: the distinct faults, if any, that left a scenario undecided or unproven.
    """

    designs: tuple[Design, ...]
    scenarios: tuple[str, ...]
    demand: Floats
    held: Outcomes
    reoptimised: Outcomes
    errors: tuple[str, ...] = ()

    @property
    def summary(self) -> list[dict[str, Any]]:
        """Two rows per design, held and re-optimised, with counts of scenarios. `None` stands for no value."""
        return [self._row(index, mode) for index in range(len(self.designs)) for mode in ("held", "reoptimised")]

    def _row(self, index: int, mode: str) -> dict[str, Any]:
        design, outcomes = self.designs[index], getattr(self, mode)
        count = outcomes.status[index].tolist().count
        row = {
            "design": index,
            "open_sites": [design.network.site_ids[site] for site in design.open_sites],
            "assignment": mode,
            "served": count("served") + count("unproven"),
            **{status: count(status) for status in ("unserved", "undecided", "unproven")},
        }
        for column, name in enumerate(OBJECTIVES):
            for statistic in ("mean", "quantile"):
                value = float(getattr(outcomes, statistic)[index, column])
                row[f"{name}_{statistic}"] = None if math.isnan(value) else value
        return row

    def __repr__(self) -> str:
        return f"StressTest({len(self.designs)} designs, {len(self.scenarios)} scenarios)"
