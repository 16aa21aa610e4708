import numpy as np

from tests.campaign.objectives import share_of_demand

NEEDS = "shortage_cost"


def describe(net, model, name):
    return share_of_demand(model, np.arange(model.sites + 1) == model.sites)
