"""The lane terms of all rows, as a few matrices. Rows that are proportional share one."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import Sum, objectives_of
from scnd_fast.model.objectives.kinds import ALL_LANES, known_distances
from scnd_fast.solvers.native import inbound, phantom
from scnd_kernels.network import Basis
from scnd_kernels.simd import aligned, padded
from scnd_kernels.tolerance import ROUNDING


class Layers(NamedTuple):
    """A row's lane terms are its `rate` times those of its `layer`."""

    lanes: Floats
    """Layers × sites × customers, with inf for a banned lane. Any plants follow the customers."""
    layer: list[int]
    rate: list[float]


def find_layers(network: Instance, rows: Sequence[Mix], usable: NDArray[np.bool_] | None) -> Layers:
    """The phantom is among the sites if `usable` has a column for it."""
    sites = network.num_sites if usable is None else usable.shape[1]
    sums: Mapping[str, Sum] = objectives_of(network)  # type: ignore[assignment]
    rates = {name: sums[name].lane_rate(network) for row in rows for name in row}
    rate: list[float]
    if None not in rates.values() and network.shortage_cost is None and network.plants is None:
        layers = [known_distances(network, ALL_LANES) * network.demand[:, None]]
        layer, rate = [0] * len(rows), [sum(factor * rates[name] for name, factor in row.items()) for row in rows]  # type: ignore[operator, misc]
    else:
        layers, layer, rate = [], [0] * len(rows), [0.0] * len(rows)
        for index, row in enumerate(rows):
            terms: Floats = sum(factor * sums[name].lane_terms(network) for name, factor in row.items())  # type: ignore[assignment]
            if sites > network.num_sites:
                terms = np.column_stack([terms, phantom.lane_terms(network, row)])
            if network.plants is not None:
                terms = inbound.with_inbound(network, row, terms)
            if usable is not None:
                terms[: len(usable)] *= usable
            if terms.any():
                layer[index], rate[index] = _place(terms, layers)
    lanes = np.zeros((len(layers) or 1, sites, network.num_customers + len(network.plants or ())))
    for values, terms in zip(lanes, layers, strict=False):
        values[: terms.shape[1]] = terms.T
    if usable is not None:
        np.copyto(lanes[:, :, : len(usable)], np.inf, where=~usable.T)
    return Layers(lanes, layer, rate)


def find_basis(network: Instance, rows: Sequence[Mix], layers: Layers) -> Basis | None:
    """Express the layers by demand × distance and handling rates, if there are several and they have no other part."""
    lanes, layer, rate = layers
    if len(lanes) == 1 or lanes.shape[1:] != (network.num_sites, network.num_customers):
        return None
    sums: Mapping[str, Sum] = objectives_of(network)  # type: ignore[assignment]
    rates, handling = np.zeros((len(lanes), 1)), np.zeros(lanes.shape[:2])
    for row, at, scale in reversed([*zip(rows, layer, rate, strict=True)]):
        if scale:
            rates[at] = handling[at] = 0
        for name, factor in row.items() if scale else ():
            if (parts := sums[name].lane_parts(network)) is None:
                return None
            rates[at] += factor / scale * parts[0]
            handling[at] += factor / scale * parts[1]
    terms = np.where(lanes[0] < np.inf, (known_distances(network, ALL_LANES) * network.demand[:, None]).T, np.inf)
    largest, matrix = terms.max(where=terms < np.inf, initial=0) or 1.0, aligned(1, len(terms), padded(terms.shape[1]))
    matrix[0, :, : terms.shape[1]] = terms / largest
    return Basis(lanes=matrix, rates=rates * largest, handling=handling * network.demand.sum())


def _place(terms: Floats, layers: list[Floats]) -> tuple[int, float]:
    largest = terms.argmax()
    for index, known in enumerate(layers):
        rate = terms.flat[largest] / (known.flat[largest] or math.inf)
        if (abs(terms - rate * known) <= ROUNDING * terms).all():
            return index, float(rate)
    layers.append(terms)
    return len(layers) - 1, 1.0
