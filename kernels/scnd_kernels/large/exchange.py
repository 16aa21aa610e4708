"""Local search over sets of sites.

A *step* is one move, or two of which neither gains alone, as where one would leave too little capacity. The steps
with the best estimates are made in turn, and taken back unless the transport that follows scores better.
"""

import numpy as np

from scnd_kernels.compiler import Struct, helper, kernel
from scnd_kernels.large.balance import balance, dual_surplus, restart
from scnd_kernels.large.edges import NONE
from scnd_kernels.large.moves import Moves, list_moves
from scnd_kernels.large.selection import Random, below, select, sort, widened
from scnd_kernels.large.transport import Transport, close_site, open_site, set_open, shift
from scnd_kernels.types import Flags, Floats, Floats2, Indices, Indices2

KICK_CHOICE = 2
"""A kick draws its step from those with the best estimates, of which it takes so many for each open site."""
POOL = 16
"""Pairs are formed among so many moves of each kind: openings, closings, and swaps to a larger or a smaller site."""
MOST_PAIRS = 2 * POOL * (4 * POOL - 1)
MOST_FAILURES = 2
"""In one round, of steps that hold the same move."""
PAST_CAP = 3.0
"""Passing a cap by 1 % weighs as much as 3 % of the mix."""
_GAIN = 1e-9


class Merit(Struct):
    """What a set is scored by: a mix of the objectives, and how far each passes a given point."""

    basis: Floats2  # objectives × basis
    handling: Floats2  # objectives × sites, per unit of the transport
    fixed: Floats2
    weights: Floats
    point: Floats
    is_cap: Flags
    scale: float  # the mix's typical value
    steepness: float  # passing the point by a share p in a goal weighs steepness × p² of the mix, and at most p


class Exchange(Struct):
    transport: Transport
    merit: Merit
    moves: Moves
    random: Random
    site_totals: Floats  # per objective
    lane_totals: Floats
    stranded: float  # the value of the flows to nowhere
    open_count: int
    spare: float  # the open sites' room, less the demand
    saved_price: Floats
    touched: Flags  # per site: a step has changed its load since the estimates
    move_keys: Floats
    ranked_moves: Indices
    changes: Floats  # per move: its estimate, less the score
    failures: Indices  # per move, in this round
    pool: Indices
    step_keys: Floats
    steps: Indices  # places in `step_moves`
    step_moves: Indices2


@kernel
def search_sets(search: Exchange, kicks: int, patience: int) -> float:
    """Start from the transport's `is_open`, take some random steps, and descend. Return the score.

    A round of steps ends after `patience` failures in a row.
    """
    transport = search.transport
    restart(transport)
    score = _tally(search)
    for _ in range(kicks):
        count = min(_rank_steps(search, np.inf), KICK_CHOICE * search.open_count)
        if count:
            first, second = _moves_of(search, search.steps[below(search.random, count)])
            score = _take(search, first, second, np.inf)
    improved = patience > 0
    while improved and not transport.source.stop:
        improved, failures = False, 0
        for step in search.steps[: _rank_steps(search, score - _GAIN)]:
            first, second = _moves_of(search, step)
            if failures == patience or transport.source.stop:
                break
            if max(search.failures[first], search.failures[second]) >= MOST_FAILURES:
                continue
            if not (_is_possible(search, first, second) and _estimate(search, first, second) < score - _GAIN):
                continue
            reached = _take(search, first, second, score)
            if reached < score - _GAIN:
                score, improved, failures = reached, True, 0
                _touch(search, first, second)
            else:
                _take_back(search, first, second)
                failures, search.failures[first] = failures + 1, search.failures[first] + 1
                search.failures[second] += second != 0
    return score


@helper
def _moves_of(search: Exchange, step: int) -> tuple[int, int]:
    return widened(search.step_moves[step, 0]), widened(search.step_moves[step, 1])


@helper
def _tally(search: Exchange) -> float:
    """Bring the totals up to date, and return the score."""
    merit, transport, nowhere = search.merit, search.transport, len(search.transport.load) - 1
    for objective in range(len(merit.weights)):
        sites, lanes = 0.0, 0.0
        for site in range(nowhere):
            sites += merit.fixed[objective, site] * transport.is_open[site]
            lanes += merit.handling[objective, site] * transport.load[site]
        for layer in range(len(transport.totals)):
            lanes += merit.basis[objective, layer] * transport.totals[layer]
        search.site_totals[objective], search.lane_totals[objective] = sites, lanes
    count, spare = 0, -transport.load[nowhere]
    for site in range(nowhere):
        count += transport.is_open[site]
        spare += transport.is_open[site] * (transport.room[site] - transport.load[site])
    search.open_count, search.spare = count, spare
    search.stranded, lane = 0.0, transport.first_used[nowhere]
    while lane != NONE:
        search.stranded += transport.rate[lane] * transport.flow[lane]
        lane = transport.next_used[lane]
    return _score(search, 0, 0, 0.0)


@helper
def _score(search: Exchange, first: int, second: int, lane_change: float) -> float:
    """The score after two moves, if they change each objective's lanes in the same proportion."""
    merit, moves, lanes = search.merit, search.moves, 0.0
    for objective in range(len(merit.weights)):
        lanes += merit.weights[objective] * search.lane_totals[objective]
    growth = 1 + lane_change / lanes if lanes > 0 and search.stranded == 0 else 1.0
    mixed, excess = lanes + lane_change + search.stranded, 0.0
    for objective in range(len(merit.weights)):
        sites = search.site_totals[objective]
        for move in (first, second):
            sites += merit.fixed[objective, moves.opening[move]] if moves.opening[move] != NONE else 0.0
            sites -= merit.fixed[objective, moves.closing[move]] if moves.closing[move] != NONE else 0.0
        mixed += merit.weights[objective] * sites
        past = (sites + growth * search.lane_totals[objective]) / merit.point[objective] - 1
        if past > 0:
            excess += min(past, 10.0) * (PAST_CAP if merit.is_cap[objective] else min(merit.steepness * past, 1.0))
    return mixed / merit.scale + excess


