"""A structure's load rows as the kernels take them, and the one under which sets of sites are listed."""

import math
from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.chords import chords
from scnd_fast.model.structure import LoadRow, Structure
from scnd_kernels.loads.table import Loads
from scnd_kernels.tolerance import FIT, MOST_UNITS
from scnd_kernels.units import common_unit


class Rows(NamedTuple):
    need: Floats  # rows × customers
    room: Floats  # rows × sites


def loads_of(structure: Structure, sites: int) -> Loads:
    """Sites past the network's own have no limits."""
    demands, parts = structure.demands, []
    rows = [LoadRow(structure.capacity_for(demands.amounts)), *structure.load_rows]
    for row in sorted(rows, key=lambda row: row.variance is not None):
        need = demands.amounts if row.need is None else row.need[None]
        if row.variance is not None:
            parts.append(_with_root(need[0], row.variance, row.bound))
            continue
        parts.append((_at_least if row.is_least else _at_most)(need, row.bound))
        if demands.assignments > 1:
            parts[-1] = (_with_expectation if row.need is None else _in_each)(parts[-1], demands.weights)
    if demands.assignments > 1:
        chance, growth = demands.weights, np.vstack([demands.growth, np.ones(len(demands.mean))])
        need, room = (np.stack(arrays, axis=1) for arrays in zip(*parts, strict=True))
    else:
        chance, growth = np.ones(1), demands.growth
        need, room = (np.concatenate(arrays)[None] for arrays in zip(*parts, strict=True))
    linear = need.shape[1] - sum(row.variance is not None for row in rows)
    rooms = np.zeros((len(room), sites, room.shape[1]))
    rooms[:, :, :linear], rooms[:, : len(structure.states)] = np.inf, room.transpose(0, 2, 1)
    return Loads(need=np.ascontiguousarray(need), room=rooms, growth=growth, chance=np.array(chance), linear=linear)


def as_one_case(loads: Loads) -> Loads:
    """Make each customer of each case a customer of its own."""
    count, (_, sites, rows) = len(loads.chance), loads.room.shape
    need = np.einsum("sli,st->slti", loads.need[:count], np.eye(count)).reshape(1, count * rows, -1)
    room = loads.room[:count].transpose(1, 0, 2).reshape(1, sites, -1)
    return Loads(
        need=need.copy(), room=room.copy(), growth=np.ones((1, need.shape[2])), chance=np.ones(1), linear=count * rows
    )


def tightest(structure: Structure, mean: Rows) -> Rows:
    """Return the capacity that sites fill soonest: that for the mean demand, or another that the rows imply."""
    choices = [mean]
    for row in structure.load_rows if structure.demands.assignments == 1 else ():  # others fail for the expectation
        if row.variance is not None:
            if (line := chords(mean.need, row.variance, row.bound)).binds.any():
                slope = float(line.slopes[line.binds].mean())
                room = np.where(line.binds, line.most(slope) * (1 + FIT), np.inf)
                choices.append(Rows(mean.need + slope * row.variance, room))
        elif row.need is not None and row.need.any() and not row.is_least:
            choices.append(Rows(row.need, row.bound))
    return min(choices, key=lambda one: np.minimum(one.room / total, 1).sum() if (total := one.need.sum()) else np.inf)


def most_open(structure: Structure) -> int:
    """Return the limit on the number of sites, or that whose least loads the customers can meet if it is lower."""
    most = structure.max_open
    for row in (row for row in structure.load_rows if row.is_least):
        total = row.needs(structure.demands).sum(axis=2).min()
        most = min(most, int(np.count_nonzero(np.sort(row.bound).cumsum() <= total * (1 + 2 * FIT))))
    return most


def _at_most(need: Floats, most: Floats) -> Rows:
    return _scaled(need, np.where(most < need.sum(axis=1, keepdims=True), most * (1 + FIT / 2), np.inf))


def _at_least(need: Floats, least: Floats) -> Rows:
    return _scaled(-need, np.broadcast_to(np.where(least > 0, -least * (1 - FIT / 2), np.inf), (len(need), len(least))))


def _scaled(need: Floats, room: Floats) -> Rows:
    """Count in whole units where there are any, so that loads are exact and rooms round down."""
    unit = common_unit(need.ravel())
    if unit and abs(need).sum() < unit * MOST_UNITS**1.5:
        need, room = np.rint(need / unit), np.floor(room / unit)
    scale = _scale(need)
    return Rows(need * scale, room * scale)


def _scale(need: Floats) -> float:
    """A power of two, which keeps every digit."""
    return math.ldexp(1.0, -math.frexp(abs(need.mean()))[1])


def _with_root(need: Floats, variance: Floats, most: Floats) -> Rows:
    scale = _scale(need + np.sqrt(variance))
    room = most * (1 + FIT / 2) * scale
    return Rows(np.array([need * scale, variance * scale * scale]), np.array([room, np.zeros(len(room))]))


def _with_expectation(rows: Rows, chance: Floats) -> Rows:
    """A case that has no limit at a site needs no more there than all its customers do."""
    most = np.minimum(rows.room, np.maximum(rows.need, 0).sum(axis=1, keepdims=True))
    return Rows(np.vstack([rows.need, chance @ rows.need]), np.vstack([rows.room, most.max(axis=0)]))


def _in_each(rows: Rows, chance: Floats) -> Rows:
    """A row that is the same in all cases says nothing of their expectation, which weighs them by their demand."""
    cases = len(chance)
    return Rows(
        rows.need.repeat(cases + 1, 0), np.vstack([rows.room.repeat(cases, 0), np.full_like(rows.room, np.inf)])
    )
