"""Find a row that the LP's solution breaks: a load row, a cap on a layer, or a cut."""

import numpy as np

from scnd_kernels.arrays import fill, sort_by
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.loads.basis import EVERYWHERE, Lp, add_multiple, add_tight_row
from scnd_kernels.types import Floats, Floats2, Indices

BROKEN = 1e-9  # the least excess that counts, in average needs or as a share
ROOT_BROKEN, ROOT_TAIL = 1e-6, 0.1  # the same for a root, and more per split share: its cuts gain ever less
SHALLOW = 0.03  # the least excess of a rounding cut, in average needs
LIKING = 1e-7  # the weight of a reduced cost beside a share, in the order of a cut's customers
CUT_SLACK = 1e-10  # on the room of a cut, against rounding in its terms
LEAST_PART, MOST_MULTIPLE = 0.02, 1e3  # keep a rounding cut's terms well conditioned


class Separation(Struct):
    excess: Floats2  # (p, L), of the LP's solution
    shares: Floats  # (c,), at one place
    keys: Floats  # (c,)
    order: Indices  # (c,)


def new_separation(lp: Lp) -> Separation:
    customers = len(lp.key)
    return Separation(
        excess=np.empty(lp.excess.shape),
        shares=np.empty(customers),
        keys=np.empty(customers),
        order=np.empty(customers, np.int32),
    )


@helper
def add_broken_row(lp: Lp, space: Separation) -> bool:
    """Make the most broken row tight; False if there is none, or no room for it."""
    table, excess, rows = lp.table, space.excess, lp.excess.shape[1]
    if lp.tight == len(lp.price):
        return False
    flat, source = excess.reshape(-1), lp.excess.reshape(-1)
    for at in range(table.places * rows):
        flat[at] = source[at]
    for extra in range(lp.tight):
        customer = lp.extra_customer[extra]
        add_multiple(table.need_of[customer], lp.share[extra], excess[lp.extra_place[extra]], rows)
        add_multiple(table.need_of[customer], -lp.share[extra], excess[lp.key[customer]], rows)
    worst, worst_place, worst_row = BROKEN, 0, -1
    for place in range(table.places):
        for row in range(table.linear):
            if excess[place, row] > worst:
                worst, worst_place, worst_row = excess[place, row], place, row
    for side in range(len(table.left)):
        total, values = lp.side_excess[side], table.values[side]
        for extra in range(lp.tight):
            customer = lp.extra_customer[extra]
            total += lp.share[extra] * (values[lp.extra_place[extra], customer] - values[lp.key[customer], customer])
        if total > worst:
            worst, worst_place, worst_row = total, EVERYWHERE, side
    if worst_row >= 0:
        room = table.left[worst_row] if worst_place == EVERYWHERE else table.room[worst_place, worst_row]
        add_tight_row(lp, worst_place, worst_row, room)
        return True
    for place in range(table.places if rows > table.linear else 0):
        if excess[place, rows - 2] + np.sqrt(max(excess[place, rows - 1], 0.0)) > ROOT_BROKEN:  # noqa: SIM102
            if _cut_root(lp, space, place):
                return True
    return False


@helper
def _free_cut(lp: Lp) -> int:
    """Return a row of the table that a cut may be written to, or -1."""
    for index in range(lp.kept_cuts, len(lp.table.need)):
        free = True
        for row in range(lp.tight):
            free &= lp.row_index[row] != index
        if free:
            return index
    return -1


@helper
def _shares_at(lp: Lp, place: int, shares: Floats) -> None:
    key = lp.key
    for customer in range(lp.table.customers):
        shares[customer] = 1.0 if key[customer] == place else 0.0
    for extra in range(lp.tight):
        customer = lp.extra_customer[extra]
        if place in (key[customer], lp.extra_place[extra]):
            shares[customer] += -lp.share[extra] if key[customer] == place else lp.share[extra]