@helper
def _estimate(search: Exchange, first: int, second: int) -> float:
    return _score(search, first, second, search.moves.lane_change[first] + search.moves.lane_change[second])


@helper
def _is_possible(search: Exchange, first: int, second: int) -> bool:
    """Whether the moves are fresh and apart, keep the number of sites in range, and lose no capacity that is needed."""
    moves, room, lists = search.moves, search.transport.room, search.transport.lists
    count, spare = search.open_count, search.spare
    for move in (first, second):
        for site, sign in ((moves.opening[move], 1), (moves.closing[move], -1)):
            if site != NONE:
                if search.touched[site] or (move == first and site in (moves.opening[second], moves.closing[second])):
                    return False
                count, spare = count + sign, spare + sign * room[site]
    return lists.least <= count <= lists.most and spare >= min(search.spare, 0.0)


@helper
def _touch(search: Exchange, first: int, second: int) -> None:
    """Mark the sites of the last step, and those between which it shifted anything."""
    journal, sites = search.transport.journal, search.transport.lists.site
    for move in (first, second):
        search.touched[search.moves.opening[move]] = search.touched[search.moves.closing[move]] = True  # NONE: nowhere
    for at in range(min(journal.count, len(journal.amount))):
        search.touched[sites[journal.old_lane[at]]] = search.touched[sites[journal.new_lane[at]]] = True


@helper
def _take(search: Exchange, first: int, second: int, limit: float) -> float:
    """Make the moves and return the score. Return infinity as soon as it is sure not to be below the limit."""
    transport, moves = search.transport, search.moves
    transport.journal.count = 0
    for site in range(len(transport.price)):
        search.saved_price[site] = transport.price[site]
    for move in (first, second):
        if moves.opening[move] != NONE:
            open_site(transport, moves.opening[move], moves.price[move])
    for move in (first, second):
        if moves.closing[move] != NONE:
            close_site(transport, moves.closing[move])
    _tally(search)
    allowance = (limit - _score(search, 0, 0, dual_surplus(transport))) * search.merit.scale
    return _tally(search) if allowance > 0 and balance(transport, allowance) else np.inf


@helper
def _take_back(search: Exchange, first: int, second: int) -> None:
    transport, moves, journal = search.transport, search.moves, search.transport.journal
    shifts = journal.count
    for move in (first, second):
        for site, was_open in ((moves.opening[move], False), (moves.closing[move], True)):
            if site != NONE:
                set_open(transport, site, was_open)
    for site in range(len(transport.price)):
        transport.price[site] = search.saved_price[site]
    if shifts > len(journal.amount):
        restart(transport)
    else:
        for at in range(shifts - 1, -1, -1):
            shift(transport, journal.new_lane[at], journal.old_lane[at], journal.amount[at])
    _tally(search)


@helper
def _rank_steps(search: Exchange, limit: float) -> int:
    """Put the steps whose estimates are below the limit into `steps`, the best first, and return their number."""
    moves, ranked, keys, now = search.moves, search.ranked_moves, search.move_keys, _score(search, 0, 0, 0.0)
    search.touched[:], search.failures[:], count, pool = False, 0, 0, 0
    list_moves(moves, search.transport)
    price = np.inf  # the least that more room costs
    for move in range(1, moves.count):
        search.changes[move], gained = _estimate(search, move, 0) - now, _room_gained(search, move)
        price = min(price, max(search.changes[move], 0.0) / gained) if gained > 0 else price
        if _is_possible(search, move, 0):
            count = _add_step(search, count, move, 0, limit)
    price = price * _scarcity(search) if price < np.inf else 0.0
    for kind in range(4):
        size = 0
        for move in range(1, moves.count):
            gained, is_swap = _room_gained(search, move), moves.opening[move] != NONE and moves.closing[move] != NONE
            keys[size], ranked[size] = search.changes[move] - price * gained, move
            size += 2 * is_swap + (gained > 0) == kind
        select(keys, ranked, size, POOL)
        for move in ranked[: min(size, POOL)]:
            if not (_is_possible(search, widened(move), 0) and search.changes[move] < 0):
                search.pool[pool] = move
                pool += 1
    for at in range(pool):
        for other in search.pool[:at]:
            if _is_possible(search, widened(search.pool[at]), widened(other)):
                count = _add_step(search, count, widened(search.pool[at]), widened(other), limit)
    sort(search.step_keys, search.steps, count)
    return count


@helper
def _room_gained(search: Exchange, move: int) -> float:
    room, opening, closing = search.transport.room, search.moves.opening[move], search.moves.closing[move]
    return float((room[opening] if opening != NONE else 0) - (room[closing] if closing != NONE else 0))


@helper
def _scarcity(search: Exchange) -> float:
    """From 1 with no room to spare, to 0 with an average site's load to spare."""
    return min(max(1 - search.spare * search.open_count / search.transport.load.sum(), 0.0), 1.0)


@helper
def _add_step(search: Exchange, count: int, first: int, second: int, limit: float) -> int:
    search.step_keys[count] = _estimate(search, first, second)
    search.steps[count], search.step_moves[count, 0], search.step_moves[count, 1] = count, first, second
    return count + (search.step_keys[count] < limit)
