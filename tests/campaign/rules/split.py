FIELDS = ("split",)
ODDS = 2
SMALL = True


def draw(draws, net):
    net["split"] = True
    if "capacity" in net and "min_load" not in net and draws.chance(0.3):  # the largest customer may fit nowhere whole
        net["capacity"] = net["capacity"].clip(max=max(0.9 * net["demand"].max(), 1.2 * draws.load))


def apply(net, model):
    model.split = net["split"]
