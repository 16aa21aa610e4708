"""What goes into and comes out of the native engine, whichever search runs."""

from typing import Literal

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.goal import default_scale
from scnd_fast.model.instance import Instance
from scnd_fast.solvers.outcome import Limits as Limits
from scnd_fast.solvers.outcome import Outcome as Outcome
from scnd_kernels.problem import CLOSED, FREE, OPEN, States

Strategy = Literal["scan", "boxes", "packing"]
"""Tests force one where it applies; otherwise the engine chooses."""

_STATES = {"candidate": FREE, "open": OPEN, "closed": CLOSED}


def site_states(network: Instance) -> States:
    return np.array([_STATES[word] for word in network.status], np.int8)


def tie_mix(network: Instance) -> Floats:
    """The factors that settle a tie. Any positive ones give a non-dominated design; irregular ones do not tie again."""
    return np.sqrt([2.0, 3.0, 5.0]) / default_scale(network)
