"""The dual simplex method on the assignment LP. One step moves as many whole customers as raise the bound."""

from enum import IntEnum

import numpy as np

from scnd_kernels.arrays import copy, fill
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.loads.basis import (
    Lp,
    add_multiple,
    add_rows,
    change,
    find_shares,
    mend_key,
    move_key,
    reprice,
    swap_with_key,
)
from scnd_kernels.loads.separation import BROKEN, Separation, add_broken_row, add_rounding_cut, new_separation
from scnd_kernels.meter import Meter, spend
from scnd_kernels.types import Floats, Floats2

LEAST_PIVOT = 1e-9  # relative to the largest change of a price
NUDGE = 1e-15  # on a reduced cost, relative to the limit: of breakpoints that tie, the steepest comes first
STEPS_PER_ROW = 12  # of the room for tight rows; an LP that takes more is going round in circles


class Ending(IntEnum):
    SOLVED = 0
    CUT_OFF = 1  # the bound has reached the limit
    STALLED = 2  # the prices hold, but the basis is lost


class Simplex(Struct):
    separation: Separation
    direction: Floats  # (t,), of the prices
    rate: Floats2  # (p, c), of `priced`
    key_rate: Floats  # (c,), of `paid`
    turn: Floats  # (c,), the length of step at which the customer finds another lane as cheap


def new_simplex(lp: Lp) -> Simplex:
    customers, tight = len(lp.key), len(lp.price)
    return Simplex(
        separation=new_separation(lp),
        direction=np.empty(tight),
        rate=np.empty(lp.priced.shape),
        key_rate=np.empty(customers),
        turn=np.empty(customers),
    )


