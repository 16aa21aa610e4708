"""Counterexamples where customers are served whole: a depth-first search through every set and assignment.

Its bound is each remaining customer at the best open site that still has room for it. Where too many then want one
site, the excess must move, at no less than the lowest extra price per unit among them.
"""

from typing import NamedTuple

import numba
import numpy as np

from tests.campaign.reference.claim import Claim, Undecided, mixed
from tests.campaign.reference.kinds import FullestSite, LongestLane, Total
from tests.campaign.reference.model import Plan
from tests.campaign.reference.tolerance import EQUAL, NOISE

NODES = 300_000
NODES_FOR_A_GOOD_PLAN = 5_000
SUM, LONGEST, FULLEST = range(3)


class Tables(NamedTuple):
    """Items are in the order of the search. `places` are the sites and, last, going unserved."""

    sets: np.ndarray  # sets × sites
    of_sets: np.ndarray  # sets × columns; a column is an objective
    kinds: np.ndarray  # columns
    lanes: np.ndarray  # items × places × columns
    caps: np.ndarray  # columns
    rows: np.ndarray  # mixes × columns
    shadows: np.ndarray  # points × mixes
    usable: np.ndarray  # items × places
    tries: np.ndarray  # items × places, the cheapest first
    needs: np.ndarray  # items × loads; the last load is the variance
    least: np.ndarray  # places × loads
    most: np.ndarray  # places × loads
    fullness: np.ndarray  # loads
    z: float


def counterexample(model, claim, known=()):
    """The search is exact, and has no use for the `known` plans."""
    plan, nodes = _run(model, claim, NODES, improve=False)
    if plan is None and nodes > NODES:
        raise Undecided
    assert plan is None or claim.refuted_by(model, plan), "the reference's search and its score disagree"
    return plan


def good_plan(model, names, factors):
    """A feasible plan that is low in the mix, and the best one if the search is short; or `None`."""
    claim = Claim("", names, factors[None], np.full((1, 1), np.nan))
    return _run(model, claim, NODES_FOR_A_GOOD_PLAN, improve=True)[0]


