"""Sites draw their load from plants, whose supply is limited."""

from collections.abc import Iterator
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.plants import TERMS, PlantsField
from scnd_fast.model.rules.capacity import demand_to_serve
from scnd_fast.model.rules.rule import Rule, stranded
from scnd_fast.model.structure import Structure
from scnd_fast.model.transport import cheapest_transport
from scnd_kernels.tolerance import EQUAL

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance

_TIE_WEIGHT = 1e-10  # of emissions against cost: above rounding, and below what tells two costs apart


class PlantSupply(Rule):
    name = "plants"
    fields = (PlantsField("plants", "settings", "the plants that sites draw their load from"),)
    surcharge_names = MappingProxyType({objective: f"inbound_{objective}" for objective in TERMS})

    def state(self, network: "Instance", structure: Structure) -> None:
        structure.plants = network.plants

    def obstacles(self, network: "Instance") -> Iterator[str]:
        plants, needs = network.plants, demand_to_serve(network)
        if needs.sum() > plants.supply.sum() * (1 + EQUAL):
            yield f"the plants supply {plants.supply.sum():.13g} in all, against a total demand of {needs.sum():.13g}"
        elif not (fed := _fed(network)).all():
            cut_off = (needs > 0) & ~(network.usable & fed).any(axis=1)
            yield from stranded(network, cut_off, lambda _: "may only be served by sites that no plant can supply")

    def violations(self, design: "Design") -> Iterator[str]:
        network, plants, drawn = design.network, design.network.plants, design.drawn
        sent, received = drawn.sum(axis=1), drawn.sum(axis=0)
        for plant in np.flatnonzero(sent > plants.supply * (1 + EQUAL)):
            yield (
                f"plants: plant {plants.ids[plant]!r} sends {sent[plant]:.12g}, "
                f"over its supply of {plants.supply[plant]:.12g}"
            )
        for site in np.flatnonzero(np.abs(received - design.loads) > design.loads * EQUAL):
            yield (
                f"plants: site {network.site_ids[site]!r} serves {design.loads[site]:.12g}, "
                f"but receives {received[site]:.12g}"
            )
        for plant, site in np.argwhere((drawn > 0) & ~plants.allowed):
            yield f"plants: there is no lane from plant {plants.ids[plant]!r} to site {network.site_ids[site]!r}"

    def surcharge(self, design: "Design", objective: str) -> float:
        return float((design.network.plants.rates(objective) * design.drawn).sum()) if objective in TERMS else 0.0


def cheapest_inbound(network: "Instance", loads: Floats) -> Floats:
    """Return plants × sites: the cheapest way to supply these loads, and of several the cleanest."""
    plants = network.plants
    cost, emissions = (rates / (rates.max() or 1.0) for rates in map(plants.rates, TERMS))
    return cheapest_transport(np.where(plants.allowed, cost + _TIE_WEIGHT * emissions, np.inf), plants.supply, loads)


def _fed(network: "Instance") -> NDArray[np.bool_]:
    return np.logical_or.reduce(network.plants.allowed[network.plants.supply > 0])


RULE = PlantSupply()
