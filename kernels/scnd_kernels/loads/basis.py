"""A basis of the assignment LP, and the bound that its prices give.

Each customer has a *key* lane, which carries whatever its other lanes do not. Only the rows that are *tight* are held,
with as many *extra* lanes as fill them exactly. So the matrix to invert has a row per tight row, and none per customer.
"""

import numpy as np

from scnd_kernels.arrays import copy, fill
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.loads.table import Loads, Table, new_table
from scnd_kernels.network import Net
from scnd_kernels.tolerance import ROUNDING
from scnd_kernels.types import Floats, Floats2, Indices

EVERYWHERE = -1
"""The place of a row that caps a layer."""

SINGULAR = 1e-11  # the least pivot of an inversion


class Lp(Struct):
    table: Table
    key: Indices  # (c,), a place
    extra_count: Indices  # (c,)
    excess: Floats2  # (p, L), what the key lanes need, less the room
    side_excess: Floats  # (sides,)
    priced: Floats2  # (p, c), the cost with the prices of all rows
    paid: Floats  # (c,), that of the customer's lanes in the basis
    row_place: Indices  # (t,)
    row_index: Indices  # (t,), in the table's `need`, or in its `values`
    row_room: Floats  # (t,)
    row_left: Floats  # (t,), what the key lanes leave of that
    price: Floats  # (t,)
    basic_price: Floats  # (t,), those of the basis, once `price` has left it along a ray
    is_on_ray: bool
    extra_place: Indices  # (t,)
    extra_customer: Indices  # (t,)
    share: Floats  # (t,), of each extra lane
    key_share: Floats  # (c,), set only for customers that have an extra lane
    inverse: Floats2  # (t, t), extras × rows
    matrix: Floats2  # (t, t), scratch
    column: Floats  # (t,), scratch
    tight: int
    value: float  # of the dual
    kept_cuts: int  # the table's rows below this number must not be overwritten


def most_tight(net: Net, loads: Loads) -> int:
    """Room for tight rows. An LP that needs more gives a weaker bound."""
    return 16 + len(net.lanes) + net.most * (loads.balances + min(4 + loads.linear - loads.balances, 8))


def new_lp(net: Net, loads: Loads, cuts: int) -> Lp:
    table, tight = new_table(net, loads, cuts), most_tight(net, loads)
    customers, numbers, indices = table.customers, np.empty((6, tight)), np.empty((4, tight), np.int32)
    return Lp(
        table=table,
        key=np.zeros(customers, np.int32),
        extra_count=np.zeros(customers, np.int32),
        excess=np.empty(table.room.shape),
        side_excess=np.empty(len(table.left)),
        priced=np.empty(table.cost.shape),
        paid=np.empty(customers),
        row_place=indices[0],
        row_index=indices[1],
        row_room=numbers[0],
        row_left=numbers[1],
        price=numbers[2],
        basic_price=numbers[5],
        is_on_ray=False,
        extra_place=indices[2],
        extra_customer=indices[3],
        share=numbers[3],
        key_share=np.empty(customers),
        inverse=np.empty((tight, tight)),
        matrix=np.empty((tight, tight)),
        column=numbers[4],
        tight=0,
        value=0.0,
        kept_cuts=loads.need.shape[1],
    )


@inline
def add_multiple(source: Floats, factor: float, target: Floats, count: int) -> None:
    for index in range(count):
        target[index] += factor * source[index]


@inline
def entry(lp: Lp, row: int, place: int, customer: int) -> float:
    """What a lane counts for in a tight row."""
    if lp.row_place[row] == place:
        return lp.table.need[lp.row_index[row], customer]
    return lp.table.values[lp.row_index[row], place, customer] if lp.row_place[row] == EVERYWHERE else 0.0


@inline
def change(lp: Lp, row: int, place: int, customer: int) -> float:
    """What a tight row gains if the customer moves from its key lane to this one."""
    return entry(lp, row, place, customer) - entry(lp, row, lp.key[customer], customer)


@helper
def add_rows(lp: Lp, factors: Floats, out: Floats2) -> None:
    """Add a multiple of each tight row to places × customers."""
    table = lp.table
    for row in range(lp.tight):
        place, index = lp.row_place[row], lp.row_index[row]
        if factors[row] == 0:
            continue
        if place != EVERYWHERE:
            add_multiple(table.need[index], factors[row], out[place], table.customers)
        for other in range(table.places if place == EVERYWHERE else 0):
            add_multiple(table.values[index, other], factors[row], out[other], table.customers)


