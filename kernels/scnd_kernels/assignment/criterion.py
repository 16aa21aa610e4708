"""What a search among the assignments of some sites is looking for. It is only ever set whole."""

import numpy as np

from scnd_kernels.arrays import copy, fill
from scnd_kernels.compiler import Struct, brief_kernel, inline
from scnd_kernels.network import Net
from scnd_kernels.types import Floats


class Criterion(Struct):
    """An assignment's *cost* is its layers' totals times `weights`, plus the `site_costs` of its sites."""

    weights: Floats  # (R,)
    site_costs: Floats  # (n,)
    left: Floats  # (R,), the box: only assignments below it in each of the first `sides` layers are sought
    reach: Floats  # (R,), at least `left`: one that is met on the way is kept if it is below this
    sides: int
    limit: float  # only assignments that cost less are sought
    admissible: float  # at least `limit`: one that is met on the way is kept if it costs less
    unit: float  # all costs are multiples of this; 0 if they are not
    shrink: float  # after a find, the limit is at most this share of its cost
    best: float  # the cost of the last find; inf while there is none


def new_criterion(net: Net) -> Criterion:
    """One that seeks and keeps nothing."""
    rows = np.zeros((3, len(net.lanes)))
    return Criterion(
        weights=rows[0],
        site_costs=np.zeros(len(net.capacity)),
        left=rows[1],
        reach=rows[2],
        sides=0,
        limit=-np.inf,
        admissible=-np.inf,
        unit=0.0,
        shrink=0.0,
        best=np.inf,
    )


@brief_kernel
def seek_below(
    criterion: Criterion, limit: float, admissible: float, unit: float, shrink: float, site_costs: Floats
) -> None:
    """With one layer. `site_costs` is empty where the set is given, and only the lanes count."""
    criterion.weights[0], criterion.sides, criterion.best = 1.0, 0, np.inf
    criterion.limit = min(limit, admissible)
    criterion.admissible = admissible
    criterion.unit = unit
    criterion.shrink = shrink
    fill(criterion.site_costs, 0.0)
    copy(site_costs, criterion.site_costs)


@brief_kernel
def seek_in_box(criterion: Criterion, weights: Floats, left: Floats, reach: Floats, shrink: float) -> None:
    """With several layers and a given set. `weights @ left` is 1."""
    copy(weights, criterion.weights)
    copy(left, criterion.left)
    copy(reach, criterion.reach)
    fill(criterion.site_costs, 0.0)
    criterion.sides = len(left)
    criterion.best = np.inf
    criterion.limit = 1.0
    criterion.admissible = np.inf
    criterion.unit = 0.0
    criterion.shrink = shrink


@inline
def beyond_box(criterion: Criterion) -> float:
    """How far past the limit a find that is within reach of the box may cost."""
    beyond = 0.0
    for layer in range(criterion.sides):
        beyond += criterion.weights[layer] * (
            min(criterion.reach[layer], 2 * criterion.left[layer]) - criterion.left[layer]
        )
    return beyond
