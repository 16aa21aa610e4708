"""From an LP's solution to one that meets every row: round it, mend it, let the plants follow, and check it.

A *solution* is a vector. It holds each customer's main site, and then a triple for each further lane of a divisible
one: the customer, the site and the share. Triples that are not in use have the share 0.
"""

import numpy as np

from scnd_kernels.arrays import copy, fill
from scnd_kernels.compiler import Struct, helper, inline
from scnd_kernels.loads.basis import EVERYWHERE, Lp, find_shares, invert, most_tight, new_lp, start_cold, swap_with_key
from scnd_kernels.loads.repair import Repair, new_repair
from scnd_kernels.loads.simplex import Ending, Simplex, solve
from scnd_kernels.loads.table import PINNED, Loads, Table, narrow
from scnd_kernels.meter import Meter, spend
from scnd_kernels.network import Net
from scnd_kernels.tolerance import EQUAL, PRUNE
from scnd_kernels.types import Floats, Floats2, Indices

NEGLIGIBLE = 1e-10  # a smaller share comes from tolerances, and is dropped if the rows allow
GIVE = EQUAL / 5  # the share by which a divisible customer's need may count less


class Trial(Struct):
    """The solution at hand, by places."""

    repair: Repair
    plants: Lp  # of what is left once the whole customers are pinned
    chosen: Indices  # (c,)
    parts: Floats2  # (t, 3)
    count: int  # of those
    loads: Floats2  # (p, L)
    totals: Floats  # (sides,)
    cost: float  # inf if it breaks a row or a side
    place: int  # that breaks a row, or EVERYWHERE
    overloaded: bool  # that place has too much


def most_parts(net: Net, loads: Loads) -> int:
    return 0 if loads.whole[: len(loads.chance)].all() else most_tight(net, loads)


def new_trial(net: Net, loads: Loads, root: Lp) -> Trial:
    lp = new_lp(net, loads, 0) if loads.balances else root
    return Trial(
        repair=new_repair(lp),
        plants=lp,
        chosen=np.empty(len(lp.key), np.int32),
        parts=np.zeros((most_parts(net, loads), 3)),
        count=0,
        loads=np.empty(lp.excess.shape),
        totals=np.empty(len(lp.side_excess)),
        cost=np.inf,
        place=EVERYWHERE,
        overloaded=False,
    )


@helper
def round_to_main_lanes(lp: Lp, chosen: Indices) -> None:
    """Give each customer of the LP its main lane, or its first if that one is banned."""
    table = lp.table
    for extra in range(lp.tight):
        if lp.share[extra] > lp.key_share[lp.extra_customer[extra]]:
            swap_with_key(lp, extra)
    for customer in range(table.customers):
        main = lp.key[customer]
        for place in range(table.places):
            if table.cost[main, customer] < np.inf:
                break
            main = place
        chosen[table.customer[customer]] = main


@helper
def complete(root: Lp, lp: Lp, simplex: Simplex, trial: Trial, most: float, meter: Meter) -> None:
    """Once the whole customers are chosen: add the divisible ones, as in the LP or at their best, and judge it all."""
    table, trial.count = root.table, 0
    spend(meter, table.customers * (10 + 2 * table.room.shape[1] + 2 * len(table.left)))
    if table.splits:
        _add_parts(table, lp, trial)
    elif table.balances:
        plants = trial.plants
        narrow(table, root.priced, root.paid, PINNED, plants.table, trial.chosen)
        for side, left in enumerate(table.left):
            plants.table.left[side] += (table.reach[side] - left) / 2 if table.reach[side] > left * (1 + 1e-7) else 0.0
        start_cold(plants)
        if solve(plants, simplex, most, 0, meter) != Ending.SOLVED:
            start_cold(plants)
        round_to_main_lanes(plants, trial.chosen)
        _add_parts(table, plants, trial)
    else:
        _judge(table, trial)


@inline
def _add_parts(table: Table, lp: Lp, trial: Trial) -> None:
    """A second try keeps the negligible shares, and works them out afresh."""
    for least in (NEGLIGIBLE, 0.0):
        trial.count = 0
        for extra in range(lp.tight):
            customer, place = lp.extra_customer[extra], lp.extra_place[extra]
            if not lp.table.whole[customer] and lp.share[extra] > least and lp.table.cost[place, customer] < np.inf:
                part, trial.count = trial.parts[trial.count], trial.count + 1
                part[0], part[1], part[2] = lp.table.customer[customer], place, lp.share[extra]
        _judge(table, trial)
        if trial.cost <= lp.value * (1 + PRUNE / 2) or not least or not invert(lp):
            return
        find_shares(lp)


@helper
def _judge(table: Table, trial: Trial) -> None:
    loads, rows, trial.cost, trial.place = trial.loads, trial.loads.shape[1], 0.0, EVERYWHERE
    fill(loads.reshape(-1), 0.0)
    fill(trial.totals, 0.0)
    for customer, place in enumerate(trial.chosen):
        share = 1.0
        for part in range(0 if table.whole[customer] else trial.count):
            if trial.parts[part, 0] == customer:
                _add_leg(table, trial, customer, int(trial.parts[part, 1]), trial.parts[part, 2])
                share -= trial.parts[part, 2]
        _add_leg(table, trial, customer, place, share)
        trial.cost = trial.cost if share > 0 else np.inf
    for side, total in enumerate(trial.totals):
        trial.cost = trial.cost if total < table.reach[side] else np.inf
    for place in range(table.places):
        if rows > table.linear:
            loads[place, rows - 2] += np.sqrt(loads[place, rows - 1])
        for row in range(table.linear):
            if loads[place, row] > table.room[place, row]:
                trial.cost, trial.place, trial.overloaded = np.inf, place, table.room[place, row] >= 0


@inline
def _add_leg(table: Table, trial: Trial, customer: int, place: int, share: float) -> None:
    loads, give = trial.loads[place], 0.0 if table.whole[customer] else GIVE
    trial.cost += share * table.cost[place, customer]
    for row, need in enumerate(table.need_of[customer]):
        loads[row] += share * (need - give * abs(need))
    for side in range(len(trial.totals)):
        trial.totals[side] += share * table.values[side, place, customer]


@inline
def write_solution(table: Table, trial: Trial, solution: Floats) -> None:
    for customer, place in enumerate(trial.chosen):
        solution[customer] = table.site[place]
    triples = solution[table.customers :]
    fill(triples, 0.0)
    for part in range(trial.count):
        copy(trial.parts[part], triples[3 * part :])
        triples[3 * part + 1] = table.site[int(trial.parts[part, 1])]