@helper
def reprice(lp: Lp) -> float:
    """Set `priced`, `paid` and `value` from the prices alone, and return the value.

    Any prices that are not negative make it a lower bound, so no error in the basis can reach a proof.
    """
    table, paid = lp.table, lp.paid[: lp.table.customers]
    for place in range(table.places):
        cost, priced = table.cost[place], lp.priced[place]
        for customer in range(len(paid)):
            priced[customer] = cost[customer]
    add_rows(lp, lp.price, lp.priced)
    fill(paid, np.inf)
    for place in range(table.places):
        priced = lp.priced[place]
        for customer in range(len(paid)):
            paid[customer] = priced[customer] if priced[customer] < paid[customer] else paid[customer]
    value = size = table.base
    for least in paid:
        value, size = value + least, size + abs(least)
    for row in range(lp.tight):
        rent = lp.price[row] * lp.row_room[row]
        value, size = value - rent, size + abs(rent)
    lp.value = value - size * ROUNDING if size < np.inf else np.inf
    return lp.value


@helper
def choose_keys(lp: Lp) -> None:
    """Once repriced: give each customer without extra lanes its cheapest lane, and add up what all key lanes need."""
    table, key, paid, count = lp.table, lp.key, lp.paid, lp.extra_count
    for place in range(table.places):
        priced = lp.priced[place]
        for customer in range(table.customers):
            key[customer] = place if (priced[customer] == paid[customer]) & (count[customer] == 0) else key[customer]
        for row in range(table.room.shape[1]):
            lp.excess[place, row] = -table.room[place, row]
    for customer in range(table.customers):
        add_multiple(table.need_of[customer], 1.0, lp.excess[key[customer]], table.room.shape[1])
    for side in range(len(table.left)):
        total = -table.left[side]
        for customer in range(table.customers):
            total += table.values[side, key[customer], customer]
        lp.side_excess[side] = total
    for row in range(lp.tight):
        lp.row_left[row] = left_by_keys(lp, row)


@helper
def left_by_keys(lp: Lp, row: int) -> float:
    place, index = lp.row_place[row], lp.row_index[row]
    if place == EVERYWHERE:
        return -lp.side_excess[index]
    if index < lp.table.linear:
        return -lp.excess[place, index]
    left, need, key = lp.row_room[row], lp.table.need[index], lp.key
    for customer in range(lp.table.customers):
        left -= need[customer] if key[customer] == place else 0.0
    return left


@helper
def start_cold(lp: Lp) -> None:
    """Each customer takes its cheapest lane. Only the balances are tight, each with the site's cheapest plant."""
    table, lp.tight, lp.is_on_ray = lp.table, 0, False
    fill(lp.extra_count[: table.customers], 0)
    for index in range(table.balances):
        need = table.need[index]
        for place in range(table.places - 1):
            plant, price, row = -1, np.inf, lp.tight
            for other in range(table.customers - 1, -1, -1):
                if table.customer[other] < table.first_plant:
                    break
                if need[other] < 0 and table.cost[place, other] / -need[other] < price:
                    plant, price = other, table.cost[place, other] / -need[other]
            if plant >= 0:
                lp.row_place[row], lp.row_index[row], lp.row_room[row] = place, index, table.room[place, index]
                lp.price[row], lp.extra_place[row], lp.extra_customer[row] = price, place, plant
                lp.key[plant], lp.extra_count[plant], lp.tight = table.places - 1, lp.extra_count[plant] + 1, row + 1
    for row in range(lp.tight):
        fill(lp.inverse[row, : lp.tight], 0.0)
        lp.inverse[row, row] = 1 / table.need[lp.row_index[row], lp.extra_customer[row]]
    reprice(lp)
    choose_keys(lp)
    find_shares(lp)


@helper
def start_warm(lp: Lp) -> None:
    """Go back to the last basis, after the table's sides have moved."""
    if lp.is_on_ray:
        copy(lp.basic_price[: lp.tight], lp.price)
    if lp.tight and lp.extra_customer[lp.tight - 1] < 0:
        lp.tight -= 1
    for row in range(lp.tight):
        if lp.row_place[row] == EVERYWHERE:
            lp.row_room[row] = lp.table.left[lp.row_index[row]]
    lp.is_on_ray = False
    reprice(lp)
    choose_keys(lp)