@helper
def solve(lp: Lp, space: Simplex, limit: float, cuts: int, meter: Meter) -> Ending:
    """Raise the bound, with up to so many rounding cuts. It leaves the LP repriced, so that `value` is proven."""
    ending, tried = Ending.STALLED, 0
    for _ in range(STEPS_PER_ROW * len(lp.price) + 4 * cuts):
        if lp.value >= limit and reprice(lp) >= limit:
            return Ending.CUT_OFF
        leaving = _worst_extra(lp)
        if leaving < 0:
            broken = add_broken_row(lp, space.separation)
            while not broken and cuts > 0 and tried < lp.tight:
                broken = add_rounding_cut(lp, space.separation, tried)
                cuts, tried = cuts - int(broken), tried + 1
            if not broken:
                ending = Ending.SOLVED
                break
            leaving = lp.tight - 1
        lanes, rows = lp.table.customers * (2 * lp.table.places + lp.tight // 2), lp.tight + lp.excess.shape[1]
        if spend(meter, 800 + lanes + 2 * lp.tight * rows) or not _step(lp, space, leaving, limit):
            break
    return Ending.CUT_OFF if reprice(lp) >= limit else ending


@helper
def _worst_extra(lp: Lp) -> int:
    """Return the extra whose share is furthest below 0, or above it on a banned lane; -1 if none is."""
    find_shares(lp)
    cost, worst, chosen, is_key = lp.table.cost, BROKEN, -1, False
    for extra in range(lp.tight):
        customer = lp.extra_customer[extra]
        share, key_share = lp.share[extra], lp.key_share[customer]
        off = abs(share) if cost[lp.extra_place[extra], customer] == np.inf else -share
        key_off = abs(key_share) if cost[lp.key[customer], customer] == np.inf else -key_share
        if max(off, key_off) > worst:
            worst, chosen, is_key = max(off, key_off), extra, key_off > off
    if is_key:
        swap_with_key(lp, chosen)
    return chosen


@helper
def _step(lp: Lp, space: Simplex, leaving: int, limit: float) -> bool:
    """Move the prices until the leaving extra's share is 0, and pivot. False if the bound passes the limit first."""
    table, turn, nudge = lp.table, space.turn, NUDGE * limit
    least = _find_direction(lp, space, leaving)
    _find_turns(lp, space, least, nudge)
    freed, free_at = -1, np.inf
    for row in range(lp.tight):
        if space.direction[row] < -least and (lp.price[row] + nudge) / -space.direction[row] < free_at:
            freed, free_at = row, (lp.price[row] + nudge) / -space.direction[row]
    slope, length, value, beyond = abs(lp.share[leaving]), 0.0, lp.value, 2 * limit - lp.value + 1e-9 * limit
    while True:
        customer, at = -1, free_at
        for other in range(table.customers):
            if turn[other] < at:
                customer, at = other, turn[other]
        if not value + slope * (at - length) < beyond:
            copy(lp.price[: lp.tight], lp.basic_price)
            lp.is_on_ray = True
            _move_prices(lp, space, length + (beyond - value) / slope)
            return False
        place, steepness = -1, 0.0
        if customer >= 0:
            place = _next_place(lp, space, customer, least, nudge)
            steepness = space.key_rate[customer] - space.rate[place, customer]
        at = max(at - nudge / (steepness if customer >= 0 else -space.direction[freed]), length)
        value, length = value + slope * (at - length), at
        if customer < 0 or lp.extra_count[customer] > 0 or slope - steepness <= BROKEN:
            break
        slope -= steepness
        move_key(lp, customer, place)
        lp.paid[customer], space.key_rate[customer] = lp.priced[place, customer], space.rate[place, customer]
        _next_place(lp, space, customer, least, nudge)
    _move_prices(lp, space, length)
    for other in range(table.places):
        add_multiple(space.rate[other], length, lp.priced[other], table.customers)
    add_multiple(space.key_rate, length, lp.paid, table.customers)
    lp.value, left = value, lp.extra_customer[leaving]
    if customer >= 0:
        _replace_extra(lp, leaving, place, customer)
    else:
        _drop_row(lp, leaving, freed)
    if left >= 0:
        lp.extra_count[left] -= 1
        mend_key(lp, left)
    return True


@inline
def _find_direction(lp: Lp, space: Simplex, leaving: int) -> float:
    """Set the rates at which all other lanes of the basis stay as cheap as their keys. Return the least that counts."""
    table, sign, largest = lp.table, 1.0 if lp.share[leaving] < 0 else -1.0, 0.0
    for row in range(lp.tight):
        space.direction[row] = sign * lp.inverse[leaving, row]
        largest = max(largest, abs(space.direction[row]))
    for place in range(table.places):
        fill(space.rate[place, : table.customers], 0.0)
    add_rows(lp, space.direction, space.rate)
    for customer in range(table.customers):
        space.key_rate[customer] = space.rate[lp.key[customer], customer]
    for extra in range(lp.tight):
        if extra != leaving:
            customer = lp.extra_customer[extra]
            space.rate[lp.extra_place[extra], customer] = space.key_rate[customer]
    return LEAST_PIVOT * largest


@inline
def _turn(reduced: float, steepness: float, least: float, nudge: float) -> float:
    at = ((reduced if reduced > 0 else 0.0) + nudge) / steepness
    return at if steepness > least else np.inf


@inline
def _find_turns(lp: Lp, space: Simplex, least: float, nudge: float) -> None:
    turn, paid, key_rate = space.turn[: lp.table.customers], lp.paid, space.key_rate
    fill(turn, np.inf)
    for place in range(lp.table.places):
        priced, rate = lp.priced[place], space.rate[place]
        for customer in range(len(turn)):
            at = _turn(priced[customer] - paid[customer], key_rate[customer] - rate[customer], least, nudge)
            turn[customer] = at if at < turn[customer] else turn[customer]


@helper
def _next_place(lp: Lp, space: Simplex, customer: int, least: float, nudge: float) -> int:
    """Set one customer's turn, and return the place that it would turn to."""
    best, first = -1, np.inf
    for place in range(lp.table.places):
        steepness = space.key_rate[customer] - space.rate[place, customer]
        at = _turn(lp.priced[place, customer] - lp.paid[customer], steepness, least, nudge)
        if at < first:
            best, first = place, at
    space.turn[customer] = first
    return best


@inline
def _move_prices(lp: Lp, space: Simplex, length: float) -> None:
    for row in range(lp.tight):
        price = lp.price[row] + length * space.direction[row]
        lp.price[row] = price if 0 < price < 1e100 else 0.0


@inline
def _replace_extra(lp: Lp, leaving: int, place: int, customer: int) -> None:
    size, column, inverse = lp.tight, lp.column, lp.inverse
    fill(column[:size], 0.0)
    for row in range(size):
        factor = change(lp, row, place, customer)
        for extra in range(size if factor != 0 else 0):
            column[extra] += inverse[extra, row] * factor
    _eliminate(lp, leaving)
    lp.extra_place[leaving], lp.extra_customer[leaving] = place, customer
    lp.extra_count[customer] += 1


@inline
def _drop_row(lp: Lp, leaving: int, row: int) -> None:
    """The last row and the last extra fill the gaps."""
    last, inverse = lp.tight - 1, lp.inverse
    for extra in range(lp.tight):
        lp.column[extra] = inverse[extra, row]
    _eliminate(lp, leaving)
    for at in range(lp.tight):
        inverse[leaving, at] = inverse[last, at]
    for at in range(last):
        inverse[at, row] = inverse[at, last]
    lp.extra_place[leaving], lp.extra_customer[leaving] = lp.extra_place[last], lp.extra_customer[last]
    lp.row_place[row], lp.row_index[row], lp.price[row] = lp.row_place[last], lp.row_index[last], lp.price[last]
    lp.row_room[row], lp.row_left[row], lp.tight = lp.row_room[last], lp.row_left[last], last


@helper
def _eliminate(lp: Lp, leaving: int) -> None:
    """Update the inverse for an entering variable, which `column` gives in terms of the extras."""
    own, scale = lp.inverse[leaving], 1 / lp.column[leaving]
    for row in range(lp.tight):
        own[row] *= scale
    for extra in range(lp.tight):
        if extra != leaving and lp.column[extra] != 0:
            add_multiple(own, -lp.column[extra], lp.inverse[extra], lp.tight)