def _run(model, claim, budget, *, improve):
    order = np.argsort(-model.needs[: len(model.demand)].max(axis=0), kind="stable")
    if model.reassigned:
        order = order[np.argsort(order // model.customers, kind="stable")]
    places = np.empty(len(order), np.int64)
    tables = _tables(model, claim, order)
    tables = _promising_first(tables) if improve else tables
    found, nodes = _search(tables, budget, improve, places)
    if found < 0:
        return None, nodes
    return Plan(tables.sets[found], np.eye(model.sites + 1)[places[np.argsort(order)]]), nodes


def _promising_first(tables):
    """Order the sets by a guess: their own terms, and each item at the cheapest place among theirs."""
    lanes = np.where(tables.usable, tables.lanes @ tables.rows[0], np.inf)
    order = np.argsort(_guesses(tables.sets, lanes) + mixed(tables.rows[:1], tables.of_sets), kind="stable")
    return tables._replace(sets=tables.sets[order], of_sets=tables.of_sets[order])


@numba.njit(cache=True)
def _guesses(sets, lanes):
    guesses = np.zeros(len(sets))
    for index in range(len(sets)):
        for item in range(len(lanes)):
            lowest = lanes[item, -1]
            for site in range(sets.shape[1]):
                lowest = min(lowest, lanes[item, site] if sets[index, site] else np.inf)
            guesses[index] += lowest
    return guesses


def _columns(model, claim):
    """Objectives, their caps and the mixes. The sums of one mix are a column of their own, for a tighter bound."""
    names = list(dict.fromkeys([*claim.names, *model.limits]))
    columns = [model.objective(name) for name in names]
    caps = np.array([model.limits.get(name, np.inf) for name in names]) * (1 + EQUAL - 2 * NOISE)
    rows = np.zeros((len(claim.rows), len(names)))
    rows[:, : len(claim.names)] = claim.rows
    caps[: len(claim.names)] = np.minimum(caps[: len(claim.names)], claim.within * (1 - NOISE / 200))
    sums = [at for at, column in enumerate(columns) if isinstance(column, Total) and rows[0, at]]
    if len(rows) == 1 and len(sums) > 1:
        columns.append(sum((columns[at] * rows[0, at] for at in sums), Total()))
        rows[0, sums] = 0
        return columns, np.append(caps, np.inf), np.append(rows, [[1.0]], axis=1)
    return columns, caps, rows


def _tables(model, claim, order):
    columns, caps, rows = _columns(model, claim)
    z, variance = model.safety or (0.0, np.zeros(len(order)))
    needs = np.column_stack([*model.needs, variance])
    lanes, fullness = np.zeros((*model.usable.shape, len(columns))), np.zeros(needs.shape[1])
    for at, column in enumerate(columns):
        lanes[:, :, at] = getattr(column, "lanes", 0.0)
        if isinstance(column, FullestSite):
            fullness[: len(column.factors)] = column.factors
    least, most = np.zeros((model.sites + 1, needs.shape[1])), np.full((model.sites + 1, needs.shape[1]), np.inf)
    for at, load in enumerate(model.loads):
        least[:-1, at], most[:-1, at] = load.least * (1 - NOISE / 200), load.most * (1 + NOISE / 200)
    kinds = np.array([{LongestLane: LONGEST, FullestSite: FULLEST}.get(type(column), SUM) for column in columns])
    of_sets = np.column_stack([column.of_sets(model.sets) for column in columns])
    lanes, shadows = lanes[order], np.ascontiguousarray(claim.shadows * (1 - NOISE / 200))
    tries = np.argsort(lanes @ rows[0], axis=1)
    usable, needs = model.usable[order], needs[order]
    return Tables(
        model.sets, of_sets, kinds, lanes, caps, rows, shadows, usable, tries, needs, least, most, fullness, z
    )


@numba.njit(cache=True)
def _search(tables, budget, improve, best):
    """Return the set of a plan that escapes the shadows, or -1, and the nodes spent. `best` gets its places.

    To `improve`, each plan found becomes the one shadow, and the search goes on.
    """
    items, places, columns = tables.lanes.shape
    held = np.zeros((items + 1, places, tables.needs.shape[1]))
    values, bound = np.zeros((items + 1, columns)), np.zeros(columns)
    scratch = np.zeros((items, places), np.bool_), np.zeros(places), np.zeros(places)
    mixes, members = np.zeros(len(tables.rows)), np.zeros(places, np.int64)
    tried, path = np.zeros(items + 1, np.int64), np.zeros(items, np.int64)
    found, nodes = -1, 0
    for index in range(len(tables.sets)):
        size = 0
        for place in range(places):
            if place == places - 1 or tables.sets[index, place]:
                members[size] = place
                size += 1
        values[0], depth, tried[0] = tables.of_sets[index], 0, 0
        while depth >= 0:
            if tried[depth] == 0:
                nodes += depth > 0
                if nodes > budget:
                    return found, nodes
                alive = _bound(tables, members, size, depth, held, values, bound, scratch)
                alive = alive and _escapes(tables, bound, mixes) and _may_fill(tables, members, size, depth, held)
                if alive and depth == items:
                    found, best[:] = index, path
                    if not improve:
                        return found, nodes
                    tables.shadows[0, 0] = mixes[0] * (1 - EQUAL)
                if not alive or depth == items:
                    depth -= 1
                    continue
            if tried[depth] == places:
                depth -= 1
                continue
            place = tables.tries[depth, tried[depth]]
            tried[depth] += 1
            if (place == places - 1 or tables.sets[index, place]) and _fits(tables, held, depth, depth, place):
                _place(tables, held, values, depth, place)
                path[depth], tried[depth + 1] = place, 0
                depth += 1
    return found, nodes


_step = numba.njit(_nrt=False, forceinline=True)  # counting references to the tables would take most of the time


@_step
def _fits(tables, held, depth, item, place):
    if not tables.usable[item, place]:
        return False
    for load in range(tables.needs.shape[1] - 1):
        if held[depth, place, load] + tables.needs[item, load] > tables.most[place, load]:
            return False
    if tables.z == 0:
        return True
    margin = tables.z * np.sqrt(held[depth, place, -1] + tables.needs[item, -1])
    return held[depth, place, 0] + tables.needs[item, 0] + margin <= tables.most[place, 0]


@_step
def _term(tables, held, depth, item, place, column):
    if tables.kinds[column] != FULLEST or place == held.shape[1] - 1:
        return tables.lanes[item, place, column]
    fullest = 0.0
    for load in range(len(tables.fullness)):
        fullest = max(fullest, tables.fullness[load] * (held[depth, place, load] + tables.needs[item, load]))
    return fullest


@_step
def _joined(tables, column, value, term):
    return value + term if tables.kinds[column] == SUM else max(value, term)


@_step
def _place(tables, held, values, item, place):
    for column in range(values.shape[1]):
        term = _term(tables, held, item, item, place, column)
        values[item + 1, column] = _joined(tables, column, values[item, column], term)
    for other in range(held.shape[1]):
        for load in range(held.shape[2]):
            held[item + 1, other, load] = held[item, other, load] + (other == place) * tables.needs[item, load]


@_step
def _bound(tables, members, size, depth, held, values, bound, scratch):
    """Fill `bound`; return whether every remaining item still has a place."""
    fitting, wanted, price = scratch
    for item in range(depth, len(tables.lanes)):
        anywhere = False
        for at in range(size):
            fitting[item, at] = _fits(tables, held, depth, item, members[at])
            anywhere |= fitting[item, at]
        if not anywhere:
            return False
    for column in range(len(bound)):
        bound[column] = values[depth, column]
        for at in range(size):
            wanted[at], price[at] = 0.0, np.inf
        for item in range(depth, len(tables.lanes)):
            lowest, second, best = np.inf, np.inf, 0
            for at in range(size):
                if fitting[item, at]:
                    term = _term(tables, held, depth, item, members[at], column)
                    best = at if term < lowest else best
                    lowest, second = min(lowest, term), min(second, max(lowest, term))
            bound[column] = _joined(tables, column, bound[column], lowest)
            if tables.needs[item, 0] > 0:
                wanted[best] += tables.needs[item, 0]
                price[best] = min(price[best], (second - lowest) / tables.needs[item, 0])
        for at in range(size - 1 if tables.kinds[column] == SUM else 0):
            excess = held[depth, members[at], 0] + wanted[at] - tables.most[members[at], 0] * (1 + EQUAL)
            if excess > 0:
                bound[column] += excess * price[at]
    return True


@_step
def _escapes(tables, bound, mixes):
    """Whether a point keeps the caps and lies in no shadow."""
    for column in range(len(bound)):
        if bound[column] > tables.caps[column]:
            return False
    for row in range(len(mixes)):
        mixes[row] = 0.0
        for column in range(len(bound)):
            if tables.rows[row, column] > 0:
                mixes[row] += tables.rows[row, column] * bound[column]
    for shadow in range(len(tables.shadows)):
        covered = True
        for row in range(len(mixes)):
            covered &= mixes[row] >= tables.shadows[shadow, row]
        if covered:
            return False
    return True


@_step
def _may_fill(tables, members, size, depth, held):
    """Whether the remaining items are enough for the least loads, and not too much for the room that they can use."""
    for load in range(held.shape[2] - 1):
        rest, owed, smallest, lacking, room = 0.0, 0.0, np.inf, 0.0, 0.0
        for item in range(depth, len(tables.lanes)):
            need = tables.needs[item, load]
            rest += need
            owed += 0.0 if tables.usable[item, -1] else need
            smallest = min(smallest, need) if need > 0 else smallest
        for at in range(size - 1):
            site = members[at]
            lacking += max(tables.least[site, load] - held[depth, site, load], 0.0)
            if held[depth, site, load] + smallest <= tables.most[site, load]:
                room += tables.most[site, load] - held[depth, site, load]
        if lacking > rest * (1 + EQUAL) or owed > room * (1 + EQUAL):
            return False
    return True
