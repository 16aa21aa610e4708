import numpy as np

from tests.campaign.reference.kinds import Total

FIELDS = ("plants",)
ODDS = 1.5
SMALL = True


def draw(draws, net):
    count = draws.between(1, 3)
    supply = draws.rng.dirichlet(np.ones(count)) * net["demand"].sum() * draws.pick(0.95, 1.05, 1.3, 1.3, 3)
    net["plants"] = {
        "distance": draws.amounts(2 * draws.length, count, draws.sites),
        "supply": np.ceil(supply) if draws.chance(0.5) else supply,
        "cost_rate": draws.pick(0.0, 0.3, 1.0),
        "emission_rate": draws.pick(0.0, 0.02, 0.5),
    }
    for field in ("unit_cost", "unit_emissions"):
        if draws.chance(0.5):
            net["plants"][field] = draws.amounts(draws.length, *draws.pick((count,), (count, draws.sites)))


def apply(net, model):
    plants = net["plants"]
    model.supply = plants["supply"]
    for name, rate in (("cost", "cost_rate"), ("emissions", "emission_rate")):
        own = np.asarray(plants.get(f"unit_{name}", 0.0))
        rates = plants[rate] * plants["distance"] + (own[:, None] if own.ndim == 1 else own)
        model.surcharges.append((name, Total(inbound=rates)))