@helper
def _cut_root(lp: Lp, space: Separation, place: int) -> bool:
    """The root of a sum is submodular: in any order, what each customer adds to it makes a valid row.

    By falling share, that is the most broken of all such rows (Edmonds 1970). Among equal shares, those that the LP
    likes most here come first, so that the row also fits the solutions nearby.
    """
    table, index, count = lp.table, _free_cut(lp), 0
    if index < 0:
        return False
    _shares_at(lp, place, space.shares)
    for customer in range(table.customers):
        if table.cost[place, customer] < np.inf:
            rival = np.inf
            for other in range(table.places):
                rival = min(rival, lp.priced[other, customer]) if other != place else rival
            regret = min(rival - lp.priced[place, customer], 1e9)
            liking = regret / (abs(regret) + abs(lp.paid[customer]) + 1e-300)
            space.keys[customer] = -space.shares[customer] - LIKING * liking
            space.order[count] = customer
            count += 1
    sort_by(space.keys, space.order, count)
    cut, mean, variance = table.need[index], table.need[table.linear - 1], table.need[table.linear]
    fill(cut[: table.customers], 0.0)
    pooled = -table.room[place, table.linear]
    root = np.sqrt(pooled)
    room = table.room[place, table.linear - 1] - root
    excess = -room
    for customer in space.order[:count]:
        pooled += variance[customer]
        cut[customer], root = mean[customer] + (np.sqrt(pooled) - root), np.sqrt(pooled)
        share = space.shares[customer]
        excess += cut[customer] * share - ROOT_TAIL * min(share, 1 - share)
    if excess > ROOT_BROKEN:
        add_tight_row(lp, place, index, room)
    return excess > ROOT_BROKEN


@helper
def add_rounding_cut(lp: Lp, space: Separation, row: int) -> bool:
    """Make a mixed-integer rounding of a tight row tight, if the solution breaks it (Marchand and Wolsey 2001).

    Lanes that carry most of their customer are counted by what they leave. The divisor is the need of a split one.
    """
    table, place, shares, index = lp.table, lp.row_place[row], space.shares, _free_cut(lp)
    if place == EVERYWHERE or lp.row_index[row] < table.balances or index < 0 or lp.tight == len(lp.price):
        return False
    _shares_at(lp, place, shares)
    need, cost, room, split = table.need[lp.row_index[row]], table.cost[place], lp.row_room[row], 0
    for customer in range(table.customers):
        room -= need[customer] if shares[customer] > 0.5 else 0.0
        if BROKEN < shares[customer] < 1 - BROKEN:
            space.order[split] = customer
            split += 1
    deepest, unit = SHALLOW, 0.0
    for divisor in space.order[:split]:
        trial = abs(need[divisor])
        if trial * MOST_MULTIPLE < 1:
            continue
        part, excess = room / trial - np.floor(room / trial), -np.floor(room / trial)
        if LEAST_PART < part < 1 - LEAST_PART:
            for customer in space.order[:split]:
                share, sign = shares[customer], -1.0 if shares[customer] > 0.5 else 1.0
                excess += _rounded(sign * need[customer] / trial, part) * min(share, 1 - share)
            if excess * trial > deepest:
                deepest, unit = excess * trial, trial
    if unit == 0:
        return False
    cut, whole = table.need[index], np.floor(room / unit)
    part, size = room / unit - whole, 0.0
    for customer in range(table.customers):
        sign = -1.0 if shares[customer] > 0.5 else 1.0
        cut[customer] = sign * _rounded(sign * need[customer] / unit, part) if cost[customer] < np.inf else 0.0
        whole, size = whole + (cut[customer] if sign < 0 else 0.0), size + abs(cut[customer])
    add_tight_row(lp, place, index, whole + CUT_SLACK * (1 + size / MOST_MULTIPLE))
    return True


@inline
def _rounded(term: float, part: float) -> float:
    whole = np.floor(term)
    return whole + max(term - whole - part, 0.0) / (1 - part)
