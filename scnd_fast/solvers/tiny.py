"""Tiny networks: one kernel finds the exact front of the standard objectives, and other questions are read off it."""

import math
from collections.abc import Sequence

import numpy as np

from scnd_fast.model.design import Design, known_design
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import STANDARD
from scnd_fast.solvers.fronts import distinct
from scnd_fast.solvers.ties import tie_mix
from scnd_kernels.tiny import new_memory, tiny_front

ROUTE = "enumeration of all sets of sites and assignments"


def designs(network: Instance, goals: Sequence[Mix]) -> list[Design] | None:
    """Return the designs that are non-dominated in the goals, or `None` if the network takes a real search."""
    (customers, sites), structure = network.allowed.shape, network.structure
    (numbers, indices), cap, whole = new_memory(), network.limits.get, len(goals) == 3
    caps = cap("cost", math.inf), cap("emissions", math.inf), cap("dissatisfaction", math.inf)
    size = tiny_front(
        network.lane_terms, network.site_terms, structure.usable, network.demand, structure.capacity,
        structure.states, structure.min_open, structure.max_open, *caps, whole, numbers, indices,
    )  # fmt: skip
    if size < 0:
        return None
    indices.flags.writeable = False
    points, members = numbers[:size, :3].tolist(), indices[:size, 16].tolist()
    chosen: Sequence[int] = range(size)
    if not whole and size > 1:
        factors = [[goal.get(name, 0.0) for name in STANDARD] for goal in (*goals, tie_mix(network))]
        *values, ties = factors @ numbers[:size, :3].T
        order = np.argsort(-ties, kind="stable")
        chosen = order[distinct(np.array(values).T[order])].tolist()
    return [
        known_design(
            network,
            tuple([site for site in range(sites) if members[at] >> site & 1]),
            indices[at, :customers],
            points[at],
        )
        for at in chosen
    ]
