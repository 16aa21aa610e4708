"""What a search among the assignments of some sites is looking for. It is only ever set whole."""

import numpy as np

from scnd_kernels.arrays import copy, fill
from scnd_kernels.compiler import Struct, brief_kernel, inline
from scnd_kernels.network import Net
from scnd_kernels.types import Floats


class Aim(Struct):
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


def new_aim(net: Net) -> Aim:
    """One that seeks and keeps nothing."""
    rows = np.zeros((3, len(net.lanes)))
    return Aim(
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
def aim_below(aim: Aim, limit: float, admissible: float, unit: float, shrink: float, site_costs: Floats) -> None:
    """With one layer. `site_costs` is empty where the set is given, and only the lanes count."""
    aim.weights[0], aim.sides, aim.best = 1.0, 0, np.inf
    aim.limit, aim.admissible, aim.unit, aim.shrink = min(limit, admissible), admissible, unit, shrink
    fill(aim.site_costs, 0.0)
    copy(site_costs, aim.site_costs)


@brief_kernel
def aim_into_box(aim: Aim, weights: Floats, left: Floats, reach: Floats, shrink: float) -> None:
    """With several layers and a given set. `weights @ left` is 1."""
    copy(weights, aim.weights)
    copy(left, aim.left)
    copy(reach, aim.reach)
    fill(aim.site_costs, 0.0)
    aim.sides, aim.best, aim.limit, aim.admissible, aim.unit, aim.shrink = len(left), np.inf, 1.0, np.inf, 0.0, shrink


@inline
def beyond_box(aim: Aim) -> float:
    """How far past the limit a find that is within reach of the box may cost."""
    beyond = 0.0
    for layer in range(aim.sides):
        beyond += aim.weights[layer] * (min(aim.reach[layer], 2 * aim.left[layer]) - aim.left[layer])
    return beyond
