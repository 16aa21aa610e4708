"""One assignment for all scenarios. Each of them must fit; the network's own demand need not."""

import numpy as np

FIELDS = ("scenarios",)
ODDS = 3


def draw(draws, net):
    count = draws.between(1, 3)
    demand = net["demand"] * draws.rng.uniform(draws.pick(0.4, 0.8), 1.2, (count, draws.customers))
    demand = draws.pick(demand, demand.round(), np.where(draws.rng.random(demand.shape) < 0.2, draws.load / 8, demand))
    net["scenarios"] = {"demand": demand, "reassign": False}
    if draws.chance(0.5):
        net["scenarios"]["probability"] = draws.rng.dirichlet(np.ones(count))


def set_demand(net, model):
    model.demand = net["scenarios"]["demand"]
    model.probability = net["scenarios"].get("probability", np.full(len(model.demand), 1 / len(model.demand)))
