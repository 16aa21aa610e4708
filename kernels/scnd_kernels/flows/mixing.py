"""The mix of known plans that reaches deepest into a box, and the weights under which a further plan would help most.

It is the master LP of a Dantzig-Wolfe decomposition, with a row for each layer. First it minimises the largest excess
over the *hard* sides, which are caps, and then the largest over the *soft* ones, which come from objectives.
"""

import numpy as np

from scnd_kernels.arrays import fill
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.tolerance import TIE
from scnd_kernels.types import Flags, Floats, Floats2, Indices

PLANS = 24  # that are kept; a mix needs no more than one for each layer, and one
MET = TIE / 2  # the excess up to which a hard side counts as met: half of its tolerance
PIVOTS = 200  # only rounding could need more
LEAST_PIVOT, LEAST_GAIN = 1e-12, 1e-14  # smaller entries and reduced costs are rounding
BARRING = 1e-11  # the reduced cost in the first stage from which a column stays out of the second


class Box(Struct):
    """Sides over the layers' totals of one set."""

    left: Floats  # (R,), strict: what a proof must rule out
    aimed: Floats  # (R,), the same without the tolerance of the caps
    reach: Floats  # (R,), strict: a plan below it meets the caps and cuts the box
    scale: Floats  # (R,), the total that amounts to the whole value of the side's row
    soft: Flags  # (R,)


def new_box(layers: int) -> Box:
    left, aimed, reach, scale = np.empty((4, layers))
    return Box(left=left, aimed=aimed, reach=reach, scale=scale, soft=np.empty(layers, np.bool_))


class Mixing(Struct):
    totals: Floats2  # (plans, R)
    count: int
    shares: Floats  # (plans,), the mix
    mixed: Floats  # (R,), its totals
    weights: Floats  # (R,), which add up to 1
    tableau: Floats2  # (R + 3, plans + R + 3): the layers, the sum of the shares, and the two stages' costs
    basis: Indices  # (R + 1,)


def new_mixing(layers: int) -> Mixing:
    plans = PLANS + layers if layers > 1 else 1
    return Mixing(
        totals=np.empty((plans, layers)),
        count=0,
        shares=np.empty(plans),
        mixed=np.empty(layers),
        weights=np.ones(layers),
        tableau=np.empty((layers + 3, plans + layers + 3)),
        basis=np.empty(layers + 1, np.int32),
    )


@helper
def mix_plans(space: Mixing, box: Box, lean: float) -> None:
    """Set `shares`, `mixed` and `weights`.

    Each soft excess also counts with the weight `lean`. Else a side with room would be approached by halves.
    """
    layers, count = len(space.mixed), space.count
    last = count + layers + 2  # the columns are the plans, the slacks, the two excesses and the right-hand side
    _set_up(space, box, lean)
    _minimise(space, layers + 1, last)
    first, second = space.tableau[layers + 1], space.tableau[layers + 2]
    met, factor = -first[last] <= MET, 0.0
    if met:
        _minimise(space, layers + 2, last)
        for column in range(last):  # so much of the first stage's weights keeps the barred columns out
            factor = max(factor, -second[column] / first[column] if first[column] > BARRING else 0.0)
    fill(space.shares, 0.0)
    total = 0.0
    for row, column in enumerate(space.basis):
        if column < count:
            space.shares[column] = max(space.tableau[row, last], 0.0)
            total += space.shares[column]
    fill(space.mixed, 0.0)
    for plan in range(count):
        space.shares[plan] /= total
        for layer in range(layers):
            space.mixed[layer] += space.shares[plan] * space.totals[plan, layer]
    for layer in range(layers):
        price = second[count + layer] + factor * first[count + layer] if met else first[count + layer]
        space.weights[layer] = (max(price, 0.0) + lean * (met and box.soft[layer])) / box.scale[layer]
    normalise(space.weights)


@inline
def normalise(weights: Floats) -> None:
    total = 0.0
    for weight in weights:
        total += weight
    for layer in range(len(weights)):
        weights[layer] = weights[layer] / total if 0 < total < np.inf else 1 / len(weights)


@helper
def _set_up(space: Mixing, box: Box, lean: float) -> None:
    """Start from the first plan alone. The soft excess counts from -1, under which no total can get."""
    layers, count, tableau = len(space.mixed), space.count, space.tableau
    hard, last = count + layers, count + layers + 2
    for row in range(layers + 3):
        fill(tableau[row, : last + 1], 0.0)
    for layer in range(layers):
        for plan in range(count):
            tableau[layer, plan] = (space.totals[plan, layer] - box.aimed[layer]) / box.scale[layer]
            tableau[layers + 2, plan] += lean * tableau[layer, plan] if box.soft[layer] else 0.0
        tableau[layer, count + layer], space.basis[layer] = 1.0, count + layer
        tableau[layer, hard + int(box.soft[layer])], tableau[layer, last] = -1.0, -1.0 * box.soft[layer]
    fill(tableau[layers, :count], 1.0)
    tableau[layers, last] = tableau[layers + 1, hard] = tableau[layers + 2, hard + 1] = 1.0
    _pivot(space, layers, 0, last)
    for excess in range(hard, last):
        worst, least = -1, 0.0
        for layer in range(layers):
            if tableau[layer, excess] < 0 and tableau[layer, last] < least:
                worst, least = layer, tableau[layer, last]
        if worst >= 0:
            _pivot(space, worst, excess, last)


@helper
def _minimise(space: Mixing, costs: int, last: int) -> None:
    """The simplex method on one stage's row. The second stage leaves the first one's optimum alone."""
    tableau, first = space.tableau, len(space.basis)
    for _ in range(PIVOTS):
        entering, leaving, gain, least = -1, -1, -LEAST_GAIN, np.inf
        for column in range(last):
            if tableau[costs, column] < gain and (costs == first or tableau[first, column] <= BARRING):
                entering, gain = column, tableau[costs, column]
        for row in range(first if entering >= 0 else 0):
            if tableau[row, entering] > LEAST_PIVOT and max(tableau[row, last], 0.0) / tableau[row, entering] < least:
                leaving, least = row, max(tableau[row, last], 0.0) / tableau[row, entering]
        if leaving < 0:
            return
        _pivot(space, leaving, entering, last)


@helper
def _pivot(space: Mixing, leaving: int, entering: int, last: int) -> None:
    tableau, pivot = space.tableau, space.tableau[leaving, entering]
    space.basis[leaving] = entering
    for column in range(last + 1):
        tableau[leaving, column] /= pivot
    for row in range(len(tableau)):
        factor = tableau[row, entering]
        for column in range(last + 1 if row != leaving and factor != 0 else 0):
            tableau[row, column] -= factor * tableau[leaving, column]
