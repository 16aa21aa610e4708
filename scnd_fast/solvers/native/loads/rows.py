"""The load rows that a network's rules make, and the one of them under which sets of sites are listed."""

import math
from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.instance import Instance
from scnd_fast.model.rules.reliability import chords, safety_variance
from scnd_fast.solvers.native import uncertain
from scnd_kernels.loads.table import Loads
from scnd_kernels.tolerance import FIT, MOST_UNITS
from scnd_kernels.units import common_unit


class Rows(NamedTuple):
    need: Floats  # rows × customers
    room: Floats  # rows × sites


def loads_of(network: Instance, capacity: Floats, sites: int) -> Loads:
    """`capacity` has a row for each scenario, or a single one. Sites past the network's own have no limits."""
    scenarios = network.scenarios
    demand = network.demand[None] if scenarios is None else scenarios.demand
    own = [_at_most(demand, capacity), *([] if network.min_load is None else [_at_least(demand, network.min_load)])]
    further = [_at_most(one.demand[None], one.capacity) for one in network.resources.values()]
    if uncertain.is_reassigned(network):
        chance, growth = scenarios.probability, np.vstack([uncertain.growth(network), np.ones(network.num_customers)])
        parts = [_with_expectation(rows, chance) for rows in own] + [_in_each(rows, len(chance)) for rows in further]
        need, room = (np.stack(arrays, axis=1) for arrays in zip(*parts, strict=True))
    else:
        chance, growth = np.ones(1), np.ones((1, network.num_customers))
        parts = own + further + ([] if network.reliability is None else [_with_root(network)])
        need, room = (np.concatenate(arrays)[None] for arrays in zip(*parts, strict=True))
    linear = need.shape[1] - (network.reliability is not None)
    rooms = np.zeros((len(room), sites, room.shape[1]))
    rooms[:, :, :linear], rooms[:, : network.num_sites] = np.inf, room.transpose(0, 2, 1)
    return Loads(need=np.ascontiguousarray(need), room=rooms, growth=growth, chance=np.array(chance), linear=linear)


def as_one_case(loads: Loads) -> Loads:
    """Make each customer of each case a customer of its own."""
    count, (_, sites, rows) = len(loads.chance), loads.room.shape
    need = np.einsum("sli,st->slti", loads.need[:count], np.eye(count)).reshape(1, count * rows, -1)
    room = loads.room[:count].transpose(1, 0, 2).reshape(1, sites, -1)
    return Loads(
        need=need.copy(), room=room.copy(), growth=np.ones((1, need.shape[2])), chance=np.ones(1), linear=count * rows
    )


def tightest(network: Instance, mean: Rows) -> Rows:
    """Return the capacity that sites fill soonest: that for the expected demand, or another that the rules imply."""
    if uncertain.is_reassigned(network):  # only rows that grow with the demand hold for the expectation
        return mean
    choices = [mean, *(Rows(one.demand, one.capacity) for one in network.resources.values() if one.demand.any())]
    if network.reliability is not None:
        variance = safety_variance(network)
        line = chords(network.demand, variance, network.capacity)
        if line.binds.any():
            slope = float(line.slopes[line.binds].mean())
            room = np.where(line.binds, line.most(slope) * (1 + FIT), np.inf)
            choices.append(Rows(network.demand + slope * variance, room))
    return min(choices, key=lambda one: np.minimum(one.room / total, 1).sum() if (total := one.need.sum()) else np.inf)


def most_open(network: Instance, sites: int) -> int:
    """Lower a limit on the number of sites to that whose least loads the demand can meet."""
    if network.min_load is None:
        return sites
    total = (network.demand[None] if network.scenarios is None else network.scenarios.demand).sum(axis=1).min()
    return min(sites, int(np.count_nonzero(np.sort(network.min_load).cumsum() <= total * (1 + 2 * FIT))))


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


def _with_root(network: Instance) -> Rows:
    variance = safety_variance(network)
    scale = _scale(network.demand + np.sqrt(variance))
    room = network.capacity * (1 + FIT / 2) * scale
    return Rows(np.array([network.demand * scale, variance * scale * scale]), np.array([room, np.zeros(len(room))]))


def _with_expectation(rows: Rows, chance: Floats) -> Rows:
    """A case that has no limit at a site needs no more there than all its customers do."""
    most = np.minimum(rows.room, np.maximum(rows.need, 0).sum(axis=1, keepdims=True))
    return Rows(np.vstack([rows.need, chance @ rows.need]), np.vstack([rows.room, most.max(axis=0)]))


def _in_each(rows: Rows, cases: int) -> Rows:
    """A row that is the same in all cases says nothing of their expectation, which weighs them by their demand."""
    return Rows(
        rows.need.repeat(cases + 1, 0), np.vstack([rows.room.repeat(cases, 0), np.full_like(rows.room, np.inf)])
    )
