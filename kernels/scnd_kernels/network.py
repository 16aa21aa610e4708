"""The problem as the search kernels see it."""

import math

import numpy as np

from scnd_kernels.arrays import fill, rank_by
from scnd_kernels.compiler import Struct, inline, kernel
from scnd_kernels.simd import aligned, padded
from scnd_kernels.tolerance import FIT, MOST_UNITS, ROUNDING
from scnd_kernels.types import Floats, Floats2, Floats3, Indices, Singles, Singles2, Singles3, States
from scnd_kernels.units import common_unit

FREE, OPEN, CLOSED = 0, 1, -1

CEILING = 1.01
"""Each layer is scaled so that every design's total is below this."""

FEW_PLACES = 8
"""Up to so many customers per site, a capacity is worth lowering to a load that customers can really make."""


class Basis(Struct):
    """The layers again, for bounds that weigh them: `rates @ lanes`, plus `handling` × the customer's share of demand.

    Handling rates make several layers out of one matrix, and a bound takes them in with its capacity prices for free.
    """

    lanes: Singles3  # (B, n, padded m), inf where the lane is unusable
    rates: Floats2  # (R, B)
    handling: Floats2  # (R, n)


class Plants(Struct):
    """P plants. The lanes already pay for each site's cheapest one."""

    supply: Floats  # (P,), in the units of the demand
    inbound: Floats3  # (R, P, n), what a unit adds to a layer beyond that; inf where there is no lane
    supplied: int  # the first so many sites draw from plants


_NO_PLANTS = Plants(supply=np.empty(0), inbound=np.empty((0, 0, 0)), supplied=0)


class Net(Struct):
    """m customers, n sites, K rows (objectives first, then further capped values) and R layers of lane values.

    Row k of a design is the sum of `fixed[k]` over its sites, plus `rate[k]` times its total in layer `layer[k]`.
    Rows that are proportional on the lanes share a layer.
    """

    lanes: Floats3  # (R, n, m), inf where the lane is unusable
    coarse: Singles3  # (R, n, padded m), the same in float32, padded with 0
    basis: Basis
    plants: Plants
    layer: Indices  # (K,)
    rate: Floats  # (K,)
    fixed: Floats2  # (K, n)
    demand: Floats  # (m,)
    coarse_demand: Singles  # (padded m,), as a share of the total
    capacity: Floats  # (n,), at most the total demand
    least_shares: Floats  # (n,), of the total demand, which the site serves if it is open
    by_capacity: Indices  # (n,), the sites, largest first
    states: States  # (n,), what the rules say of each site
    conditions: Singles2  # (n, padded C) of -1, 0 and 1: a set is allowed if its sites' sums reach `needs`
    needs: Singles  # (padded C,)
    floors: Floats  # (R,), no design has a lower total in the layer
    units: Floats  # (R,), of which the layer's values are multiples; 0 if there is none
    reference: Floats2  # (R, m), roughly what each customer adds in a good design
    typical: Floats  # (R,), the sum of that
    total_demand: float
    min_open: int  # the rule
    fewest: int  # the rule, raised to what capacity and forced sites need
    most: int


def new_net(
    *,
    lanes: Floats3,
    basis: Basis | None,
    layer: Indices,
    rate: Floats,
    fixed: Floats2,
    demand: Floats,
    capacity: Floats,
    states: States,
    conditions: Singles2,
    needs: Singles,
    min_open: int,
    most: int,
    whole: bool = True,
    headroom: Floats | float = 0.0,
) -> Net:
    """Set up a problem. Rescales `lanes`, `basis` and `rate` in place. Without a basis, the layers are one.

    Unless customers are `whole`, a design may spread each over several lanes, and nothing is counted or rounded.
    `headroom` is the most by which a design's total in each layer can exceed that of its lanes.
    """
    layers, sites, customers = lanes.shape
    demand, capacity = _in_common_unit(demand, capacity, whole)
    coarse, sums = aligned(layers * sites + 1, padded(customers)), np.empty((3, layers))
    for index in range(layers):
        sums[1, index] = common_unit(lanes[index].ravel()) if whole else 0.0
    sums[0] = headroom  # until `derive` sets the floors
    rows = coarse[:-1].reshape(layers, sites, -1)
    net = Net(
        lanes=lanes,
        coarse=rows,
        basis=basis or Basis(lanes=rows, rates=np.zeros((layers, layers)), handling=np.zeros((layers, sites))),
        plants=_NO_PLANTS,
        layer=layer,
        rate=rate,
        fixed=fixed,
        demand=demand,
        coarse_demand=coarse[-1],
        capacity=capacity,
        least_shares=np.zeros(sites),
        by_capacity=np.empty(sites, np.int32),
        states=states,
        conditions=conditions,
        needs=needs,
        floors=sums[0],
        units=sums[1],
        reference=np.empty((layers, customers)),
        typical=sums[2],
        total_demand=math.fsum(demand.tolist()),
        min_open=min_open,
        fewest=min_open,
        most=most,
    )
    derive(net, np.sort(demand) * whole, np.empty(max(sites, customers)), basis is None)
    if not whole:
        net.most = min(most, int(np.count_nonzero(states != CLOSED)))
    return net


