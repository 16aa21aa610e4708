"""Closing may cost more than staying open."""

from tests.campaign.reference.kinds import Total

FIELDS = ("closing_cost",)
ODDS = 3


def draw(draws, net):
    costs = draws.pick(draws.amounts(draws.haul, draws.sites), net["fixed_cost"] * draws.pick(0.5, 1, 1.5))
    net["closing_cost"] = costs * (draws.rng.random(draws.sites) < draws.pick(0.3, 1))


def apply(net, model):
    model.surcharges.append(("cost", Total(shut=net["closing_cost"])))
