"""A structure's load rows as the kernels take them, and the one under which sets of sites are listed."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.chords import chords
from scnd_fast.model.structure import LoadRow, Structure
from scnd_fast.solvers.decomposition.layers import Layers
from scnd_kernels.loads.table import Loads
from scnd_kernels.tolerance import EQUAL, FIT, MOST_UNITS
from scnd_kernels.units import common_unit


class Rows(NamedTuple):
    need: Floats  # rows × customers
    room: Floats  # rows × sites


def loads_of(structure: Structure, layers: Layers, is_relaxed: bool) -> Loads:
    """The caller fills in the plants' lanes and the exact caps. Sites past the network's own have no limits."""
    demands, (depth, sites, _), parts = structure.demands, layers.lanes.shape, []
    rows = [LoadRow(structure.capacity_for(demands.amounts)), *structure.load_rows]
    for row in sorted(rows, key=lambda row: row.variance is not None):
        need = demands.amounts if row.need is None else row.need[None]
        if row.variance is not None:
            parts.append(_with_root(need[0], row.variance, row.bound))
            continue
        parts.append((_at_least if row.is_least else _at_most)(need, row.bound, structure.whole))
        if demands.assignments > 1:
            parts[-1] = (_with_expectation if row.need is None else _in_each)(parts[-1], demands.weights)
    if demands.assignments > 1:
        chance, growth = demands.weights, np.vstack([demands.growth, np.ones(len(demands.mean))])
        need, room = (np.stack(arrays, axis=1) for arrays in zip(*parts, strict=True))
        whole = np.vstack([structure.whole | (demands.amounts == 0), np.zeros(len(demands.mean), np.bool_)])
        totals = demands.amounts.sum(axis=1)
        stretch = np.append(totals.max() / np.where(totals > 0, totals, totals.max() or 1.0), 1.0).clip(min=1)
    else:
        chance, growth, stretch = np.ones(1), demands.growth, np.ones(1)
        need, room = (np.concatenate(arrays)[None] for arrays in zip(*parts, strict=True))
        whole = (structure.whole | (demands.amounts.max(axis=0) == 0))[None]
    balances = plants = 0
    if structure.plants is not None:
        balance, plant_growth = _balances(structure)
        (_, balances, _), plants = balance.shape, plant_growth.shape[1]
        need = np.hstack([balance, np.pad(need, ((0, 0), (0, 0), (0, plants)))])
        room, whole = np.pad(room, ((0, 0), (balances, 0), (0, 0))), np.pad(whole, ((0, 0), (0, plants)))
        growth = np.hstack([growth, plant_growth])
    linear = need.shape[1] - sum(row.variance is not None for row in rows)
    rooms = np.zeros((len(room), sites, room.shape[1]))
    rooms[:, :, :linear], rooms[:, : len(structure.states)] = np.inf, room.transpose(0, 2, 1)
    return Loads(
        need=np.ascontiguousarray(need),
        room=rooms,
        growth=growth,
        stretch=np.where(layers.stretched, stretch[:, None], 1.0),
        whole=whole,
        supplies=np.empty((depth, sites, plants)),
        chance=np.array(chance),
        exact_caps=np.full(len(layers.rate), np.inf),
        balances=balances,
        linear=linear,
        is_relaxed=is_relaxed,
    )


def usable_supply(structure: Structure) -> Floats:
    assert structure.plants is not None
    return np.minimum(structure.plants.supply, 2 * structure.demands.amounts.sum(axis=1).max())


def _balances(structure: Structure) -> tuple[Floats, Floats]:
    """Return the needs in the balance rows, as cases × rows × customers, and cases × plants of growth.

    Under an assignment that is held, each demand has its own row and its own copy of the plants.
    """
    (amounts, weights, mean, _), supply = structure.demands, usable_supply(structure)
    if structure.demands.assignments > 1:
        amounts, growth = np.vstack([amounts, mean]), np.outer([*weights, 1.0], np.ones(len(supply)))
        need = np.hstack([amounts, np.tile(-supply, (len(amounts), 1))])[:, None]
    else:
        growth = np.repeat(weights, len(supply))[None]
        need = np.hstack([amounts, np.kron(np.eye(len(amounts)), -supply)])[None]
    return need * _scale(mean), growth


def as_one_case(loads: Loads) -> Loads:
    """Make each customer of each case a customer of its own. There must be no plants."""
    count, (_, sites, rows) = len(loads.chance), loads.room.shape
    need = np.einsum("sli,st->slti", loads.need[:count], np.eye(count)).reshape(1, count * rows, -1).copy()
    room, ones = loads.room[:count].transpose(1, 0, 2).reshape(1, sites, -1).copy(), np.ones((1, need.shape[2]))
    one = {"growth": ones, "stretch": loads.stretch[-1:], "whole": ones > 0, "chance": np.ones(1)}
    return loads.replace(need=need, room=room, linear=count * rows, **one)


def tightest(structure: Structure, mean: Rows) -> Rows:
    """Return the capacity that sites fill soonest: that for the mean demand, or another that the rows imply."""
    choices, (amounts, _, _, held) = [mean], structure.demands
    if held:
        choices.append(Rows(amounts[peak := amounts.sum(axis=1).argmax()], structure.capacity_for(amounts[peak])))
    for row in structure.load_rows if structure.demands.assignments == 1 else ():  # others fail for the expectation
        if row.variance is not None:
            if (line := chords(mean.need, row.variance, row.bound)).binds.any():
                slope = float(line.slopes[line.binds].mean())
                room = np.where(line.binds, line.most(slope) * (1 + FIT), np.inf)
                choices.append(Rows(mean.need + slope * row.variance, room))
        elif row.need is not None and row.need.any() and not row.is_least:
            choices.append(Rows(row.need, row.bound))
    return min(choices, key=lambda one: np.minimum(one.room / total, 1).sum() if (total := one.need.sum()) else np.inf)


def least_loads(structure: Structure) -> Floats:
    """Per site, the least demand that it serves if it is open."""
    bounds = [row.bound for row in structure.load_rows if row.is_least and row.need is None]
    return np.max([np.zeros(len(structure.states)), *bounds], axis=0)


def out_of_reach(structure: Structure, usable: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Per site, whether all the customers that it may serve fall short of a least load."""
    short = np.zeros(len(structure.states), np.bool_)
    for row in (row for row in structure.load_rows if row.is_least):
        short |= (row.needs(structure.demands) @ usable).min(axis=(0, 1)) < row.bound * (1 - 2 * EQUAL)
    return short


def most_open(structure: Structure) -> int:
    """Return the limit on the number of sites, or that whose least loads the customers can meet if it is lower."""
    most = structure.max_open
    for row in (row for row in structure.load_rows if row.is_least):
        total = row.needs(structure.demands).sum(axis=2).min()
        most = min(most, int(np.count_nonzero(np.sort(row.bound).cumsum() <= total * (1 + 2 * FIT))))
    return most


def _at_most(need: Floats, most: Floats, whole: bool) -> Rows:
    return _scaled(need, np.where(most < need.sum(axis=1, keepdims=True), most, np.inf), whole)


def _at_least(need: Floats, least: Floats, whole: bool) -> Rows:
    return _scaled(-need, np.broadcast_to(np.where(least > 0, -least, np.inf), (len(need), len(least))), whole)


def _scaled(need: Floats, room: Floats, whole: bool) -> Rows:
    """Count whole customers in whole units where there are any, so that loads are exact and rooms round down."""
    if whole:
        unit, room = common_unit(need.ravel()), room + abs(room) * FIT / 2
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
