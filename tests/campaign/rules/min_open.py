FIELDS = ("min_open",)
CHANCE = 0.15


def draw(draws, net):
    net["min_open"] = draws.pick(draws.most, draws.between(1, draws.most))


def apply(net, model):
    model.set_rules["min_open"] = lambda sets: sets.sum(axis=1) >= net["min_open"]
