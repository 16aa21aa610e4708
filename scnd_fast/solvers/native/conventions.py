"""What goes into and comes out of the native engine, whichever search runs."""

from typing import Literal, NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.goal import default_scale
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Status
from scnd_kernels.problem import CLOSED, FREE, OPEN, States

Strategy = Literal["scan", "boxes", "packing"]
"""Tests force one where it applies; otherwise the engine chooses."""

_STATES = {"candidate": FREE, "open": OPEN, "closed": CLOSED}


class Limits(NamedTuple):
    """`work` stops each thread after so many counted steps: a limit that, unlike time, repeats exactly."""

    seconds: float | None = None
    threads: int | None = None
    work: int = 1 << 62


class Outcome(NamedTuple):
    """No designs with the status "proven" means that there are none."""

    designs: list[Design]
    status: Status
    eps: float
    seconds: float
    statistics: dict[str, int]


def site_states(network: Instance) -> States:
    return np.array([_STATES[word] for word in network.status], np.int8)


def tie_mix(network: Instance) -> Floats:
    """The factors that settle a tie. Any positive ones give a non-dominated design; irregular ones do not tie again."""
    return np.sqrt([2.0, 3.0, 5.0]) / default_scale(network)
