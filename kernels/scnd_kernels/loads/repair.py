"""Move whole customers until a rounded assignment meets its rows, and then while that is cheaper.

Each move lowers a weighted sum of what the rows are broken by, at the least cost for what it gains. A row's weight
starts at its price in the LP, so that an excess can pass through full sites toward one with room.
"""

import numpy as np

from scnd_kernels.arrays import fill, total
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.loads.basis import EVERYWHERE, Lp, add_multiple
from scnd_kernels.loads.table import Table
from scnd_kernels.meter import Meter, spend
from scnd_kernels.types import Floats, Floats2, Indices

LEAST_WEIGHT = 0.1  # of a row, as a share of what an average customer costs
MOVES_PER_PLACE, STALLS = 8, 6  # a stall doubles the weights of the broken rows
TOWARD_REACH = 0.7  # a side is kept so far from its proven end to its reach, which leaves the plants some room


class Repair(Struct):
    """The last row of the matrices is for the sides."""

    price: Floats2  # (p + 1, L or sides), in the root's LP
    weight: Floats2
    excess: Floats2
    broken: Floats  # (p + 1,), the weighted excess


def new_repair(lp: Lp) -> Repair:
    (places, rows), sides = lp.excess.shape, len(lp.side_excess)
    price, weight, excess = np.empty((3, places + 1, max(rows, sides)))
    return Repair(price=price, weight=weight, excess=excess, broken=np.empty(places + 1))


@helper
def note_prices(lp: Lp, space: Repair) -> None:
    """Before any rounding cut, which would take over the price of its row."""
    fill(space.price.reshape(-1), 0.0)
    for row in range(lp.tight):
        place, index = lp.row_place[row], lp.row_index[row]
        space.price[place, index if place == EVERYWHERE else min(index, lp.table.linear - 1)] += lp.price[row]


@helper
def repair(root: Lp, space: Repair, chosen: Indices, most: float, meter: Meter) -> bool:
    """Mend `chosen`, unless its reduced costs take the root's bound to `most`. The balances are only priced."""
    table, stalls = root.table, 0
    spare = most - _set_up(root, space, chosen)
    for _ in range(MOVES_PER_PLACE * (table.places + 2)):
        if spare <= 0 or stalls > STALLS:
            break
        if space.broken[-1] + total(space.broken[: table.places]) == 0:
            _improve(root, space, chosen, meter)
            return True
        customer, place = _best_move(root, space, chosen, spare, meter)
        if customer >= 0:
            spare -= root.priced[place, customer] - root.priced[chosen[customer], customer]
            _move(table, space, chosen, customer, place)
            continue
        stalls += 1
        for at in range(EVERYWHERE, table.places):
            for row in range(space.excess.shape[1] if space.broken[at] > 0 else 0):
                space.weight[at, row] *= 2
            space.broken[at] *= 2
    return False


@inline
def _set_up(root: Lp, space: Repair, chosen: Indices) -> float:
    """Return the root's bound with the reduced costs of the chosen lanes. The plants keep their flows of the root."""
    table, sides, value = root.table, space.excess[-1], root.value
    least = LEAST_WEIGHT * max(root.value, 1e-30) / table.customers
    for at in range(EVERYWHERE, table.places):
        for row in range(space.price.shape[1]):
            space.weight[at, row] = space.price[at, row] + least
        for row in range(table.room.shape[1] if at >= 0 else 0):
            space.excess[at, row] = -table.room[at, row]
    for side, left in enumerate(table.left):
        sides[side] = -left - TOWARD_REACH * (table.reach[side] - left) + 1e-9
    for customer in range(table.customers):
        place = chosen[customer] if table.whole[customer] else root.key[customer]
        value += root.priced[place, customer] - root.paid[customer]
        add_multiple(table.need_of[customer], 1.0, space.excess[place], table.room.shape[1])
        for side in range(len(table.left)):
            sides[side] += table.values[side, place, customer]
    for extra in range(root.tight):
        customer = root.extra_customer[extra]
        for side in range(0 if table.whole[customer] else len(table.left)):
            values = table.values[side, :, customer]
            sides[side] += root.share[extra] * (values[root.extra_place[extra]] - values[root.key[customer]])
    for place in range(table.places):
        space.broken[place] = _broken_at(table, space, place, 0, 0.0)
    space.broken[-1] = _broken_sides(table, space, 0, 0, 0)
    return value


