"""Choose the sites of least total value when only their number is limited, and price the alternatives."""

import numpy as np

from scnd_kernels.compiler import inline
from scnd_kernels.types import Floats, Indices


@inline
def take_count(values: Floats, order: Indices, free: int, fewest: int, most: int) -> int:
    """How many of the first `free` sites in `order`, sorted by rising value, to take."""
    taken = max(fewest, 0)
    while taken < min(most, free) and values[order[taken]] < 0:
        taken += 1
    return taken


@inline
def flip_penalty(values: Floats, order: Indices, free: int, fewest: int, most: int, taken: int, at: int) -> float:
    """How much the best total rises if the choice for `order[at]` is reversed: by itself, or in a swap."""
    value = values[order[at]]
    if at < taken:
        swap = values[order[taken]] - value if taken < free else np.inf
        return min(swap, -value if taken > fewest else np.inf)
    swap = value - values[order[taken - 1]] if taken > 0 else np.inf
    return min(swap, value if taken < most else np.inf)
