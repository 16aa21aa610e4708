"""A site that is not open has a cost too, as an existing one does."""

from types import MappingProxyType
from typing import TYPE_CHECKING

from scnd_fast.model.field import Field
from scnd_fast.model.rules.rule import Rule
from scnd_fast.model.structure import Structure

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance


class ClosingCost(Rule):
    name = "closing_cost"
    fields = (Field("closing_cost", "sites", "added to cost when the site is not open", default=0.0),)
    surcharge_names = MappingProxyType({"cost": "closing_cost"})
    restricts = False

    def surcharge(self, design: "Design", objective: str) -> float:
        return float(design.network.closing_cost[~design.is_open].sum()) if objective == "cost" else 0.0

    def state(self, network: "Instance", structure: Structure) -> None:
        structure.closed_terms["cost"] = network.closing_cost


RULE = ClosingCost()
