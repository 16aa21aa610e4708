"""With several layers: the weights under which one set's transport LP comes closest to emptying a box.

Each LP solution is a column of a zero-sum game, whose best mix of rows gives the next weights (Kelley's method).
Any weights give a valid bound, so nothing here has to be exact.
"""

import numpy as np

from scnd_kernels.arrays import copy, dot, fill
from scnd_kernels.assignment.bounds.capacity_prices import Pricing, choose, chosen_total, priced_bound
from scnd_kernels.assignment.bounds.transport import Transport, solve_transport
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import Net
from scnd_kernels.simd import aligned
from scnd_kernels.sites.rows import blend
from scnd_kernels.tolerance import ROUNDING
from scnd_kernels.types import Floats, Floats2, Indices, Singles2

CUTS = 256  # kept for one set
COLUMNS = 8  # the known solutions closest to the box, with which its game starts
ROUNDS, ROUGH_ROUNDS = 24, 6  # the most LPs for one box, and the most rough bounds before them
ROUGH_GAIN = 0.3  # a rough bound gives up on its weights once a sweep closes less than this share of the gap
PRECISION = 0.1  # stop once better weights can close no more than this share of the gap
ROUNDABLE = 0.3  # or once a solution passes its bound by no more than this share of the gap, in any layer
LEAST_SIDE = 1e-25  # of a box whose weights fit float32
LEAST_SHARE = 1e-7  # of each layer, so that of two tied lanes the one that is better in some layer wins


class Cuts(Struct):
    """Each says that no assignment of the set has weighted totals below its bound."""

    weights: Floats2  # (CUTS, R)
    bounds: Floats  # (CUTS,)
    totals: Floats2  # (CUTS, R), of a solution that has that bound
    count: int  # once past CUTS, a new cut replaces the oldest


class Game(Struct):
    rough: Cuts  # from capacity prices
    exact: Cuts  # from LPs
    shares: Floats  # (R,), of each side of the box in the weights
    weights: Floats  # (R,), so that `weights @ left` is 1
    columns: int
    payoffs: Floats2  # (R, COLUMNS + ROUNDS)
    tableau: Floats2  # (R + 1, COLUMNS + ROUNDS + R + 1), scratch, as is the rest
    closeness: Floats  # (CUTS,)
    totals: Floats  # (R,)
    blended: Singles2  # (n, padded m)


def _new_cuts(layers: int) -> Cuts:
    return Cuts(weights=np.empty((CUTS, layers)), bounds=np.empty(CUTS), totals=np.empty((CUTS, layers)), count=0)


def new_game(net: Net) -> Game:
    layers, sites, width = net.coarse.shape
    return Game(
        rough=_new_cuts(layers),
        exact=_new_cuts(layers),
        shares=np.empty(layers),
        weights=np.empty(layers),
        columns=0,
        payoffs=np.empty((layers, COLUMNS + ROUNDS)),
        tableau=np.empty((layers + 1, COLUMNS + ROUNDS + layers + 1)),
        closeness=np.empty(CUTS),
        totals=np.empty(layers),
        blended=aligned(sites, width),
    )


