"""Unserved demand is served from nowhere, so it is not beyond."""

from tests.campaign.objectives import lengths, served, share_of_demand
from tests.campaign.reference.tolerance import FIT


def draw(draws, net):
    net["service_distance"] = draws.quantile(lengths(net), 0.1, 0.6)


def describe(net, model, name):
    return share_of_demand(model, served(lengths(net) > net["service_distance"] * (1 + FIT)))
