"""The way from the root of a depth-first search to its node: the lanes banned so far, and the bases to go back to."""

import numpy as np

from scnd_kernels.arrays import fill
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.loads.basis import Lp, choose_keys, invert, mend_key, reprice, start_cold
from scnd_kernels.types import Floats, Floats2, Indices, Indices2


class Path(Struct):
    """Each branch has taken a lane, and so decided a customer. Its other side, which bans that lane, is still to do."""

    banned_place: Indices  # (p × c,)
    banned_customer: Indices
    banned_cost: Floats
    bans: int
    depth: int
    place: Indices  # (c,), by depth: the lane taken
    customer: Indices
    share: Floats  # (c,), its share before that
    value: Floats  # (c,), and the bound
    bans_before: Indices  # (c,)
    cuts_before: Indices  # (c,), the LP's `kept_cuts`
    tight: Indices  # (c,)
    row_place: Indices2  # (c, t), as in the `Lp`
    row_index: Indices2
    row_room: Floats2
    price: Floats2
    extra_place: Indices2
    extra_customer: Indices2
    extra_key: Indices2


def new_path(lp: Lp) -> Path:
    lanes, depths, tight = lp.priced.size, len(lp.key), len(lp.price)
    marks = np.empty((5, depths), np.int32)
    indices = np.empty((5, depths, tight), np.int32)
    numbers = np.empty((2, depths, tight))
    return Path(
        banned_place=np.empty(lanes, np.int32),
        banned_customer=np.empty(lanes, np.int32),
        banned_cost=np.empty(lanes),
        bans=0,
        depth=0,
        place=marks[0],
        customer=marks[1],
        share=np.empty(depths),
        value=np.empty(depths),
        bans_before=marks[2],
        cuts_before=marks[3],
        tight=marks[4],
        row_place=indices[0],
        row_index=indices[1],
        row_room=numbers[0],
        price=numbers[1],
        extra_place=indices[2],
        extra_customer=indices[3],
        extra_key=indices[4],
    )


@helper
def ban(lp: Lp, path: Path, place: int, customer: int) -> None:
    at = path.bans
    path.banned_place[at], path.banned_customer[at] = place, customer
    path.banned_cost[at], path.bans = lp.table.cost[place, customer], at + 1
    lp.table.cost[place, customer] = lp.priced[place, customer] = np.inf
    if lp.key[customer] == place:
        mend_key(lp, customer)


@helper
def ban_dear_lanes(lp: Lp, path: Path, gap: float) -> None:
    """Once repriced: ban the lanes of whole customers whose reduced cost reaches a positive gap."""
    paid, whole = lp.paid, lp.table.whole
    for place in range(lp.table.places):
        priced = lp.priced[place]
        for customer in range(lp.table.customers):
            if (priced[customer] - paid[customer] >= gap) & (priced[customer] < np.inf) & whole[customer]:
                ban(lp, path, place, customer)


@inline
def lanes_left(lp: Lp, customer: int) -> int:
    count = 0
    for place in range(lp.table.places):
        count += int(lp.table.cost[place, customer] < np.inf)
    return count


@helper
def take(lp: Lp, path: Path, place: int, customer: int, share: float) -> None:
    """Go down: the customer takes this lane, which is not its only one."""
    at = path.depth
    path.place[at], path.customer[at], path.share[at], path.value[at] = place, customer, share, lp.value
    path.bans_before[at], path.cuts_before[at], path.tight[at], path.depth = path.bans, lp.kept_cuts, lp.tight, at + 1
    for row in range(lp.tight):
        path.row_place[at, row], path.row_index[at, row] = lp.row_place[row], lp.row_index[row]
        path.row_room[at, row], path.price[at, row] = lp.row_room[row], lp.price[row]
        path.extra_place[at, row], path.extra_customer[at, row] = lp.extra_place[row], lp.extra_customer[row]
        path.extra_key[at, row] = lp.key[lp.extra_customer[row]]
        lp.kept_cuts = max(lp.kept_cuts, lp.row_index[row] + 1)
    for other in range(lp.table.places):
        if other != place and lp.table.cost[other, customer] < np.inf:
            ban(lp, path, other, customer)


@helper
def turn_back(lp: Lp, path: Path) -> None:
    """Go to the other side of the last branch."""
    at = path.depth = path.depth - 1
    for entry in range(path.bans_before[at], path.bans):
        lp.table.cost[path.banned_place[entry], path.banned_customer[entry]] = path.banned_cost[entry]
    path.bans, lp.kept_cuts, lp.tight = path.bans_before[at], path.cuts_before[at], path.tight[at]
    fill(lp.extra_count[: lp.table.customers], 0)
    for row in range(lp.tight):
        lp.row_place[row], lp.row_index[row] = path.row_place[at, row], path.row_index[at, row]
        lp.row_room[row], lp.price[row] = path.row_room[at, row], path.price[at, row]
        lp.extra_place[row], lp.extra_customer[row] = path.extra_place[at, row], path.extra_customer[at, row]
        lp.key[lp.extra_customer[row]] = path.extra_key[at, row]
        lp.extra_count[lp.extra_customer[row]] += 1
    reprice(lp)
    choose_keys(lp)
    if not invert(lp):
        start_cold(lp)
    ban(lp, path, path.place[at], path.customer[at])
