FIELDS = ("lane_cost", "lane_emissions")
CHANCE = 0.15


def draw(draws, net):
    for field in draws.some(FIELDS):
        net[field] = draws.lane_values()
