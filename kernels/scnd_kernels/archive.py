"""The designs found so far."""

import numpy as np

from scnd_kernels.arrays import copy, fill
from scnd_kernels.compiler import Struct, brief_kernel, helper, inline
from scnd_kernels.conditions import conditions_hold
from scnd_kernels.dominance import any_at_most, mark_at_least, move_column, read_column
from scnd_kernels.network import FREE, OPEN, Net, fixed_terms, pays_to_open
from scnd_kernels.tolerance import PRUNE
from scnd_kernels.types import Flags, Floats, Floats2, Indices, Indices2, Ints, Singles2, States, States2


class Designs(Struct):
    points: Floats2  # (K, room)
    members: States2  # (room, n)
    assignments: Indices2  # (room, cases × m)
    flows: Floats2  # (room, any), what an assignment does not say of flows that vary
    prices: Singles2  # (room, n), as in `Sets`: where the prices of neighbouring sets start
    serials: Ints  # (room,), in an archive: how many designs it had admitted with this one
    marks: Flags  # (room or n,), scratch
    point: Floats  # (K,), scratch
    size: int
    admitted: int


def new_designs(room: int, net: Net, cases: int = 1, flows: int = 0) -> Designs:
    rows, sites = net.fixed.shape
    return Designs(
        points=np.empty((rows, room)),
        members=np.empty((room, sites), np.int8),
        assignments=np.empty((room, cases * len(net.demand)), np.int32),
        flows=np.empty((room, flows)),
        prices=np.empty((room, sites), np.float32),
        serials=np.empty(room, np.int64),
        marks=np.empty(max(room, sites), np.bool_),
        point=np.empty(rows),
        size=0,
        admitted=0,
    )


@brief_kernel
def record(net: Net, finds: Designs, states: States, assignment: Indices, prices: Floats) -> None:
    """Append an assignment to the sites that are OPEN in `states`, less the idle ones that may close."""
    at = finds.size
    copy(assignment, finds.assignments[at])
    for site in range(len(states)):
        finds.members[at, site] = OPEN if states[site] == OPEN else FREE
        finds.prices[at, site] = prices[site] * net.total_demand
    close_idle_sites(net, finds.members[at], assignment, finds.marks[: len(states)])
    fixed_terms(net, finds.members[at], finds.point)
    for layer in range(len(net.lanes)):
        total = 0.0
        for customer, site in enumerate(assignment):
            total += net.lanes[layer, site, customer]
        for row in range(len(net.rate)):
            if net.layer[row] == layer:
                finds.points[row, at] = finds.point[row] + net.rate[row] * total
    finds.size += 1


@helper
def close_idle_sites(net: Net, members: States, assignment: Indices, busy: Flags) -> None:
    fill(busy, False)
    for site in assignment:
        busy[site] = True
    count = 0
    for state in members:
        count += int(state == OPEN)
    for site in range(len(members) - 1, -1, -1):
        if members[site] == OPEN and not busy[site] and net.states[site] != OPEN and count > net.min_open:
            members[site] = FREE
            if not pays_to_open(net, site) and conditions_hold(net, members):
                count -= 1
            else:
                members[site] = OPEN


@brief_kernel
def merge(archive: Designs, finds: Designs, caps: Floats, objectives: int) -> None:
    """Admit each find that is under the caps and not dominated in the first `objectives` rows; empty the finds.

    A design leaves only for one that is no worse at all, so what is covered stays covered. The archive must have room.
    """
    point = archive.point[:objectives]
    for find in range(finds.size):
        wanted = True
        for row in range(len(caps)):
            wanted &= finds.points[row, find] < caps[row]
        read_column(finds.points, find, point)
        # A hair under PRUNE, so that rounding never rejects a point that no shadow covers.
        if not wanted or any_at_most(archive.points, archive.size, point, 1 + 0.99 * PRUNE, archive.marks):
            continue
        if mark_at_least(archive.points, archive.size, point, archive.marks):
            for held in range(archive.size - 1, -1, -1):
                if archive.marks[held]:
                    archive.size -= 1
                    _move(archive, archive.size, archive, held)
        _move(finds, find, archive, archive.size)
        archive.admitted += 1
        archive.serials[archive.size] = archive.admitted
        archive.size += 1
    finds.size = 0


@brief_kernel
def holds_set(designs: Designs, members: States) -> bool:
    for at in range(designs.size - 1, -1, -1):
        same = True
        for site in range(len(members)):
            same &= designs.members[at, site] == members[site]
        if same:
            return True
    return False


@brief_kernel
def copy_designs(source: Designs, target: Designs) -> None:
    for at in range(source.size):
        _move(source, at, target, at)
    target.size, target.admitted = source.size, source.admitted


@inline
def _move(source: Designs, at: int, target: Designs, to: int) -> None:
    move_column(source.points, at, target.points, to)
    copy(source.members[at], target.members[to])
    copy(source.assignments[at], target.assignments[to])
    copy(source.flows[at], target.flows[to])
    copy(source.prices[at], target.prices[to])
    target.serials[to] = source.serials[at]
