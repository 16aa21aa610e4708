"""The rows of a MILP on what a site holds, and the cuts that remove a design which breaks one."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.chords import ROW_FITS, chords
from scnd_fast.model.formulation import Allocation, Formulation, Linear, scale_into
from scnd_fast.model.structure import LoadRow
from scnd_kernels.tolerance import FIT

if TYPE_CHECKING:
    from scnd_fast.model.design import Design


def add_load_row(model: Formulation, row: LoadRow) -> None:
    for lanes in model.allocations if row.need is None else model.choosers:
        need = row.need_in(lanes.network)
        if row.variance is not None:
            _add_chords(model, lanes, need, row.variance, row.bound)
        else:
            (_require_loads if row.is_least else limit_loads)(model, lanes, need, row.bound)


def cut_off_loads(model: Formulation, design: "Design", rows: Iterable[LoadRow]) -> bool:
    """Cut off the design wherever it breaks one of the rows, and return whether it does."""
    (lanes,) = model.allocations
    broken = [(row, site) for row in rows for site in row.broken_at(design)]
    for row, site in broken:
        need = row.need_in(design.network)
        if row.variance is not None:
            _cut_off_root(model, design, site, row, row.variance)
        elif row.is_least:  # the site has to gain a customer, or close
            gained = ~lanes.taken(design) & (lanes.sites == site) & (need[lanes.customers] > 0)
            model.add_cut(Linear.tally(lanes.columns[gained], model.open[[site]]))
        else:
            model.add_cut(relief(model, design, site, need))
    return bool(broken)


def limit_loads(model: Formulation, lanes: Allocation, need: Floats, capacity: Floats) -> None:
    """Keep each site's sum of `need` within capacity × open."""
    quantities, strong = need[lanes.customers], model.layout.strong
    if strong:
        room = capacity[lanes.sites] * (1 + FIT)
        model.upper[lanes.columns[(quantities > room) & (model.layout.whole | (room == 0))]] = 0
    loading = (quantities > 0) & (model.upper[lanes.columns] > 0)
    for site, own in enumerate(lanes.by_site(len(capacity))):
        own = own[loading[own]]
        if quantities[own].sum() <= capacity[site]:
            continue
        columns, scale = lanes.columns[own], _row_scale(model, capacity[site])
        if strong:
            values = np.append(quantities[own], -capacity[site])
            model.add_row(np.append(columns, model.open[site]), values * scale, upper=0)
        else:
            model.add_row(columns, quantities[own] * scale, upper=capacity[site] * scale)


def relief(model: Formulation, design: "Design", site: int, need: Floats) -> Linear:
    """Count the customers that the site gives up, of those that load it in this design."""
    (lanes,) = model.allocations
    loading = lanes.taken(design) & (lanes.sites == site) & (need[lanes.customers] > 0)
    return Linear.tally(dropped=lanes.columns[loading])


def _row_scale(model: Formulation, amount: float) -> float:
    """Return the factor for a row about loads of this size. Flows that vary use up a solver's absolute tolerance."""
    return scale_into(amount, 12 if model.layout.continuous else 0, 13)


def _require_loads(model: Formulation, lanes: Allocation, need: Floats, least: Floats) -> None:
    scale = np.array([_row_scale(model, amount) for amount in least.tolist()]) * (least > 0)
    quantities = need[lanes.customers]
    if model.layout.whole:  # a customer that is enough by itself counts for no more than that
        quantities = np.minimum(quantities, least[lanes.sites])
    on, bound = (quantities > 0) & (least[lanes.sites] > 0), np.flatnonzero(least)
    loads = lanes.sites[on], lanes.columns[on], (quantities * scale[lanes.sites])[on]
    model.add_rows(len(least), loads, (bound, model.open[bound], -(least * scale)[bound]), lower=0)


def _add_chords(model: Formulation, lanes: Allocation, need: Floats, variance: Floats, capacity: Floats) -> None:
    """A site's chord lets a few designs in, which are cut off later."""
    alone = (need + np.sqrt(variance))[lanes.customers]
    model.upper[lanes.columns[alone > capacity[lanes.sites] * (1 + FIT)]] = 0
    line = chords(need, variance, capacity)
    for site in np.flatnonzero(line.binds).tolist():
        slope = line.slopes[site]
        _limit_site(model, site, need + slope * variance, line.most(slope)[site])


def _cut_off_root(model: Formulation, design: "Design", site: int, row: LoadRow, variance: Floats) -> None:
    """In any order of the customers, what each adds to the root of those before it makes a valid row.

    The customers of an overloaded site overload any other that is no larger.
    """
    (lanes,), need = model.allocations, row.need_in(design.network).copy()
    together = (design.assignment == site) & (need + variance > 0)
    order = np.lexsort([-variance, ~together])
    need[order] += np.diff(np.sqrt(variance[order].cumsum()), prepend=0)
    for other in np.flatnonzero(row.loads(design)[site] > row.bound * (1 + FIT)).tolist():
        columns = lanes.columns[together[lanes.customers] & (lanes.sites == other)]
        if len(columns) == np.count_nonzero(together):
            _limit_site(model, other, need, row.bound[other])
            model.add_cut(Linear.tally(dropped=columns))


def _limit_site(model: Formulation, site: int, need: Floats, most: float) -> None:
    (lanes,) = model.allocations
    own = (lanes.sites == site) & (model.upper[lanes.columns] > 0) & (need[lanes.customers] > 0)
    values = np.append(need[lanes.customers[own]], -most * ROW_FITS) * scale_into(most or 1.0, 0, 13)
    model.add_row(np.append(lanes.columns[own], model.open[site]), values, upper=0)
