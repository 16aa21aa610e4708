"""Demand may go unserved, at a price."""

import math
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.field import Field
from scnd_fast.model.rules.rule import Rule
from scnd_fast.model.structure import Structure

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance


class ShortageCost(Rule):
    name = "shortage_cost"
    fields = (
        Field(
            "shortage_cost",
            "customers",
            "cost per unit left unserved; blank if the customer must be served",
            default=math.inf,
            unlimited=True,
            flag="AMOUNT",
        ),
    )
    surcharge_names = MappingProxyType({"cost": "shortage_cost"})
    restricts = False

    def surcharge(self, design: "Design", objective: str) -> float:
        return float(design.unserved @ prices(design.network)) if objective == "cost" else 0.0

    def state(self, network: "Instance", structure: Structure) -> None:
        structure.optional = ~must_serve(network)
        structure.unserved_rates["cost"] = prices(network)


def must_serve(network: "Instance") -> NDArray[np.bool_]:
    """Per customer, whether it has to be served in full."""
    if network.shortage_cost is None:
        return np.ones(network.num_customers, np.bool_)
    return np.isinf(network.shortage_cost)


def prices(network: "Instance") -> Floats:
    """Per unit left unserved. Failing a customer that must be served breaks a rule, and has no price."""
    return np.where(must_serve(network), 0.0, network.shortage_cost)


RULE = ShortageCost()
