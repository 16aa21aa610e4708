"""A network and the values to minimise or cap, in the form that the kernels take."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.instance import Instance
from scnd_fast.solvers.native.conventions import site_states
from scnd_kernels.problem import FREE, OPEN, Net, States
from scnd_kernels.simd import aligned, padded
from scnd_kernels.tolerance import EQUAL, FIT, MOST_UNITS, ROUNDING
from scnd_kernels.units import common_unit


class Problem:
    """Minimise the first `objectives` rows, with every row strictly below its entry in `caps`.

    Args:
        lanes, rates, fixed, states: as in `Net`. The problem takes `lanes` over and rescales it.
        caps: inclusive, per row; inf for none.
    """

    factors: Floats
    """For a network's problem: how each row mixes cost, emissions and dissatisfaction."""

    def __init__(
        self,
        *,
        lanes: Floats,
        rates: Floats,
        fixed: Floats,
        demand: Floats,
        capacity: Floats,
        states: States,
        min_open: int,
        most: int,
        objectives: int,
        caps: Floats,
    ) -> None:
        self.objectives = objectives
        self.one_layer = len(lanes) == 1
        layers, sites, customers = lanes.shape
        worst = lanes.max(axis=1).sum(axis=1)
        if worst.max() == np.inf:
            worst = lanes.max(axis=1, where=lanes < np.inf, initial=0).sum(axis=1)
        # Powers of two keep every digit, and bring any input into the range of float32.
        scales = np.array([2.0 ** -math.frexp(total)[1] for total in worst])
        units = np.array([common_unit(layer.ravel()) for layer in lanes])
        lanes *= scales[:, None, None]
        rates, worst, self._layer_units = rates / scales, worst * scales, units * scales
        self.lane_unit = float(self._layer_units[0]) if self.one_layer else 0.0

        demand, capacity = _in_common_unit(demand, capacity)
        total = float(demand.sum())
        capacity = np.minimum(capacity, total * (1 + FIT))
        coarse = aligned(layers * sites + 1, padded(customers))
        coarse[:-1, :customers] = lanes.reshape(-1, customers)
        coarse[-1, :customers] = demand / (total or 1)

        free, forced = states == FREE, states == OPEN
        self.free_sites, self.forced_sites = int(free.sum()), int(forced.sum())
        # No site serves more customers than the smallest ones that fit.
        places = np.searchsorted(np.sort(demand).cumsum(), capacity, side="right")
        needed = max(_sites_needed(capacity, total, free, forced), _sites_needed(places, customers, free, forced))
        most = min(most, self.forced_sites + self.free_sites, max(self.forced_sites + customers, min_open))
        self.reference = np.minimum(lanes[:, :: max(sites // most, 1)].min(axis=1), 2 / customers)
        """Layers × customers: roughly what each customer adds in a good design."""
        self.net = Net(
            lanes=lanes,
            coarse=coarse[:-1].reshape(layers, sites, -1),
            rates=rates,
            fixed=fixed,
            demand=demand,
            coarse_demand=coarse[-1],
            capacity=capacity,
            states=states,
            floors=lanes.min(axis=1).sum(axis=1) * (1 - ROUNDING),
            typical=self.reference.sum(axis=1),
            ceiling=1.01,
            total_demand=total,
            min_open=min_open,
            fewest=max(needed, min_open, 1),
            most=most,
        )
        self.set_caps(caps)

    @classmethod
    def of(cls, network: Instance, objectives: Floats, also_capped: Floats | None = None) -> "Problem":
        """Build the problem whose rows mix cost, emissions and dissatisfaction by the given factors.

        The network's limits cap a row where there is one, and add a row otherwise.
        """
        rows = objectives.tolist() + ([] if also_capped is None else also_capped.tolist())
        caps = [math.inf] * len(rows)
        for name, cap in network.limits.items():
            row = [float(name == other) for other in ("cost", "emissions", "dissatisfaction")]
            if row not in rows:
                rows, caps = [*rows, row], [*caps, cap]
            caps[rows.index(row)] = cap
        factors = np.array(rows)
        lanes, rates = _layers(network, factors)
        if not network.unrestricted:
            lanes[:, ~network.usable.T] = np.inf
        problem = cls(
            lanes=lanes,
            rates=rates,
            fixed=factors @ network.site_terms,
            demand=network.demand,
            capacity=network.capacity,
            states=site_states(network),
            min_open=network.min_open,
            most=network.most_open,
            objectives=len(objectives),
            caps=np.array(caps),
        )
        problem.factors = factors
        return problem

    def set_caps(self, caps: Floats) -> None:
        """Take inclusive caps, and keep strict ones: every row gets one, if only above its largest value."""
        net = self.net
        self.capped = bool((caps < np.inf).any())
        self.inclusive_caps = caps
        self.ceilings = (net.fixed.sum(axis=1) + net.rates.sum(axis=1)) * net.ceiling
        self.caps = np.minimum(caps * (1 + EQUAL / 2), self.ceilings)
        for row in np.flatnonzero(self.caps == 0):  # only 0 is below half the least positive term
            terms = np.append(net.fixed[row], net.rates[row].max() * _least_positive(net.lanes))
            self.caps[row] = _least_positive(terms) / 2

    @cached_property
    def floors(self) -> Floats:
        """Per row, a value that no design gets under."""
        net = self.net
        cheapest = np.sort(net.fixed[:, net.states == FREE])[:, : net.fewest - self.forced_sites]
        return (net.fixed @ (net.states == OPEN) + cheapest.sum(axis=1)) * (1 - ROUNDING) + net.rates @ net.floors

    @cached_property
    def units(self) -> Floats:
        """Per row, a unit of which every design's value is a multiple; 0 if there is none."""
        net, units = self.net, np.zeros(len(self.caps))
        for row, rates in enumerate(net.rates):
            layer = 0 if self.one_layer else row
            if self._layer_units[layer] or not rates[layer]:
                units[row] = common_unit(np.append(net.fixed[row], rates[layer] * self._layer_units[layer]))
        return units

    @cached_property
    def set_count(self) -> int:
        """How many sets of sites have an allowed size; any number past 10^18 stands for "too many"."""
        count = 0
        for size in range(self.net.fewest, self.net.most + 1):
            count += math.comb(self.free_sites, size - self.forced_sites)
            if count > 10**18:
                break
        return count


def lane_rates(network: Instance) -> Floats:
    """Objectives × layers: how cost, emissions and dissatisfaction follow from the network's lanes."""
    lanes, rates = _layers(network, np.eye(3))
    return rates * lanes.any(axis=(1, 2))


def _layers(network: Instance, factors: Floats) -> tuple[Floats, Floats]:
    """Return the rows' lane values as layers × sites × customers, and the rates: one layer if that is enough."""
    terms = network.lane_terms
    own_rates = network.lane_cost is not None or network.lane_emissions is not None
    if not (own_rates or network.handling_cost.any() or network.handling_emissions.any()):
        return terms[2].T[None].copy(), factors @ [[network.cost_rate], [network.emission_rate], [1.0]]
    layers = np.einsum("kt,tmn->knm", factors, terms, order="C")
    layers *= network.usable.T
    totals = layers.sum(axis=(1, 2))
    base = int(np.argmax(totals > 0))
    rates = totals / totals[base] if totals[base] else np.zeros(len(totals))
    if all((abs(one - rate * layers[base]) <= ROUNDING * one).all() for one, rate in zip(layers, rates, strict=True)):
        return layers[base][None].copy(), rates[:, None]
    return layers, np.eye(len(layers))


def _in_common_unit(demand: Floats, capacity: Floats) -> tuple[Floats, Floats]:
    """Count demand in whole units where it has any, so that loads are exact and capacities round down."""
    demand = demand.copy()
    unit = common_unit(demand)
    if unit and demand.sum() < unit * MOST_UNITS**1.5:
        demand, capacity = np.rint(demand / unit), np.floor(capacity / unit * (1 + FIT / 2))
        return demand, _fillable(demand, capacity)
    return demand, capacity * (1 + FIT / 2)


def _fillable(demand: Floats, capacity: Floats) -> Floats:
    """Lower whole capacities to a sum of whole demands, where sites hold so few customers that this can matter."""
    largest = capacity.max()
    if largest * len(demand) > min(8 * demand.sum(), 10**8):
        return capacity
    sums, mask = 1, (2 << int(largest)) - 1  # bit s is set if some customers' demands add up to s
    for amount in demand[demand <= largest].tolist():
        sums |= sums << int(amount) & mask
    return np.array([(sums & (2 << int(room)) - 1).bit_length() - 1 for room in capacity.tolist()], np.float64)


def _sites_needed(sizes: NDArray[Any], total: float, free: NDArray[np.bool_], forced: NDArray[np.bool_]) -> int:
    """The fewest sites whose sizes reach the total; one more than there are if they cannot."""
    held, needed = sizes[forced].sum(), np.count_nonzero(forced)
    for size in sorted(sizes[free].tolist(), reverse=True):
        if held < total:
            held, needed = held + size, needed + 1
    return int(needed + (held < total))


def _least_positive(values: Floats) -> float:
    least = float(values.min(where=values > 0, initial=np.inf))
    return least if least < math.inf else 1.0
