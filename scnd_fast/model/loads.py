"""Rows and cuts on what a site holds, for the rules and objectives that limit it."""

from typing import TYPE_CHECKING

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.formulation import Allocation, Formulation, Linear, scale_into
from scnd_kernels.tolerance import EQUAL, FIT

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance


def load_tolerance(network: "Instance") -> float:
    """The share by which a load may miss a limit. Split quantities come from a solver, or from rounded tables."""
    return EQUAL if network.split else FIT


def row_scale(model: Formulation, amount: float) -> float:
    """Return the factor for a row about loads of this size. Flows that vary use up a solver's absolute tolerance."""
    return scale_into(amount, 12 if model.layout.continuous else 0, 13)


def limit_loads(model: Formulation, lanes: Allocation, demand: Floats, capacity: Floats) -> None:
    """Keep each site's sum of `demand` within capacity × open."""
    quantities, strong = demand[lanes.customers], model.layout.strong
    if strong:
        room = capacity[lanes.sites] * (1 + FIT)
        model.upper[lanes.columns[(quantities > room) & (model.layout.whole | (room == 0))]] = 0
    loading = (quantities > 0) & (model.upper[lanes.columns] > 0)
    for site, own in enumerate(lanes.by_site(len(capacity))):
        own = own[loading[own]]
        if quantities[own].sum() <= capacity[site]:
            continue
        columns, scale = lanes.columns[own], row_scale(model, capacity[site])
        if strong:
            values = np.append(quantities[own], -capacity[site])
            model.add_row(np.append(columns, model.open[site]), values * scale, upper=0)
        else:
            model.add_row(columns, quantities[own] * scale, upper=capacity[site] * scale)


def relief(model: Formulation, design: "Design", site: int, demand: Floats) -> Linear:
    """Count the customers that the site gives up, of those that load it in this design."""
    (lanes,) = model.allocations
    loading = lanes.taken(design) & (lanes.sites == site) & (demand[lanes.customers] > 0)
    return Linear.tally(dropped=lanes.columns[loading])
