"""The order in which the beam places customers: site by site, so that few sites are half filled at any time."""

import numpy as np

from scnd_kernels.arrays import fill, sort_by
from scnd_kernels.assignment.core import Core
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.network import Net
from scnd_kernels.types import Floats, Indices

SOFTNESS = 0.25  # a lane that loses this share of the gap is e times less likely
PLAUSIBLE = 0.05  # the least likelihood at which a lane ties its customer to its site


class Order(Struct):
    customers: Indices  # (c,)
    keys: Floats  # (c,)
    likelihood: Floats  # (L,), a guess at how often the lane is used in good assignments
    doubt: Floats  # (n,), of the site's customers that have no place yet; inf once the site has had its turn


def new_order(net: Net, lanes: int) -> Order:
    customers = len(net.demand)
    return Order(
        customers=np.empty(customers, np.int32),
        keys=np.empty(customers),
        likelihood=np.empty(lanes),
        doubt=np.empty(len(net.capacity)),
    )


@helper
def guess_lanes(core: Core, order: Order, penalties: Floats, gap: float) -> None:
    """Set the likelihoods, and each customer's likeliest lane as its `choice`."""
    for customer in range(core.customers):
        best, mass = core.first[customer], 0.0
        for lane in range(core.first[customer], core.first[customer + 1]):
            best = lane if penalties[lane] < penalties[best] else best
        for lane in range(core.first[customer], core.first[customer + 1]):
            order.likelihood[lane] = np.exp((penalties[best] - penalties[lane]) / (SOFTNESS * gap))
            mass += order.likelihood[lane]
        for lane in range(core.first[customer], core.first[customer + 1]):
            order.likelihood[lane] /= mass
        core.choice[customer] = best


@inline
def _doubt(likelihood: float) -> float:
    return -likelihood * np.log(likelihood + 1e-12) - (1 - likelihood) * np.log(1 - likelihood + 1e-12) + 1e-9


@helper
def order_customers(core: Core, order: Order, skipped: int) -> None:
    """Take the site of least doubt next, with its clearest customers first; but skip so many for the first site."""
    fill(order.doubt, np.inf)
    fill(order.keys[: core.customers], np.inf)
    for lane in range(core.lanes):
        order.doubt[core.site[lane]] = 0.0
    for lane in range(core.lanes):
        order.doubt[core.site[lane]] += _doubt(order.likelihood[lane])
    for turn in range(len(order.doubt)):
        site = _least_doubtful(order.doubt, 0 if turn else skipped)
        if site < 0:
            break
        order.doubt[site] = np.inf
        for lane in core.by_site[core.site_first[site] : core.site_first[site + 1]]:
            customer = core.owner[lane]
            clarity = order.likelihood[core.choice[customer]]
            if order.keys[customer] == np.inf and order.likelihood[lane] >= PLAUSIBLE * clarity:
                order.keys[customer] = turn - clarity
                for other in range(core.first[customer], core.first[customer + 1]):
                    order.doubt[core.site[other]] -= _doubt(order.likelihood[other])
    for customer in range(core.customers):
        order.customers[customer] = customer
    sort_by(order.keys, order.customers, core.customers)


@helper
def _least_doubtful(doubt: Floats, skipped: int) -> int:
    best, floor = -1, -np.inf
    for _ in range(skipped + 1):
        least = np.inf
        for site in range(len(doubt)):
            if floor < doubt[site] < least:
                best, least = site, doubt[site]
        floor = least
    return best
