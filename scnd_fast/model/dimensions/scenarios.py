"""Sites are chosen once, for several demands. Each of those meets the other rules as a network of its own."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from scnd_fast.errors import InputError
from scnd_fast.model.demands import Demands
from scnd_fast.model.field import Field
from scnd_fast.model.rules.rule import Rule
from scnd_fast.model.scenarios import Scenarios
from scnd_fast.model.structure import Structure

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance

MOST_SCENARIOS = 10_000
MOST_SCENARIO_LANES = 50_000_000
"""The most scenarios × lanes that a network may have."""
TABLE = "scenarios.table"
"""Where a reader puts the `Scenarios` that a file holds, among the values of its fields."""


class _Setting(Field):
    """In files, the setting is a word, and the demands have a table of their own."""

    def checked(self, value: Any, network: "Instance") -> Scenarios | None:
        if value is None:
            return None
        if not isinstance(value, Scenarios):
            raise InputError(f"scenarios must be an sf.Scenarios, not {type(value).__name__}")
        if hasattr(value.demand, "__len__") and getattr(value.demand, "ndim", 2) == 2:
            require_scenario_size(network, len(value.demand))
        return value.checked(network.customer_ids)

    def folded(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {self.name: self.changed(values.get(TABLE), values.get(self.name))}

    def changed(self, argument: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        reassign = self.checked_setting(value) == "reassign"
        if argument is None:
            raise InputError(f"scenarios is set to {value}, but there is no table of scenarios")
        return replace(argument, reassign=reassign)

    def value_in(self, network: "Instance") -> str | None:
        return None if network.scenarios is None else self.words[not network.scenarios.reassign]


def require_scenario_size(network: "Instance", count: int) -> None:
    lanes = network.num_customers * network.num_sites
    if count > MOST_SCENARIOS:
        raise InputError(f"{count:,} scenarios are past the limit of {MOST_SCENARIOS:,}")
    if count * lanes > MOST_SCENARIO_LANES:
        raise InputError(f"{count:,} scenarios × {lanes:,} lanes is past the limit of {MOST_SCENARIO_LANES:,}")


class EveryScenario(Rule):
    name = "scenarios"
    fields = (
        _Setting(
            "scenarios",
            "settings",
            "design for the table of scenarios: reassign customers in each, or hold one assignment",
            kind="word",
            words=("reassign", "hold"),
        ),
    )

    def violations(self, design: "Design") -> Iterable[str]:
        scenarios = design.scenarios
        if not design.network.scenarios.reassign and not all(one.has_lanes_of(scenarios[0]) for one in scenarios):
            yield "scenarios: they are held, but the assignment differs between them"

    def state(self, network: "Instance", structure: Structure) -> None:
        scenarios = network.scenarios
        structure.demands = Demands(scenarios.demand, scenarios.probability, scenarios.mean, not scenarios.reassign)


RULE = EveryScenario()
