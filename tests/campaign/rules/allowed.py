"""From a few banned lanes to a sparse network. Some banned lanes have no distance."""

import numpy as np

FIELDS = ("allowed",)
CHANCE = 0.2


def draw(draws, net):
    allowed = draws.rng.random(net["distance"].shape) < draws.pick(0.9, 0.7, 0.4, 0.2)
    allowed[np.arange(draws.customers), draws.hidden] = True
    net["allowed"] = allowed
    if draws.chance(0.3):
        net["distance"] = np.where(allowed, net["distance"], np.inf)


def apply(net, model):
    model.lanes &= net["allowed"]
