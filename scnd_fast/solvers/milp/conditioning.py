"""Bring the numbers of a badly scaled model closer together, and say whether they still lie far apart.

Engines work to absolute tolerances. Where one row has terms from 0.1 to 1e9, as a cap on lanes with 999999 for "no
road" has, HiGHS can call a wrong value optimal. Each step here keeps every solution that costs at most a ceiling:

1. A column is limited to what each row, and the ceiling, leave for it. A whole one that cannot reach 1 is removed.
2. A continuous column that this has made narrow is measured in a smaller unit.
3. A row that cannot bind is dropped, and a huge factor on a 0-1 column is cut to what the rest of its row can use.
4. A row whose largest term is huge or tiny is rescaled.

All factors are powers of two, which round nothing. A model that is well scaled goes to its engine as it is.
"""

from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats, Indices
from scnd_fast.model.formulation import Rows
from scnd_fast.solvers.milp.run import Model
from scnd_kernels.tolerance import FIT

_WIDE = 2.0**20
"""Terms of one row that are this many times apart lie within an engine's tolerance of 1e-6 of each other."""
_LARGEST_TERM = 2.0**24
"""Above this, the rounding of a row's terms exceeds the finest tolerance that an engine is given."""
_LARGEST_COST = 2.0**28
"""Costs come in a unit in which the optimum is expected below 2**23."""
_LEAST_UNIT = 2.0**-20
"""A smaller unit would bring a column's other entries near 1e-9, which HiGHS reads as 0."""
_NARROW = 2.0**-6
"""A continuous column keeps its bound and its unit unless its range shrinks to this share."""
_CRUMB = 2.0**-40
"""A continuous column whose range shrinks to this share is removed, since no design shows so little."""
_PASSES = 2
"""The ceiling narrows the column of a largest value, and that then narrows the lanes."""
_ROOM = 1 + 1e-6
"""A derived bound is widened by this factor, so that its row decides, and not the bound's rounding."""


class Conditioned(NamedTuple):
    """Attributes:
    units: per column, what a value of 1 in `model` is in the original.
    is_doubtful: it is still badly scaled, so one run of an engine proves nothing.
    """

    model: Model
    units: Floats
    is_doubtful: bool


def conditioned(model: Model, costs: Floats, ceiling: float) -> Conditioned:
    """Return a model with the same solutions of up to `ceiling` by `costs`. Its linear relaxation may be tighter."""
    if not _is_badly_scaled(model):
        return Conditioned(model, np.ones(len(costs)), False)
    widest = model.upper
    for _ in range(_PASSES):
        model = model._replace(upper=_narrowed(model, _reach(model, costs, ceiling)))
    upper = model.upper
    units = np.where(upper < widest, _power_above(upper).clip(_LEAST_UNIT, 1), 1.0)
    rows = _rescaled(_binding(model), upper, _LARGEST_TERM)
    rows = rows._replace(values=rows.values * units[rows.columns])
    model = Model(np.where(upper > 0, model.costs * units, 0.0), model.lower / units, upper / units, rows, model.whole)
    return Conditioned(model, units, _is_badly_scaled(model))


def with_unit_rows(model: Model) -> Model:
    return model._replace(rows=_rescaled(model.rows, model.upper, 1.0))


def _is_badly_scaled(model: Model) -> bool:
    """Whether some costs dwarf the optimum, a row has huge terms, or its terms or its factors lie far apart."""
    rows, free = model.rows, model.lower < model.upper
    factors = np.abs(rows.values) * free[rows.columns]
    terms = factors * model.upper[rows.columns]
    dwarfing = (np.abs(model.costs * model.upper)[free] > _LARGEST_COST).any()
    return bool(dwarfing or (terms > 2 * _LARGEST_TERM).any() or _is_wide(rows, terms) or _is_wide(rows, factors))


