"""The whole MILP for one goal, with nothing left for a solver's caller to check or cut off."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.io.milp.names import Names, word_for
from scnd_fast.model.checks import Floats
from scnd_fast.model.formulation import Formulation, Linear, Rows
from scnd_fast.model.goal import Goal
from scnd_fast.model.instance import Instance
from scnd_fast.model.rows import add_rows
from scnd_kernels.tolerance import LAST_DIGITS

_SAFETY_SCALE = 4096.0  # multiplies the rows of a reliability, so that a solver's absolute tolerance means little


class Statement(NamedTuple):
    """Minimise costs × columns. `remarks` are lines of ASCII."""

    title: str
    remarks: list[str]
    names: list[str]
    costs: Floats
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    rows: Rows


class _Strict(Formulation):
    """Our solvers widen a cap, and then cut off what that lets in. Here a cap is what it says."""

    @property
    def slack(self) -> float:
        return LAST_DIGITS


def state(network: Instance, goal: Goal) -> Statement:
    model = _Strict(network)
    add_rows(model)
    for row in network.structure.load_rows:
        if row.variance is not None:
            _add_safety_rows(model, row.need_in(network), row.variance, row.bound)
    objective = Linear.total(model.expression(name).times(factor) for name, factor in goal.mix.items())
    impossible = model.contradictory
    one = model.add_columns(1, integer=False)  # solvers disagree on how a file gives a constant
    model.add_row(one, 1.0, lower=1.0 + impossible, upper=1.0 + impossible)
    costs, names = model.dense(objective), Names(model)
    costs[one], names.columns[one[0]] = objective.constant, "one"
    unit = np.ones(len(costs))  # of each column, in the units of the file
    for _, _, quantities in model.inbound:
        unit[quantities.columns] = quantities.values
    rows = model.rows
    terms = " + ".join(f"{factor!r} {word_for(name)}" for name, factor in goal.mix.items())
    return Statement(
        title=word_for(network.name) or "network",
        remarks=[f"Written by scnd-fast. The objective is {terms}", *names.key],
        names=names.columns,
        costs=costs / unit,
        lower=np.minimum(model.lower, model.upper) * unit,
        upper=model.upper * unit,
        integer=model.integer,
        rows=rows._replace(values=rows.values / unit[rows.columns]),
    )


def _add_safety_rows(model: Formulation, need: Floats, variance: Floats, capacity: Floats) -> None:
    """State a reliability exactly. Its chords let in a few designs, which our solvers cut off as they come.

    In shares of a site's capacity, its load l must leave room for the root of its variance: v ≤ (1 - l)².
    The square of l is the sum of demand × lane × l, and each product lane × l is a column that is at most both.
    """
    (lanes,) = model.allocations
    for site, own in enumerate(lanes.by_site(len(capacity))):
        own = own[model.upper[lanes.columns[own]] > 0]
        if not (len(own) and 0 < capacity[site] < np.inf):
            continue
        columns, each = lanes.columns[own], np.arange(len(own))
        shares, spreads = (
            need[lanes.customers[own]] / capacity[site],
            variance[lanes.customers[own]] / capacity[site] ** 2,
        )
        load, products = model.add_columns(1, integer=False), model.add_columns(len(own), integer=False)
        model.add_row(np.append(columns, load), np.append(shares, -1.0) * _SAFETY_SCALE, lower=0, upper=0)
        for factor in (columns, load):
            model.add_rows(len(own), (each, products, _SAFETY_SCALE), (each, factor, -_SAFETY_SCALE), upper=0)
        values = np.append(spreads + 2 * shares, -shares) * _SAFETY_SCALE
        model.add_row(np.append(columns, products), values, upper=_SAFETY_SCALE)
