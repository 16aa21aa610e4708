"""With several layers: the weights under which one set's transport LP comes closest to emptying a box.

Each LP solution is a column of a zero-sum game, whose best mix of rows gives the next weights (Kelley's method).
Any weights give a valid bound, so nothing here has to be exact.
"""

import numpy as np

from scnd_kernels.arrays import copy, dot, fill
from scnd_kernels.assignment.bounds.transport import Transport, solve_transport
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import Net
from scnd_kernels.tolerance import ROUNDING
from scnd_kernels.types import Floats, Floats2, Indices

CUTS = 256  # kept for one set
COLUMNS = 12  # the solutions closest to the box, which make up its game
ROUNDS = 24  # the most LPs for one box
PRECISION = 0.1  # stop once better weights can close no more than this share of the gap
LEAST_SHARE = 1e-7  # of each layer, so that of two tied lanes the one that is better in some layer wins


class Game(Struct):
    """The LPs solved for one set. Each gives a *cut*: no assignment has weighted totals below its bound."""

    weights: Floats2  # (CUTS, R)
    bounds: Floats  # (CUTS,)
    totals: Floats2  # (CUTS, R), of the LP's solution
    solved: int  # once past CUTS, a new cut replaces the oldest
    closeness: Floats  # (CUTS,), scratch, as is the rest
    payoffs: Floats2  # (R, COLUMNS + ROUNDS)
    tableau: Floats2  # (R + 1, COLUMNS + ROUNDS + R + 1)
    kept: Floats  # (R,)


def new_game(net: Net) -> Game:
    layers = len(net.lanes)
    return Game(
        weights=np.empty((CUTS, layers)),
        bounds=np.empty(CUTS),
        totals=np.empty((CUTS, layers)),
        solved=0,
        closeness=np.empty(CUTS),
        payoffs=np.empty((layers, COLUMNS + ROUNDS)),
        tableau=np.empty((layers + 1, COLUMNS + ROUNDS + layers + 1)),
        kept=np.empty(layers),
    )


@helper
def best_weights(
    net: Net, lp: Transport, game: Game, sites: Indices, left: Floats, enough: float, weights: Floats, meter: Meter
) -> float:
    """Write weights with `weights @ left` = 1, and return the LP bound under them; from 1 on, the box is empty.

    Below 1, that LP is the one left solved. `left` is positive. Weights that can gain less than `enough` will do.
    """
    best, columns = _recall(game, left)
    if best >= 1:
        return best
    for layer in range(len(left)):
        weights[layer] = 1 / len(left)
    if columns:
        _solve_game(game.payoffs, columns, game.tableau, weights)
    for _ in range(ROUNDS):
        bound = _solve(net, lp, game, sites, left, weights, meter)
        if bound >= 1 or spend(meter, 1000):
            return bound
        for layer in range(len(left)):
            game.payoffs[layer, columns] = game.totals[(game.solved - 1) % CUTS, layer] / left[layer]
        best, columns = max(best, bound), columns + 1
        copy(weights, game.kept)
        ceiling = _solve_game(game.payoffs, columns, game.tableau, weights)
        if not ceiling - bound > max(PRECISION * (1 - bound), enough if ceiling < 1 else 0.0):
            break
    copy(game.kept, weights)
    return bound


@inline
def _recall(game: Game, left: Floats) -> tuple[float, int]:
    """Return the best bound that the known cuts give, and the number of columns that they add to the payoffs."""
    known, best = min(game.solved, CUTS), -np.inf
    for cut in range(known):
        game.closeness[cut] = game.bounds[cut] / (dot(game.weights[cut], left) * (1 + ROUNDING))
        best = max(best, game.closeness[cut])
    for column in range(min(known, COLUMNS) if best < 1 else 0):
        nearest = 0
        for cut in range(known):
            nearest = cut if game.closeness[cut] > game.closeness[nearest] else nearest
        game.closeness[nearest] = -np.inf
        for layer in range(len(left)):
            game.payoffs[layer, column] = game.totals[nearest, layer] / left[layer]
    return best, min(known, COLUMNS)


@inline
def _solve(net: Net, lp: Transport, game: Game, sites: Indices, left: Floats, weights: Floats, meter: Meter) -> float:
    """Turn shares of the box's sides into weights, solve the LP under them, and keep its cut."""
    for layer in range(len(left)):
        weights[layer] = (weights[layer] + LEAST_SHARE) / ((1 + LEAST_SHARE * len(left)) * left[layer])
    if game.solved == 0:
        fill(lp.price, 0.0)
    bound, cut = solve_transport(net, lp, sites, weights, np.inf, meter), game.solved % CUTS
    copy(weights, game.weights[cut])
    game.bounds[cut], game.solved = bound, game.solved + 1
    _add_up(net, lp, sites, game.totals[cut])
    return bound


@inline
def _add_up(net: Net, lp: Transport, sites: Indices, totals: Floats) -> None:
    fill(totals, 0.0)
    for customer, demand in enumerate(net.demand):
        cheapest = 0
        for index, site in enumerate(sites):
            cheapest = index if lp.costs[customer, index] < lp.costs[customer, cheapest] else cheapest
            if lp.flow[customer, index] > 0:
                for layer in range(len(totals)):
                    totals[layer] += net.lanes[layer, site, customer] * lp.flow[customer, index] * lp.per_unit[customer]
        for layer in range(len(totals) if demand == 0 else 0):
            totals[layer] += net.lanes[layer, sites[cheapest], customer]


@helper
def _solve_game(payoffs: Floats2, columns: int, tableau: Floats2, mix: Floats) -> float:
    """Write the mix of rows that maximises the least payoff over the columns, and return that payoff."""
    rows, last = len(mix), columns + len(mix)
    for row in range(rows + 1):
        fill(tableau[row, : last + 1], 0.0)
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
        mix[row] = mix[row] / total if 0 < total < np.inf else 1 / rows
    return 1 / total - 1 if 0 < total < np.inf else -np.inf