def _in_common_unit(demand: Floats, capacity: Floats, whole: bool) -> tuple[Floats, Floats]:
    """Count demand in whole units where it has any, so that loads are exact and capacities round down."""
    unit, total = common_unit(demand) if whole else 0.0, float(demand.sum())
    if not unit or total >= unit * MOST_UNITS**1.5:
        return demand, np.minimum(capacity * (1 + FIT / 2), total * (1 + FIT))
    total = round(total / unit)
    demand, capacity = np.rint(demand / unit), np.minimum(np.floor(capacity * ((1 + FIT / 2) / unit)), total)
    largest = int(capacity.max())
    if largest * len(demand) > min(FEW_PLACES * total, 10**8):
        return demand, capacity
    sums, mask = 1, (2 << largest) - 1  # bit s is set if some customers' demands add up to s
    for amount in demand[demand <= largest].tolist():
        sums |= sums << int(amount) & mask
    return demand, np.array([(sums & (2 << int(room)) - 1).bit_length() - 1 for room in capacity.tolist()], np.float64)


@kernel
def derive(net: Net, rising_demand: Floats, scratch: Floats, own_basis: bool) -> None:
    for site in range(len(net.capacity)):
        scratch[site] = -net.capacity[site]
    rank_by(scratch, net.by_capacity, len(net.capacity))
    _count_sites(net, rising_demand)
    for customer, demand in enumerate(net.demand):
        net.coarse_demand[customer] = demand / net.total_demand if net.total_demand > 0 else 0.0
    for layer in range(len(net.lanes)):
        _rescale(net, layer, scratch[: len(net.demand)])
        _find_levels(net, layer, scratch[: len(net.demand)])
        if own_basis:
            net.basis.rates[layer, layer] = 1.0


@inline
def _count_sites(net: Net, rising_demand: Floats) -> None:
    """Narrow `fewest` and `most`. No site serves more customers than the smallest ones that fit."""
    customers, needed, allowed, forced, held, places = len(rising_demand), 0, 0, 0, 0.0, 0
    for wanted in (OPEN, FREE):
        for site in net.by_capacity:
            if net.states[site] != wanted:
                continue
            allowed, forced = allowed + 1, forced + int(wanted == OPEN)
            if wanted == OPEN or held < net.total_demand or places < customers:
                needed, held, load = needed + 1, held + net.capacity[site], 0.0
                for demand in rising_demand:
                    load += demand
                    if load > net.capacity[site]:
                        break
                    places += 1
    net.fewest = max(needed + int(held < net.total_demand or places < customers), net.min_open, 1)
    idle = len(net.needs) > 0  # whether a site that serves no one may be worth opening
    for site in range(len(net.states)):
        idle |= pays_to_open(net, site)
    net.most = min(net.most, allowed, allowed if idle else max(forced + customers, net.min_open))


@inline
def pays_to_open(net: Net, site: int) -> bool:
    """Whether the site has a negative term, as where closing it has a cost."""
    negative = False
    for row in range(len(net.fixed)):
        negative |= net.fixed[row, site] < 0
    return negative


@inline
def _rescale(net: Net, layer: int, worst: Floats) -> None:
    """Powers of two keep every digit, and bring any input into the range of float32."""
    lanes, total, scale = net.lanes[layer], net.floors[layer], 1.0
    fill(worst, 0.0)
    for site in range(len(lanes)):
        for customer in range(len(worst)):
            value = lanes[site, customer]
            worst[customer] = value if worst[customer] < value < np.inf else worst[customer]
    for value in worst:
        total += value
    while total * scale >= 1 and scale > 1e-300:
        scale /= 2
    while 0 < total * scale < 0.5 and scale < 1e300:
        scale *= 2
    for site in range(len(lanes)):
        for customer in range(len(worst)):
            lanes[site, customer] *= scale
            net.coarse[layer, site, customer] = lanes[site, customer]
    net.units[layer] *= scale
    for index in range(net.basis.rates.shape[1]):
        net.basis.rates[layer, index] *= scale
    for site in range(len(lanes)):
        net.basis.handling[layer, site] *= scale
    for row in range(len(net.rate)):
        net.rate[row] /= scale if net.layer[row] == layer else 1.0


@inline
def _find_levels(net: Net, layer: int, best: Floats) -> None:
    """Set the floor from all sites, and the reference from as many as may open."""
    lanes, reference = net.lanes[layer], net.reference[layer]
    fill(best, np.inf)
    fill(reference, 2 / len(best))
    for site in range(len(lanes)):
        for customer in range(len(best)):
            best[customer] = min(best[customer], lanes[site, customer])
    for site in range(0, len(lanes), max(len(lanes) // max(net.most, 1), 1)):
        for customer in range(len(best)):
            reference[customer] = min(reference[customer], lanes[site, customer])
    floor = typical = 0.0
    for customer in range(len(best)):
        floor, typical = floor + best[customer], typical + reference[customer]
    net.floors[layer], net.typical[layer] = floor * (1 - ROUNDING), typical


@inline
def fixed_terms(net: Net, states: States, fixed: Floats) -> None:
    """Write each row's sum over the sites that are OPEN in `states`."""
    fill(fixed, 0.0)
    for site in range(len(states)):
        if states[site] == OPEN:
            for row in range(len(fixed)):
                fixed[row] += net.fixed[row, site]


@inline
def list_open(states: States, sites: Indices) -> int:
    """Write the sites that are OPEN in `states`, and count them."""
    size = 0
    for site in range(len(states)):
        sites[size] = site
        size += int(states[site] == OPEN)
    return size
