"""What rules and caps leave of a network's lanes, capacities and sets of sites, for solvers that need no rows."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats


@dataclass
class Scope:
    """The arrays may be the network's own: replace them, and never write to them."""

    usable: NDArray[np.bool_]
    capacity: Floats
    covers: list[tuple[NDArray[np.bool_], int]] = field(default_factory=list)
    """In each row of such a matrix over the sites, at least so many (one or two) of the marked ones are open."""
    groups: list[NDArray[np.bool_]] = field(default_factory=list)
    """At most one of the marked sites is open."""
