"""What the paper's methods can take. They refuse every other rule and objective without knowing it."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from scnd_fast.errors import InputError
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import STANDARD


class Support(NamedTuple):
    """Rules and objectives by name. The objectives count as goals and as limits."""

    rules: Collection[str]
    objectives: Collection[str]
    needs_distances: bool = False

    def lacks(self, network: Instance, goals: Iterable[Iterable[str]] = ()) -> str | None:
        """Return the first thing that the method cannot take, as a phrase, or `None`."""
        for rule in network.rules:
            if rule.name not in self.rules:
                return f"`{rule.name}`"
        for names in (network.limits, *goals):
            for name in names:
                if name not in self.objectives:
                    return f"the objective `{name}`"
        return "a network without distances" if self.needs_distances and not network.has_distances else None

    def require(self, method: str, network: Instance, goals: Iterable[Iterable[str]] = ()) -> None:
        if lacking := self.lacks(network, goals):
            raise InputError(f"{method} cannot honour {lacking}; `front` and `solve` can")


_RULES = {"status", "site_count", "assignment", "max_distance", "capacity"}

BASELINES = Support(_RULES, STANDARD, needs_distances=True)
"""C1 and C2 build one design by rote, so they cannot keep to a limit."""
METHODS = BASELINES._replace(rules={*_RULES, "limits"})
