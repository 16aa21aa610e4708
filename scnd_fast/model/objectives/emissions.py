"""CO2: open sites, handling, and transport."""

from typing import TYPE_CHECKING

from scnd_fast.model.field import Field
from scnd_fast.model.objectives.priced import Priced, Terms, WholeAmount, checked_rate

if TYPE_CHECKING:
    from scnd_fast.model.instance import Instance


class Emissions(Priced):
    name = heading = "emissions"
    label = "Emissions"
    measured_in = ("emissions_unit",)
    fields = (
        Field(
            "fixed_emissions",
            "sites",
            "the emissions of opening the site",
            synonyms=("fixedemission", "fixedco2", "emissions", "co2"),
            default=0.0,
            flag="AMOUNT",
            version=1,
        ),
        Field(
            "handling_emissions",
            "sites",
            "emissions per unit of demand served there",
            synonyms=("handlingemission", "handlingco2"),
            default=0.0,
            version=1,
        ),
        Field(
            "lane_unit_emissions",
            "lanes",
            "emissions per unit of demand, in place of the rate",
            column="unit_emissions",
            version=3,
        ),
        WholeAmount(
            "lane_emissions",
            "lanes",
            "emissions for the customer's whole demand, in place of the rate",
            column="emissions",
            synonyms=("laneemissions", "emission", "co2"),
            version=1,
        ),
        Field(
            "emission_rate",
            "settings",
            "emissions per unit of demand and of distance",
            synonyms=("emissionsrate", "co2rate"),
            flag="RATE",
            version=1,
            check=lambda rate, network: checked_rate("emission_rate", rate, network.lanes.lane_emissions, network),
        ),
    )

    def terms(self, network: "Instance") -> Terms:
        whole, unit = network.lanes.lane_emissions, network.lanes.lane_unit_emissions
        return Terms(network.fixed_emissions, network.handling_emissions, whole, network.emission_rate, unit)


OBJECTIVE = Emissions()
