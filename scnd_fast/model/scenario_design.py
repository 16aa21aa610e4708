"""A design for demand scenarios: one set of sites, and a design of its own in each scenario."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from scnd_fast.model.checks import Floats, Indices, frozen
from scnd_fast.model.design import Design, score
from scnd_fast.model.flows import Legs
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import STANDARD, Sum


class ScenarioDesign(Design):
    """Sums, loads and flows are expectations. Any other objective takes its worst scenario.

    Where customers are reassigned, `assignment` is each one's most likely site.
    """

    def __init__(self, network: Instance, parts: Sequence[Design]) -> None:
        vars(self).update(network=network, open_sites=parts[0].open_sites, scenarios=tuple(parts))
        vars(self).update({name: self.expected([getattr(part, name) for part in parts]) for name in STANDARD})

    def expected(self, values: Any) -> Any:
        """Return the mean of a number, or an array, for each scenario."""
        values = np.asarray(values)
        if not np.isfinite(values).all() and values.ndim == 1:
            return float(values.max())
        mean = np.tensordot(self.network.scenarios.probability, values, 1)
        return frozen(mean) if mean.ndim else float(mean)

    def value(self, name: str) -> float:
        if name in self.network.standard_objectives:
            return getattr(self, name)
        if name not in self._values:
            values, objective = [part.value(name) for part in self.scenarios], self.network.objective(name)
            varies = isinstance(objective, Sum) and min(values) < max(values)
            self._values[name] = self.expected(values) if varies else max(values)
        return self._values[name]

    @cached_property
    def assignment(self) -> Indices:  # type: ignore[override]
        return frozen(self.legs.main_sites(self.network.num_customers))

    @cached_property
    def assignments(self) -> Indices:
        """Scenarios × customers."""
        return frozen(np.array([part.assignment for part in self.scenarios]))

    @cached_property
    def legs(self) -> Legs:
        """Each lane that some scenario uses, with its expected quantity and share."""
        parts, count = self.scenarios, self.network.num_sites
        customers, sites, quantities, shares = map(np.concatenate, zip(*(part.legs for part in parts), strict=True))
        chances = np.repeat(self.network.scenarios.probability, [len(part.legs.sites) for part in parts])
        lanes, at = np.unique(customers * count + sites, return_inverse=True)
        amounts, shares = (np.bincount(at, chances * one, len(lanes)).astype(float) for one in (quantities, shares))
        return Legs(lanes // count, lanes % count, amounts, np.where(abs(shares - 1) < 1e-12, 1.0, shares))

    @cached_property
    def unserved(self) -> Floats:
        return self.expected([part.unserved for part in self.scenarios])

    @cached_property
    def drawn(self) -> Floats:
        return self.expected([part.drawn for part in self.scenarios])

    @cached_property
    def violations(self) -> tuple[str, ...]:
        """What is not broken in every scenario alike names its scenario."""
        parts, names = self.scenarios, self.network.scenarios.names
        times = Counter(sentence for part in parts for sentence in part.violations)
        found = [sentence for sentence, count in times.items() if count == len(parts) > 1]
        for name, part in zip(names, parts, strict=True):
            found += [f"{one}, in scenario {name!r}" for one in part.violations if not times[one] == len(parts) > 1]
        whole = [rule for rule in self.network.rules if rule not in parts[0].network.rules]
        return (*found, *(sentence for rule in whole for sentence in rule.violations(self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Design):
            return NotImplemented
        if self.open_sites != other.open_sites or self.network != other.network:
            return False
        pairs = zip(self.scenarios, other.scenarios, strict=True)
        return all((one.flows, one.inbound) == (twin.flows, twin.inbound) for one, twin in pairs)

    def __hash__(self) -> int:
        return hash((self.open_sites, *(part.assignment.tobytes() for part in self.scenarios)))


class AssignedDesign(ScenarioDesign):
    """Takes scenarios × customers assignments and their known standard objectives, and scores the rest when asked."""

    def __init__(self, network: Instance, sites: Sequence[int], assignments: Indices, standard: Floats) -> None:
        vars(self).update(zip(STANDARD, standard.tolist(), strict=True))
        vars(self).update(network=network, open_sites=tuple(sites), assignments=assignments)
        if not network.has_distances:
            vars(self)["dissatisfaction"] = math.nan

    @cached_property
    def scenarios(self) -> tuple[Design, ...]:  # type: ignore[override]
        rows = zip(self.network.cases, self.assignments, strict=True)
        return tuple(score(case, list(self.open_sites), np.array(row)) for case, row in rows)


def held(network: Instance, sites: list[int], served: Indices | Legs) -> Design:
    """Score one assignment, or one set of shares, in every scenario."""
    return ScenarioDesign(network, [score(case, sites, under(served, case)) for case in network.cases])


def with_held_shares(parts: Sequence[Design]) -> Sequence[Design]:
    """Quantities show no shares where a demand is 0. Such a customer gets those of its largest scenario."""
    demand = np.array([part.network.demand for part in parts])
    if not parts[0].network.split or demand.all():
        return parts
    largest, completed = demand.argmax(axis=0), []
    for own, part in enumerate(parts):
        source = np.where((demand[own] == 0) & demand.any(axis=0), largest, own)
        taken = [[column[source[one.legs.customers] == at] for column in one.legs] for at, one in enumerate(parts)]
        customers, sites, quantities, shares = map(np.concatenate, zip(*taken, strict=True))
        order = np.lexsort((sites, customers))
        columns = customers, sites, quantities * (demand[own, customers] > 0), shares
        legs = Legs(*(frozen(column[order]) for column in columns))
        completed.append(score(part.network, list(part.open_sites), legs, part.drawn))
    return completed


def under(served: Any, case: Instance) -> Any:
    """Return the same assignment, or the same shares of another demand."""
    if not isinstance(served, Legs):
        return served
    return served._replace(quantities=frozen(served.shares * case.demand[served.customers]))
