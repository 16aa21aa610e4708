import numpy as np

from tests.campaign.reference.kinds import FullestSite


def describe(net, model, name):
    totals = model.demand.sum(axis=1)
    return FullestSite(1 / np.where(totals > 0, totals, 1.0))