def _is_wide(rows: Rows, sizes: Floats) -> bool:
    least = _by_row(np.minimum, rows, np.where(sizes > 0, sizes, np.inf))
    return bool((_by_row(np.maximum, rows, sizes) > least * _WIDE).any())


def _reach(model: Model, costs: Floats, ceiling: float) -> Floats:
    """Return how far each column can rise above its lower bound, with all others at their most helpful bounds."""
    rows, size = model.rows, len(costs)
    owners = np.append(_owners(rows), np.full(size, len(rows.lengths)))
    columns = np.append(rows.columns, np.arange(size))
    reach = np.full(size, np.inf)
    for values, sides in (
        (np.append(rows.values, costs), np.append(rows.upper, ceiling)),
        (np.append(-rows.values, np.zeros(size)), np.append(-rows.lower, np.inf)),
    ):
        least = values * np.where(values > 0, model.lower[columns], model.upper[columns])
        room = sides - np.bincount(owners, least, len(sides)) + FIT * np.bincount(owners, np.abs(least), len(sides))
        rising = values > 0
        np.minimum.at(reach, columns[rising], room[owners[rising]].clip(min=0) / values[rising])
    return reach * _ROOM


def _narrowed(model: Model, reach: Floats) -> Floats:
    """Return each column's new upper bound."""
    upper = np.where(model.whole, np.minimum(model.upper, model.lower + np.floor(reach)), model.upper)
    narrow = ~model.whole & (model.lower == 0) & (reach < upper * _NARROW)
    upper[narrow] = np.where(reach[narrow] > upper[narrow] * _CRUMB, _power_above(reach[narrow]), 0.0)
    return upper


def _binding(model: Model) -> Rows:
    """Return the rows that can bind, without removed columns, and with no factor on a 0-1 column larger than needed."""
    rows, owners = model.rows, _owners(model.rows)
    ends = rows.values * model.lower[rows.columns], rows.values * model.upper[rows.columns]
    over = np.bincount(owners, np.maximum(*ends), len(rows.lengths)) - rows.upper
    under = rows.lower - np.bincount(owners, np.minimum(*ends), len(rows.lengths))
    # A 0-1 column that relieves a row with one side need not relieve it of more than it can be exceeded by.
    is_switch = (model.whole & (model.lower == 0) & (model.upper == 1))[rows.columns]
    most = np.where(np.isinf(rows.upper) & (under > 0), 2 * under, np.inf)[owners]
    least = np.where(np.isinf(rows.lower) & (over > 0), -2 * over, -np.inf)[owners]
    values = np.where(is_switch, rows.values.clip(least, most), rows.values)

    live = (model.upper[rows.columns] > 0) & (values != 0)
    is_empty = np.bincount(owners, live, len(rows.lengths)) == 0
    binds = (over > 0) | (under > 0)
    kept = binds[owners] & (live | is_empty[owners])  # an engine takes no empty row, and must see that it is unmet
    if not kept.any():
        return rows
    lengths = np.bincount(owners[kept], minlength=len(binds))
    return Rows(lengths[binds], rows.columns[kept], values[kept], rows.lower[binds], rows.upper[binds])


def _rescaled(rows: Rows, upper: Floats, most: float) -> Rows:
    """Bring each row's largest term to between a half and `most`."""
    largest = _power_above(_by_row(np.maximum, rows, np.abs(rows.values) * upper[rows.columns]))
    factors = largest.clip(1, most) / largest
    values = rows.values * factors[_owners(rows)]
    return rows._replace(values=values, lower=rows.lower * factors, upper=rows.upper * factors)


def _power_above(values: Floats) -> Floats:
    """Return the next power of two above each value, and 1 for 0."""
    return np.ldexp(1.0, np.frexp(values)[1])


def _owners(rows: Rows) -> Indices:
    return np.repeat(np.arange(len(rows.lengths)), rows.lengths)


def _by_row(operation: np.ufunc, rows: Rows, entries: Floats) -> Floats:
    return operation.reduceat(entries, rows.starts[:-1])
