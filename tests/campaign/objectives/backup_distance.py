"""A site may serve a customer if the lane is allowed and within `max_distance`, whatever its capacity."""

import numpy as np

from tests.campaign.reference.kinds import OfSet


def describe(net, model, name):
    ways = np.where(model.lanes, net["distance"], np.inf)

    def of_sets(sets):
        nearest, second = np.full((2, len(sets), model.customers), np.inf)
        for site in range(model.sites):
            way = np.where(sets[:, site, None], ways[:, site], np.inf)
            nearest, second = np.minimum(nearest, way), np.minimum(second, np.maximum(nearest, way))
        return second.max(axis=1)

    return OfSet(of_sets)
