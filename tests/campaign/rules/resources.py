"""Further capacities. What a customer needs of them is the same in every scenario."""

FIELDS = ("resources",)
ODDS = 4


def draw(draws, net):
    net["resources"] = {}
    for name in draws.some(("cube", "docks")):
        demand = draws.demand()
        net["resources"][name] = {"demand": demand, "capacity": draws.capacity(demand)}


def apply(net, model):
    for name, resource in net["resources"].items():
        model.bound_load(name, resource["demand"], most=resource["capacity"])