@inline
def _broken_at(table: Table, space: Repair, place: int, customer: int, sign: float) -> float:
    """The place's weighted excess, once the customer has come or gone."""
    need, excess, weight, broken = table.need_of[customer], space.excess[place], space.weight[place], 0.0
    last, root = table.linear - 1, 0.0
    if len(need) > table.linear:
        root = np.sqrt(max(excess[last + 1] + sign * need[last + 1], 0.0))
    for row in range(table.balances, table.linear):
        broken += weight[row] * max(excess[row] + sign * need[row] + (root if row == last else 0.0), 0.0)
    return broken


@inline
def _broken_sides(table: Table, space: Repair, customer: int, old: int, new: int) -> float:
    broken = 0.0
    for side in range(len(table.left)):
        change = table.values[side, new, customer] - table.values[side, old, customer]
        broken += space.weight[-1, side] * max(space.excess[-1, side] + change, 0.0)
    return broken


@inline
def _extra_cost(table: Table, space: Repair, customer: int, old: int, new: int) -> float:
    extra = table.cost[new, customer] - table.cost[old, customer]
    for row in range(table.balances):
        extra += (space.price[new, row] - space.price[old, row]) * table.need_of[customer, row]
    return extra


@inline
def _gain_at(table: Table, space: Repair, customer: int, old: int, new: int) -> float:
    """What a move gains, but for the place that it leaves."""
    gain = space.broken[new] - _broken_at(table, space, new, customer, 1.0)
    return gain + (space.broken[-1] - _broken_sides(table, space, customer, old, new))


@helper
def _best_move(root: Lp, space: Repair, chosen: Indices, spare: float, meter: Meter) -> tuple[int, int]:
    table, best, best_place, least, tried = root.table, -1, -1, np.inf, 0
    for new in range(table.places):
        priced, is_drawn = root.priced[new], space.broken[new] > 0 or space.broken[-1] > 0
        for customer in range(table.customers):
            old = chosen[customer]
            if (is_drawn or space.broken[old] > 0) and priced[customer] - root.priced[old, customer] < spare:  # noqa: SIM102
                if old != new and table.whole[customer]:
                    tried, gain = tried + 1, _gain_at(table, space, customer, old, new)
                    gain += space.broken[old] - _broken_at(table, space, old, customer, -1.0)
                    if gain > 1e-9 * space.broken[old] and _extra_cost(table, space, customer, old, new) < least * gain:
                        best, best_place, least = customer, new, _extra_cost(table, space, customer, old, new) / gain
    spend(meter, 2 * table.places * table.customers + tried * (10 + 4 * table.linear + 3 * len(table.left)))
    return best, best_place


@inline
def _improve(root: Lp, space: Repair, chosen: Indices, meter: Meter) -> None:
    table = root.table
    spend(meter, 4 * table.places * table.customers)
    for customer in range(table.customers):
        for new in range(table.places if table.whole[customer] else 0):
            old = chosen[customer]
            if _extra_cost(table, space, customer, old, new) < 0 and _gain_at(table, space, customer, old, new) == 0:  # noqa: SIM102
                if _broken_at(table, space, old, customer, -1.0) == 0:
                    _move(table, space, chosen, customer, new)


@helper
def _move(table: Table, space: Repair, chosen: Indices, customer: int, new: int) -> None:
    old, chosen[customer] = chosen[customer], new
    add_multiple(table.need_of[customer], -1.0, space.excess[old], table.room.shape[1])
    add_multiple(table.need_of[customer], 1.0, space.excess[new], table.room.shape[1])
    for side in range(len(table.left)):
        space.excess[-1, side] += table.values[side, new, customer] - table.values[side, old, customer]
    space.broken[old], space.broken[new] = _broken_at(table, space, old, 0, 0.0), _broken_at(table, space, new, 0, 0.0)
    space.broken[-1] = _broken_sides(table, space, 0, 0, 0)
