"""Often exactly the length of a lane, and often barely enough."""

import numpy as np

from tests.campaign.objectives import lengths
from tests.campaign.reference.tolerance import FIT

FIELDS = ("max_distance",)
CHANCE = 0.15


def draw(draws, net):
    enough = float(lengths(net)[np.arange(draws.customers), draws.hidden].max())
    net["max_distance"] = draws.pick(enough, draws.quantile(lengths(net), 0.5, 0.95))


def apply(net, model):
    model.lanes &= net["distance"] <= net["max_distance"] * (1 + FIT)
