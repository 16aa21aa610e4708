"""One module for each objective, named after it.

`describe(net, model, name)` returns one of the reference's kinds. The optional `draw(draws, net)` adds the fields
that the objective needs. `NAMES`, if present, lists the names that it goes by, and `NEEDS` a rule that it needs.
"""

import numpy as np

from tests.campaign.reference.kinds import Total


def served(lanes):
    """Customers × sites, with a column of zeros for going unserved."""
    return np.column_stack([lanes, np.zeros(len(lanes))])


def lengths(net):
    """The distances, with 0 on a banned lane that has none."""
    return np.where(np.isfinite(net["distance"]), net["distance"], 0.0)


def four_terms(net, model, *, fixed=0.0, handling=0.0, lane=None, rate=0.0):
    """A lane's own value replaces the rate, and grows in step with the demand where the network's is not 0."""

    def lanes_for(demand):
        lanes = rate * lengths(net) * demand[:, None]
        if lane is not None:
            growth = np.divide(demand, net["demand"], out=np.ones(len(demand)), where=net["demand"] > 0)
            lanes = np.where(np.ma.getmaskarray(lane), lanes, np.ma.getdata(lane) * growth[:, None])
        return served(lanes + demand[:, None] * handling)

    return Total(opened=fixed, lanes=model.expected(lanes_for))


def share_of_demand(model, counted):
    """The expected share of the demand that takes the `counted` lanes, customers × (sites + 1)."""
    return Total(lanes=model.expected(lambda demand: counted * demand[:, None] / (demand.sum() or 1.0)))