@helper
def rough_weights(
    net: Net, pricing: Pricing, prices: Floats, game: Game, sites: Indices, floors: Floats, left: Floats, meter: Meter
) -> float:
    """`best_weights` under capacity prices, which are improved in place. Most sets get no further than this."""
    narrowest = 0
    for layer in range(len(left)):
        narrowest = layer if floors[layer] / left[layer] > floors[narrowest] / left[narrowest] else narrowest
    fill(game.shares, 0.0)
    game.shares[narrowest], bound = 1.0, _recall(game, game.rough, left)
    for _ in range(ROUGH_ROUNDS if bound < 1 and _fits_singles(left) else 0):
        before = bound
        _set_weights(game, left)
        _blend(net, game, sites)
        bound = priced_bound(net, game.blended, sites, 1.0, ROUGH_GAIN, pricing, prices, meter)
        _keep_rough_cut(net, pricing, prices, game, sites, left, bound)
        spend(meter, 500 + len(sites) * len(net.coarse_demand) // 2)
        if bound >= 1 or _add_column(game, left) + abs(bound - before) < 1:
            break
    return bound


@helper
def best_weights(
    net: Net, pricing: Pricing, lp: Transport, game: Game, sites: Indices, left: Floats, enough: float, meter: Meter
) -> float:
    """Improve the shares, and return the LP bound under the weights that they end with; from 1 on, the box is empty.

    Below 1, that LP is the one left solved. `left` is positive. Weights that can gain less than `enough` will do.
    """
    game.columns, bound = 0, -np.inf
    if lp.decided == 0:
        bound = _recall(game, game.exact, left)
    for _ in range(ROUNDS if bound < 1 else 0):
        _set_weights(game, left)
        bound = _start_lp(net, pricing, lp, game, sites, meter) if _fits_singles(left) else 0.0
        if bound >= 1:
            if lp.decided == 0:
                _keep_rough_cut(net, pricing, lp.price, game, sites, left, bound)
            return bound
        bound = solve_transport(net, lp, sites, game.weights, 1.0 if lp.decided else np.inf, meter)
        _add_up(net, lp, sites, game.totals)
        if lp.decided == 0:
            _keep_cut(game, game.exact, bound)
        if bound >= 1 or spend(meter, 1000):
            return bound
        ceiling, worst = _add_column(game, left), 0.0
        for layer in range(len(left)):
            worst = max(worst, game.totals[layer] / left[layer])
        if worst - bound < ROUNDABLE * (1 - bound) + enough / 2:
            break
        if not ceiling - bound > max(PRECISION * (1 - bound), enough if ceiling < 1 else 0.0):
            break
    for layer in range(len(left) if bound < 1 else 0):
        game.shares[layer] = game.weights[layer] * left[layer]
    return bound


@inline
def _fits_singles(left: Floats) -> bool:
    fits = True
    for side in left:
        fits &= side >= LEAST_SIDE
    return fits


@helper
def _blend(net: Net, game: Game, sites: Indices) -> None:
    for site in sites:
        blend(net.coarse, site, game.weights, game.blended[site])


@inline
def _start_lp(net: Net, pricing: Pricing, lp: Transport, game: Game, sites: Indices, meter: Meter) -> float:
    """Bring the LP's prices near their best, which saves it most of its moves, and return their bound."""
    _blend(net, game, sites)
    for decision in range(lp.decided):
        for index, site in enumerate(sites):
            if (index == lp.decided_site[decision]) != lp.decided_taken[decision]:
                game.blended[site, lp.decided_customer[decision]] = np.inf
    return priced_bound(net, game.blended, sites, 1.0, 0.0, pricing, lp.price, meter)


@helper
def _keep_rough_cut(
    net: Net, pricing: Pricing, prices: Floats, game: Game, sites: Indices, left: Floats, bound: float
) -> None:
    """Its totals are those of the best priced lanes, each raised by the same share to meet the bound."""
    choose(net, game.blended, sites, prices, pricing)
    for layer in range(len(game.totals)):
        game.totals[layer] = chosen_total(net.coarse[layer], sites, pricing.chosen)
    premium = bound - dot(game.weights, game.totals)
    for layer in range(len(game.totals)):
        game.totals[layer] += premium * left[layer]
    _keep_cut(game, game.rough, bound)


@helper
def _recall(game: Game, cuts: Cuts, left: Floats) -> float:
    """Return the best bound that the known cuts give. If they are few, the shares stay as they are."""
    known, best = min(cuts.count, CUTS), -np.inf
    for cut in range(known):
        game.closeness[cut] = cuts.bounds[cut] / (dot(cuts.weights[cut], left) * (1 + ROUNDING))
        best = max(best, game.closeness[cut])
    game.columns = min(known, COLUMNS) if best < 1 else 0
    for column in range(game.columns):
        nearest = 0
        for cut in range(known):
            nearest = cut if game.closeness[cut] > game.closeness[nearest] else nearest
        game.closeness[nearest] = -np.inf
        for layer in range(len(left)):
            game.payoffs[layer, column] = cuts.totals[nearest, layer] / left[layer]
    if game.columns > len(left):
        _solve_game(game.payoffs, game.columns, game.tableau, game.shares)
    return best


@inline
def _set_weights(game: Game, left: Floats) -> None:
    scale = 0.0
    for share in game.shares:
        scale += share + LEAST_SHARE
    for layer in range(len(left)):
        game.weights[layer] = (game.shares[layer] + LEAST_SHARE) / (scale * left[layer])


@helper
def _keep_cut(game: Game, cuts: Cuts, bound: float) -> None:
    at = cuts.count % CUTS
    copy(game.weights, cuts.weights[at])
    copy(game.totals, cuts.totals[at])
    cuts.bounds[at], cuts.count = bound, cuts.count + 1


@helper
def _add_column(game: Game, left: Floats) -> float:
    """Add the last totals to the game, move the shares to its solution, and return the most that they can prove."""
    for layer in range(len(left)):
        game.payoffs[layer, game.columns] = game.totals[layer] / left[layer]
    game.columns += 1
    return _solve_game(game.payoffs, game.columns, game.tableau, game.shares)


@inline
def _add_up(net: Net, lp: Transport, sites: Indices, totals: Floats) -> None:
    fill(totals, 0.0)
    for index, site in enumerate(sites):
        for customer in lp.served[index, : lp.served_count[index]]:
            for layer in range(len(totals) if customer < len(net.demand) else 0):
                totals[layer] += net.lanes[layer, site, customer] * lp.flow[customer, index] * lp.per_unit[customer]
    for customer, demand in enumerate(net.demand):
        cheapest = 0
        for index in range(len(sites) if demand == 0 else 0):
            cheapest = index if lp.costs[customer, index] < lp.costs[customer, cheapest] else cheapest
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
