"""The user's own objectives, each with any of the four terms that cost has."""

from tests.campaign.objectives import four_terms

NAMES = ("risk", "water")


def draw(draws, net):
    net["extra"] = {}
    for name in NAMES:
        terms = {
            "fixed": draws.amounts(draws.haul, draws.sites),
            "handling": draws.amounts(draws.length / 2, draws.sites),
            "lane": draws.lane_values(),
            "rate": draws.pick(0.1, 1.0, 2.5),
        }
        net["extra"][name] = {term: value for term, value in terms.items() if draws.chance(0.5)}


def describe(net, model, name):
    return four_terms(net, model, **net["extra"][name])
