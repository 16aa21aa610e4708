import numpy as np

FIELDS = ("status",)
CHANCE = 0.2


def draw(draws, net):
    forced = min(0.2, 0.3 * draws.most / draws.sites)
    net["status"] = draws.rng.choice(["candidate", "open", "closed"], draws.sites, p=[0.85 - forced, forced, 0.15])


def apply(net, model):
    status = np.asarray(net["status"])
    model.set_rules["status"] = lambda sets: sets[:, status == "open"].all(1) & ~sets[:, status == "closed"].any(1)
