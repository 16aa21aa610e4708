import numpy as np

FIELDS = ("exclusive_group",)
ODDS = 3


def draw(draws, net):
    plots = draws.rng.integers(0, max(draws.most, draws.sites // 2), draws.sites)
    net["exclusive_group"] = np.array([f"plot {plot}" if draws.chance(0.8) else None for plot in plots], object)
    if draws.chance(0.5) and "allowed" not in net:  # sizes on one plot
        net["distance"] = net["distance"][:, [plots.tolist().index(plot) for plot in plots]]


def apply(net, model):
    groups = np.asarray(net["exclusive_group"], object)
    members = np.array([groups == group for group in set(groups) if group], int).reshape(-1, model.sites)
    model.set_rules["exclusive_group"] = lambda sets: (sets @ members.T <= 1).all(axis=1)
