"""With several layers: the weights under which one set's transport LP comes closest to emptying a box.

Each LP solution is a column of a zero-sum game, whose best mix of rows gives the next weights (Kelley's method).
Any weights give a valid bound, so nothing here has to be exact.
"""

import numpy as np

from scnd_kernels.arrays import copy, fill
from scnd_kernels.assignment.transport import PRICE, Transport, solve_transport
from scnd_kernels.jit import helper, inline
from scnd_kernels.problem import Floats, Indices, Meter, Net, spend

COLUMNS = 24
PRECISION = 0.035  # stop once better weights can close no more than this share of the gap


def new_game(net: Net) -> Floats:
    """Two tables: the payoffs with the best weights so far, and the simplex tableau."""
    layers = len(net.lanes)
    return np.empty((2, layers + 1, COLUMNS + layers + 1))


@helper
def best_weights(
    net: Net, space: Transport, game: Floats, sites: Indices, left: Floats, weights: Floats, meter: Meter
) -> float:
    """Improve `weights` in place, so that `weights @ left` is 1, and return the LP bound under them.

    `left` is positive: what the box leaves for each layer. A bound of at least 1 proves the set outside the box.
    """
    layers, payoffs = len(left), game[0]
    kept, best, scale = payoffs[layers, :layers], -np.inf, 0.0
    for layer in range(layers):
        scale += weights[layer] * left[layer]
    for layer in range(layers):
        weights[layer] = weights[layer] / scale if 0 < scale < np.inf else 1 / (layers * left[layer])
    fill(space.numbers[PRICE], 0.0)
    for column in range(COLUMNS):
        bound = solve_transport(net, space, sites, weights, 1.0, meter)
        if bound >= 1 or spend(meter, 1000):
            return bound
        if bound > best:
            best = bound
            copy(weights, kept)
        for layer in range(layers):
            payoffs[layer, column] = _layer_total(net, space, sites, layer) / left[layer]
        ceiling = _solve_game(payoffs, column + 1, game[1], weights)
        if not ceiling - best > PRECISION * (1 - best):
            break
        for layer in range(layers):
            weights[layer] /= left[layer]
    for layer in range(layers):
        # No weight is quite 0, so that of two tied lanes the one that is better in some layer wins.
        weights[layer] = (kept[layer] + 1e-7 / left[layer]) / (1 + 1e-7 * layers)
    return solve_transport(net, space, sites, weights, 1.0, meter)


@inline
def _layer_total(net: Net, space: Transport, sites: Indices, layer: int) -> float:
    total = 0.0
    for customer, demand in enumerate(net.demand):
        cheapest = 0
        for index, site in enumerate(sites):
            cheapest = index if space.costs[customer, index] < space.costs[customer, cheapest] else cheapest
            if space.flow[customer, index] > 0:
                total += net.lanes[layer, site, customer] * space.flow[customer, index] / demand
        if demand == 0:
            total += net.lanes[layer, sites[cheapest], customer]
    return total


@helper
def _solve_game(payoffs: Floats, columns: int, tableau: Floats, mix: Floats) -> float:
    """Write the mix of rows that maximises the least payoff over the columns, and return that payoff."""
    rows, last = len(mix), columns + len(mix)
    for row in range(rows + 1):
        fill(tableau[row], 0.0)
        for column in range(columns):
            tableau[row, column] = payoffs[row, column] + 1 if row < rows else -1.0
        if row < rows:
            tableau[row, columns + row] = tableau[row, last] = 1.0
    for _ in range(50):
        entering, leaving, least = 0, -1, np.inf
        for column in range(last):
            entering = column if tableau[rows, column] < tableau[rows, entering] else entering
        for row in range(rows):
            if tableau[row, entering] > 1e-12 and tableau[row, last] / tableau[row, entering] < least:
                leaving, least = row, tableau[row, last] / tableau[row, entering]
        if tableau[rows, entering] > -1e-13 or leaving < 0:
            break
        pivot = tableau[leaving, entering]
        for column in range(last + 1):
            tableau[leaving, column] /= pivot
        for row in range(rows + 1):
            factor = tableau[row, entering] if row != leaving else 0.0
            for column in range(last + 1):
                tableau[row, column] -= factor * tableau[leaving, column]
    total = 0.0
    for row in range(rows):
        mix[row] = max(tableau[rows, columns + row], 0.0)
        total += mix[row]
    for row in range(rows):
        mix[row] /= total
    return 1 / total - 1 if 0 < total < np.inf else -np.inf
