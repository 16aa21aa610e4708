"""What the search for tiny networks shares with the main one."""

import numpy as np

from scnd_fast.model.goal import Mix, default_scale
from scnd_fast.model.instance import Instance
from scnd_kernels.network import CLOSED, FREE, OPEN
from scnd_kernels.types import States

_STATES = {"candidate": FREE, "open": OPEN, "closed": CLOSED}


def site_states(network: Instance) -> States:
    return np.array([_STATES[word] for word in network.status], np.int8)


def tie_mix(network: Instance) -> Mix:
    """The factors that settle a tie. Any positive ones give a non-dominated design; irregular ones do not tie again."""
    names = network.standard_objectives
    factors = np.sqrt([2.0, 3.0, 5.0][: len(names)]) / default_scale(network, names)
    return dict(zip(names, factors.tolist(), strict=True))
