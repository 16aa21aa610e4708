import numpy as np

FIELDS = ("min_load",)
ODDS = 4


def draw(draws, net):
    least = draws.load * draws.rng.uniform(0.3, 1.1, draws.sites) * (draws.rng.random(draws.sites) < 0.8)
    exact = draws.hidden_loads(net["demand"])
    least = draws.pick(least, np.floor(least), np.where(exact > 0, exact, least))
    net["min_load"] = np.minimum(least, net.get("capacity", np.inf))


def apply(net, model):
    model.bound_load("min_load", model.demand, least=net["min_load"])