@helper
def move_key(lp: Lp, customer: int, place: int) -> None:
    table, old = lp.table, lp.key[customer]
    for row in range(lp.tight):
        lp.row_left[row] -= change(lp, row, place, customer)
    add_multiple(table.need_of[customer], -1.0, lp.excess[old], table.room.shape[1])
    add_multiple(table.need_of[customer], 1.0, lp.excess[place], table.room.shape[1])
    for side in range(len(table.left)):
        lp.side_excess[side] += table.values[side, place, customer] - table.values[side, old, customer]
    lp.key[customer] = place


@helper
def mend_key(lp: Lp, customer: int) -> None:
    """If the customer's only lane in the basis is banned, move it to its cheapest."""
    best = lp.key[customer]
    if lp.extra_count[customer] == 0 and lp.table.cost[best, customer] == np.inf:
        for place in range(lp.table.places):
            best = place if lp.priced[place, customer] < lp.priced[best, customer] else best
        lp.value += lp.priced[best, customer] - lp.paid[customer]
        lp.paid[customer] = lp.priced[best, customer]
        move_key(lp, customer, best)


@helper
def swap_with_key(lp: Lp, extra: int) -> None:
    """Let an extra lane and its customer's key lane change roles."""
    customer, own = lp.extra_customer[extra], lp.inverse[extra]
    for other in range(lp.tight):
        if other != extra and lp.extra_customer[other] == customer:
            add_multiple(lp.inverse[other], 1.0, own, lp.tight)
    for row in range(lp.tight):
        own[row] = -own[row]
    old = lp.key[customer]
    move_key(lp, customer, lp.extra_place[extra])
    lp.extra_place[extra] = old
    lp.share[extra], lp.key_share[customer] = lp.key_share[customer], lp.share[extra]


@helper
def invert(lp: Lp) -> bool:
    """Set `inverse` by Gauss-Jordan elimination; False if the basis is singular."""
    size, matrix, inverse = lp.tight, lp.matrix, lp.inverse
    for row in range(size):
        for extra in range(size):
            matrix[row, extra] = change(lp, row, lp.extra_place[extra], lp.extra_customer[extra])
            inverse[row, extra] = 1.0 if row == extra else 0.0
    for extra in range(size):
        best = extra
        for row in range(extra + 1, size):
            best = row if abs(matrix[row, extra]) > abs(matrix[best, extra]) else best
        if abs(matrix[best, extra]) < SINGULAR:
            return False
        scale = 1 / matrix[best, extra]
        for at in range(size):
            kept, moved = matrix[extra, at], matrix[best, at] * scale
            matrix[best, at], matrix[extra, at] = kept, moved
            kept, moved = inverse[extra, at], inverse[best, at] * scale
            inverse[best, at], inverse[extra, at] = kept, moved
        for row in range(size):
            factor = matrix[row, extra]
            if factor != 0 and row != extra:
                add_multiple(matrix[extra], -factor, matrix[row], size)
                add_multiple(inverse[extra], -factor, inverse[row], size)
    return True


@helper
def find_shares(lp: Lp) -> None:
    for extra in range(lp.tight):
        lp.key_share[lp.extra_customer[extra]] = 1.0
    for extra in range(lp.tight):
        share, own = 0.0, lp.inverse[extra]
        for row in range(lp.tight):
            share += own[row] * lp.row_left[row]
        lp.share[extra] = share
        lp.key_share[lp.extra_customer[extra]] -= share


@helper
def add_tight_row(lp: Lp, place: int, index: int, room: float) -> None:
    """Append a row. Its slack stands in as the last extra, with the slack's value as its share, until a pivot."""
    row = lp.tight
    lp.row_place[row], lp.row_index[row], lp.row_room[row], lp.price[row] = place, index, room, 0.0
    slack = lp.row_left[row] = left_by_keys(lp, row)
    own = lp.inverse[row]
    fill(own[:row], 0.0)
    for extra in range(row):
        factor, lp.inverse[extra, row] = change(lp, row, lp.extra_place[extra], lp.extra_customer[extra]), 0.0
        if factor != 0:
            add_multiple(lp.inverse[extra], -factor, own, row)
            slack -= factor * lp.share[extra]
    own[row], lp.share[row], lp.extra_customer[row], lp.tight = 1.0, slack, -1, row + 1
