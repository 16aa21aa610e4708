"""A network under another demand, which shares its lanes with the original."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType, SimpleNamespace
from typing import Any

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.instance import Instance

_PRICED = ("lane_cost", "lane_emissions", "extra")
_SHARED = ("distance", "allowed", "usable", "unrestricted", "site_terms")
_CERTAIN = ("scenarios", "reliability", "limits")


class Case(Instance):
    """The demand is certain here, and there are no `limits`: those are on the whole design.

    A lane's own values are for the customer's whole demand, so they grow in step with it. Where the original demand
    is 0 they give no value per unit, and stay as they are.
    """

    def __init__(self, network: Instance, demand: Floats) -> None:
        given = vars(network).items()
        vars(self).update({name: one for name, one in given if type(getattr(Case, name, None)) is not cached_property})
        vars(self).update({name: getattr(network, name) for name in _SHARED})
        rules = tuple([rule for rule in network.rules if rule.name not in _CERTAIN])
        vars(self).update(dict.fromkeys(_CERTAIN), limits=MappingProxyType({}), demand=demand, rules=rules)
        vars(self)["_original"] = network.original

    @property
    def original(self) -> Instance:
        return vars(self)["_original"]

    @cached_property
    def growth(self) -> Floats:
        """Per customer, the factor on its lanes' own values."""
        before = self.original.demand
        return np.divide(self.demand, before, out=np.ones(len(before)), where=before > 0)

    @cached_property
    def lane_cost(self) -> Any:
        return self._grown(self.original.lane_cost)

    @cached_property
    def lane_emissions(self) -> Any:
        return self._grown(self.original.lane_emissions)

    @cached_property
    def lanes(self) -> SimpleNamespace:  # type: ignore[override]
        grown = {"lane_cost": self.lane_cost, "lane_emissions": self.lane_emissions}
        return SimpleNamespace(**vars(self.original.lanes) | grown)

    @cached_property
    def extra(self) -> Mapping[str, Any]:
        own = self.original.extra.items()
        return MappingProxyType({name: replace(terms, lane=self._grown(terms.lane)) for name, terms in own})

    def objective(self, name: Any, role: str = "the objective") -> Any:
        return self.original.objective(name, role)

    def __reduce__(self) -> tuple[Any, ...]:
        return Case, (self.original, self.demand)

    def _grown(self, lanes: Any) -> Any:
        return None if lanes is None else lanes[:, :] * self.growth[:, None]

    def _arguments(self) -> dict[str, Any]:
        vars(self).update({name: getattr(self, name) for name in _PRICED})
        return super()._arguments()
