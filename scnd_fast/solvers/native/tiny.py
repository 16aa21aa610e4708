"""Tiny networks: one kernel finds the exact front, and every other question is read off it."""

import math

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.instance import Instance
from scnd_fast.solvers.native.conventions import site_states, tie_mix
from scnd_kernels.tiny import new_memory, tiny_front
from scnd_kernels.tolerance import EQUAL

_CUSTOMERS, _SITES = 12, 8


def tiny_designs(network: Instance, rows: Floats) -> list[Design] | None:
    """Return the designs that are non-dominated in `rows`, or `None` if the network takes a real search."""
    customers, sites = network.distance.shape
    if customers > _CUSTOMERS or sites > _SITES:
        return None
    numbers, indices = new_memory()
    cap = network.limits.get
    caps = (cap("cost", math.inf), cap("emissions", math.inf), cap("dissatisfaction", math.inf))
    size = tiny_front(
        network.lane_terms, network.site_terms, network.usable, network.demand, network.capacity,
        site_states(network), network.min_open, network.most_open, caps, numbers, indices,
    )  # fmt: skip
    if size < 0:
        return None
    indices.flags.writeable = False
    points, members = numbers[:size, :3].tolist(), indices[:size, -1].tolist()
    return [
        Design(
            network,
            tuple([site for site in range(sites) if members[at] >> site & 1]),
            indices[at, :customers],
            *points[at],
        )
        for at in (range(size) if len(rows) == 3 else _best_in(network, numbers[:size, :3], rows))
    ]


def _best_in(network: Instance, points: Floats, rows: Floats) -> list[int]:
    """Of points that tie in `rows`, keep the one that the main search would."""
    values, kept = points @ rows.T, []
    no_worse = np.logical_and.reduce(values[:, None] <= values * (1 + EQUAL), axis=2)
    for at in np.flatnonzero(~(no_worse & ~no_worse.T).any(axis=0)).tolist():
        tied = np.flatnonzero(no_worse[:, at])
        if len(tied) == 1 or at == tied[np.argmin(points[tied] @ tie_mix(network))]:
            kept.append(at)
    return kept
