"""Money: opening sites, handling, and transport."""

from typing import TYPE_CHECKING

from scnd_fast.model.field import Field
from scnd_fast.model.objectives.priced import Priced, Terms, WholeAmount, checked_rate

if TYPE_CHECKING:
    from scnd_fast.model.instance import Instance


class Cost(Priced):
    name = heading = "cost"
    label = "Cost"
    measured_in = ("money_unit",)
    fields = (
        Field(
            "fixed_cost",
            "sites",
            "the cost of opening the site",
            synonyms=("fixedcosts", "openingcost", "cost"),
            default=0.0,
            flag="AMOUNT",
            version=1,
        ),
        Field(
            "handling_cost",
            "sites",
            "cost per unit of demand served there",
            synonyms=("handlingcosts",),
            default=0.0,
            version=1,
        ),
        Field(
            "lane_unit_cost",
            "lanes",
            "cost per unit of demand, in place of the rate",
            column="unit_cost",
            version=3,
        ),
        WholeAmount(
            "lane_cost",
            "lanes",
            "cost for the customer's whole demand, in place of the rate",
            column="cost",
            synonyms=("lanecost", "costs"),
            version=1,
        ),
        Field(
            "cost_rate",
            "settings",
            "cost per unit of demand and of distance",
            flag="RATE",
            version=1,
            check=lambda rate, network: checked_rate("cost_rate", rate, network.lanes.lane_cost, network),
        ),
    )

    def terms(self, network: "Instance") -> Terms:
        whole, unit = network.lanes.lane_cost, network.lanes.lane_unit_cost
        return Terms(network.fixed_cost, network.handling_cost, whole, network.cost_rate, unit)


OBJECTIVE = Cost()
