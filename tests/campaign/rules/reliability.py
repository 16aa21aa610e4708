"""At each site, the mean load and z standard deviations of it fit the capacity."""

from statistics import NormalDist

FIELDS = ("demand_sd", "reliability")
ODDS = 3
APART = ("split", "plants", "held_scenarios", "reassigned_scenarios")


def draw(draws, net):
    in_step = net["demand"] * draws.pick(0.05, 0.15)
    net["demand_sd"] = draws.pick(in_step, draws.amounts(0.3 * net["demand"].mean(), draws.customers))
    net["demand_sd"][0] += not net["demand_sd"].any()
    net["reliability"] = draws.pick(0.5, 0.8, 0.95, 0.99)


def apply(net, model):
    model.safety = (NormalDist().inv_cdf(net["reliability"]), net["demand_sd"] ** 2)
