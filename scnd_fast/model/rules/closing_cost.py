"""A site that is not open has a cost too, as an existing one does."""

from collections.abc import Iterable
from types import MappingProxyType
from typing import TYPE_CHECKING

from scnd_fast.model.field import Field
from scnd_fast.model.formulation import Formulation, Linear
from scnd_fast.model.rules.rule import Rule

if TYPE_CHECKING:
    from scnd_fast.model.design import Design


class ClosingCost(Rule):
    name = "closing_cost"
    fields = (Field("closing_cost", "sites", "added to cost when the site is not open", default=0.0),)
    surcharge_names = MappingProxyType({"cost": "closing_cost"})
    restricts = False

    def violations(self, design: "Design") -> Iterable[str]:
        return ()

    def surcharge(self, design: "Design", objective: str) -> float:
        return float(design.network.closing_cost[~design.is_open].sum()) if objective == "cost" else 0.0

    def add_rows(self, model: Formulation) -> None:
        costs = model.network.closing_cost
        model.add_surcharge("cost", Linear(model.open, -costs, float(costs.sum())))


RULE = ClosingCost()
