FIELDS = ("handling_cost", "handling_emissions")
CHANCE = 0.15


def draw(draws, net):
    for field in draws.some(FIELDS):
        net[field] = draws.amounts(draws.length * draws.pick(0.02, 0.2, 1), draws.sites)
