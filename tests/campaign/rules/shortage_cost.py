import numpy as np

from tests.campaign.reference.kinds import Total

FIELDS = ("shortage_cost",)
ODDS = 3


def draw(draws, net):
    prices = draws.amounts(draws.length * (net["cost_rate"] or 1) * draws.pick(1, 3, 100), draws.customers)
    net["shortage_cost"] = np.where(draws.rng.random(draws.customers) < draws.pick(0, 0.5), np.inf, prices)
    if "capacity" in net and "min_load" not in net and draws.chance(0.4):
        net["capacity"] = net["capacity"] / 2


def apply(net, model):
    model.may_go_short = np.isfinite(net["shortage_cost"])
    prices = np.outer(np.where(model.may_go_short, net["shortage_cost"], 0), np.arange(model.sites + 1) == model.sites)
    model.surcharges.append(("cost", Total(lanes=model.expected(lambda demand: demand[:, None] * prices))))
