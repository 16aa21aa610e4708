"""The extensive form: an allocation for each scenario. Designs are read, and cuts made, scenario by scenario."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design, score
from scnd_fast.model.formulation import Linear
from scnd_fast.model.objectives import Sum
from scnd_fast.model.scenario_design import ScenarioDesign, under
from scnd_fast.solvers.milp.program import Program


class ScenarioProgram(Program):
    def design(self, values: Floats) -> Design | None:
        values, is_open = np.where(self.integer, values.round(), values), values[self.open] > 0.5
        if self.layout.held:
            peak = self.network.scenarios.demand.max(axis=0)
            shares = self._legs(self.allocations[0]._replace(demand=peak), values, is_open)
            served = [shares and under(shares, lanes.network) for lanes in self.allocations]
        else:
            served = [self._legs(lanes, values, is_open) for lanes in self.allocations]
        parts, sites = [], np.flatnonzero(is_open).tolist()
        for at, legs in enumerate(served):
            if legs is None:
                return None
            drawn = self._drawn(at, values, legs) if self.inbound else None
            parts.append(score(self.allocations[at].network, sites, legs, drawn))
        return ScenarioDesign(self.network, parts)

    def start(self, design: Design) -> Floats:
        return np.max([Program.start(self, part) for part in self._each(design, self._distinct())], axis=0)

    def exclude(self, design: Design) -> None:
        for part in self._each(design, range(len(self.allocations))):
            for rule in part.network.rules if part.violations else ():
                if any(rule.violations(part)):
                    rule.cut_off(self, part)
        self._exclude_by([rule for rule in self.network.rules if rule not in design.scenarios[0].network.rules], design)

    def escape(self, name: str, design: Design) -> Linear:
        """An expectation falls only if some scenario's value does, and a largest value only if the worst one's does."""
        if isinstance(self.network.objective(name), Sum):
            self.expression(name)  # of all scenarios
            chosen = self._distinct()
        else:
            chosen = [int(np.argmax([part.value(name) for part in design.scenarios]))]
        return Linear.total([Program.escape(self, name, part) for part in self._each(design, chosen)])

    def _distinct(self) -> Sequence[int]:
        return range(len(self.choosers))

    def _each(self, design: Design, scenarios: Sequence[int]) -> Iterator[Design]:
        """Yield the design's parts. Meanwhile, this is the program of that scenario alone."""
        for scenario in scenarios:
            with self._within(scenario):
                yield design.scenarios[scenario]

    @contextmanager
    def _within(self, scenario: int) -> Iterator[None]:
        whole = self.network, self.allocations
        self.network, self.allocations = self.allocations[scenario].network, [self.allocations[scenario]]
        try:
            yield
        finally:
            self.network, self.allocations = whole
