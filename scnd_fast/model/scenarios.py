"""Demand scenarios: given, or drawn around a network's demand."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model import checks, labels
from scnd_fast.model.checks import Floats, frozen

if TYPE_CHECKING:
    from scnd_fast.model.instance import Instance

MOST_DRAWN = 50_000_000
"""The most scenarios × customers that are drawn."""
_WHOLE = 1e-6  # how far from 1 probabilities may add up, as six decimals of a third do


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Demands that a design must all meet. Sums are then expectations, and other objectives take the worst scenario.

    Attributes:
        demand: scenarios × customers.
        probability: per scenario, adding up to 1. By default they are equally likely.
        reassign: customers are assigned afresh in each scenario. If not, one assignment holds for all.
        names: by default "S0", "S1" and so on.
    """

    demand: Any
    probability: Any = None
    reassign: bool = True
    names: Any = None

    @classmethod
    def draw(
        cls,
        network: "Instance",
        *,
        noise: float,
        count: int = 100,
        correlation: float = 0.0,
        seed: int = 0,
        reassign: bool = True,
    ) -> "Scenarios":
        """Multiply each demand by a log-normal factor of mean 1 and standard deviation `noise`.

        `correlation` is that of the factors' logarithms between any two customers. More scenarios extend fewer.
        """
        spread = math.sqrt(math.log1p(checks.amount("noise", noise) ** 2))
        count, shared = checks.count("count", count), checks.amount("correlation", correlation)
        if shared > 1:
            raise InputError(f"correlation is {shared:g}; it must be between 0 and 1")
        if count * network.num_customers > MOST_DRAWN:
            raise InputError(f"{count:,} scenarios × {network.num_customers:,} customers is past {MOST_DRAWN:,} values")
        random = np.random.default_rng(checks.count("seed", seed, least=0))
        draws = random.standard_normal((count, 1 + network.num_customers))
        shocks = math.sqrt(shared) * draws[:, :1] + math.sqrt(1 - shared) * draws[:, 1:]
        return cls(network.demand * np.exp(spread * shocks - spread**2 / 2), reassign=reassign)

    def checked(self, customer_ids: tuple[str, ...]) -> "Scenarios":
        """Return a copy with read-only arrays and names, or say what is wrong."""
        given, names = self.demand, self.names
        if labels.is_labelled(given):
            names = labels.ids_in(given, 0) if names is None else names
            rows = checks.ids("scenario", names, len(labels.ids_in(given, 0) or given), "S")
            given = labels.in_order("scenarios", given, [("scenario", rows), ("customer", customer_ids)])
        elif isinstance(given, list | tuple):
            given = [labels.in_order("scenarios", row, [("customer", customer_ids)]) for row in given]
        demand = checks.floats("scenarios", given)
        if demand.ndim != 2 or not len(demand):
            shape = demand.shape
            raise InputError(f"scenarios has shape {shape}; it needs a row per scenario and a column per customer")
        if not isinstance(self.reassign, bool | np.bool_):
            raise InputError(f"reassign must be True or False, not {self.reassign!r}")
        names = checks.ids("scenario", names, len(demand), "S")
        demand = checks.amounts("demand", demand, [("scenario", names), ("customer", customer_ids)])
        return Scenarios(demand, _probabilities(self.probability, names), bool(self.reassign), names)

    @property
    def mean(self) -> Floats:
        """Each customer's expected demand."""
        return np.average(self.demand, axis=0, weights=self.probability)

    def __len__(self) -> int:
        return len(self.demand)

    def __repr__(self) -> str:
        return f"Scenarios({len(self)}, reassign={self.reassign})"


def _probabilities(given: Any, names: tuple[str, ...]) -> Floats:
    if given is None:
        return frozen(np.full(len(names), 1 / len(names)))
    chances = checks.amounts("probability", given, [("scenario", names)])
    total = math.fsum(chances.tolist())
    if abs(total - 1) > _WHOLE * len(names):
        hint = "; write 25 % as 0.25" if abs(total - 100) < 1 else ""
        raise InputError(f"the scenarios' probabilities add up to {total:.10g}, not to 1{hint}")
    return chances if abs(total - 1) < 1e-14 else frozen(chances / total)
