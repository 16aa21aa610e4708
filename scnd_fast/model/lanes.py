"""A value for every lane of a large network, held without a matrix: the listed lanes, and a rule for the rest."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnd_fast.errors import InputError
from scnd_fast.model import checks, geometry
from scnd_fast.model.checks import Axes, Floats, Indices, frozen

MAX_LANES = 250_000_000
"""The most customers × sites that a network may have."""
MAX_MATRIX = 50_000_000
"""The most for a method that works on whole matrices."""
MATRIX_UP_TO = 2_000_000
"""Customers × sites. Up to here a matrix is small, and quicker to read."""
_BLOCK = 500_000


@dataclass(frozen=True, eq=False)
class Positions:
    """The ends of the lanes, as `Instance` takes them."""

    customer_xy: Floats
    site_xy: Floats
    geographic: bool
    circuity: float

    def distances(self, customers: Any, sites: Any) -> Floats:
        ends = self.customer_xy[customers], self.site_xy[sites]
        return geometry.between(*ends, geographic=self.geographic, circuity=self.circuity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Positions) and all(map(np.array_equal, vars(self).values(), vars(other).values()))


@dataclass(frozen=True, eq=False)
class LaneTable:
    """It is indexed as a customers × sites array is, and builds only what is asked for.

    Attributes:
        keys: customer × the number of sites + site, rising, for each listed lane.
        rest: the value of every other lane, or the positions that give it; `None` masks those lanes.
    """

    shape: tuple[int, int]
    keys: Indices
    values: Floats
    rest: float | Positions | None

    @classmethod
    def measured(cls, positions: Positions) -> "LaneTable":
        return cls((len(positions.customer_xy), len(positions.site_xy)), np.empty(0, np.int64), np.empty(0), positions)

    @classmethod
    def listed(
        cls, shape: tuple[int, int], at: tuple[Indices, Indices], values: Floats, rest: float | Positions | None
    ) -> "LaneTable":
        """From distinct lanes in any order. A lane whose value is NaN, or that of the rest, is left out."""
        implied = rest.distances(*at) if isinstance(rest, Positions) else rest
        own = ~np.isnan(values) & (values != implied)
        keys = at[0][own].astype(np.int64) * shape[1] + at[1][own]
        order = np.argsort(keys)
        return cls(shape, frozen(keys[order]), frozen(values[own][order] + 0.0), rest)

    @property
    def at(self) -> tuple[Indices, Indices]:
        """The customers and sites of the listed lanes."""
        return np.divmod(self.keys, self.shape[1])

    @cached_property
    def nearest_sites(self) -> Indices | None:
        """For each customer, up to rounding; `None` unless the positions give every lane."""
        if not isinstance(ends := self.rest, Positions) or len(self.keys):
            return None
        customers, sites = (geometry.in_space(xy, ends.geographic) for xy in (ends.customer_xy, ends.site_xy))
        customers, sites = customers - sites[0], sites - sites[0]
        rows = np.column_stack([customers, np.ones(len(customers))])
        columns = np.vstack([-2 * sites.T, (sites**2).sum(axis=1)])
        return np.concatenate([(rows[block] @ columns).argmin(axis=1) for block in row_blocks(self.shape)])

    def __getitem__(self, index: Any) -> Any:
        rows, columns = index if isinstance(index, tuple) else (index, slice(None))
        if isinstance(rows, slice) and isinstance(columns, slice) and rows == columns == slice(None):
            return self.matrix()
        customers, sites = (_indices(part, size) for part, size in zip((rows, columns), self.shape, strict=True))
        if isinstance(rows, slice) or isinstance(columns, slice):
            customers = customers.reshape(customers.shape + (1,) * sites.ndim)
        shape = np.broadcast_shapes(customers.shape, sites.shape)
        if isinstance(self.rest, Positions):
            values = np.asarray(self.rest.distances(customers, sites))
        else:
            values = np.full(shape, self.rest or 0.0)
        listed = np.zeros(shape, np.bool_)
        if len(self.keys):
            keys = customers * self.shape[1] + sites
            places = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
            listed = self.keys[places] == keys
            values = np.where(listed, self.values[places], values)
        return (np.ma.MaskedArray(values, ~listed) if self.rest is None else values)[()]

    def __array__(self, dtype: Any = None, copy: Any = None) -> NDArray[Any]:
        return np.asarray(np.ma.filled(self.matrix(), np.nan), dtype)

    def matrix(self) -> Floats:
        """Return a new read-only array, masked where lanes have no value."""
        values = frozen(self.mapped(lambda part: part, np.float64))
        if self.rest is not None or len(self.keys) == values.size:
            return values
        return np.ma.MaskedArray(values, frozen(~has_value(self)), copy=False)

    def mapped(self, function: Callable[[Any], Any], dtype: Any) -> NDArray[Any]:
        """Return the matrix of an elementwise function of the values. Masked lanes count as 0."""
        result = np.empty(self.shape, dtype)
        if isinstance(self.rest, Positions):
            for rows in row_blocks(self.shape):
                result[rows] = function(self.rest.distances((rows, None), slice(None)))
        else:
            result[:] = function(np.float64(self.rest or 0.0))
        result.ravel()[self.keys] = function(self.values)
        return result

    def checked(self, name: str, axes: Axes, *, may_be_infinite: NDArray[np.bool_] | None = None) -> "LaneTable":
        """Raise unless it fits the axes and holds only amounts. `may_be_infinite` is customers × sites."""
        checks.require_shape(name, self, axes)  # type: ignore[arg-type]
        wrong = ~((self.values >= 0) & (self.values <= checks.LARGEST))
        if may_be_infinite is not None:
            wrong &= ~(np.isposinf(self.values) & may_be_infinite[self.at])
        faults = self.keys[wrong]
        if self.rest == np.inf and not len(faults):
            faults = np.flatnonzero(~(has_value(self) | (False if may_be_infinite is None else may_be_infinite)))
        if len(faults):
            lane = divmod(int(faults[0]), self.shape[1])
            checks.amount(f"{name} of {checks.place(axes, lane)}", float(self[lane]))
        return self


def held(table: LaneTable) -> Any:
    """Return what a network keeps of a table: its matrix, if that is small."""
    return table if table.shape[0] * table.shape[1] > MATRIX_UP_TO else table.matrix()


def has_value(values: Any) -> NDArray[np.bool_]:
    """Customers × sites: the lanes that a table lists, or that a matrix does not mask."""
    if not isinstance(values, LaneTable):
        return ~np.ma.getmaskarray(values)
    listed = np.zeros(values.shape, np.bool_)
    listed.ravel()[values.keys] = True
    return listed


def satisfying(values: Any, test: Callable[[Any], Any]) -> NDArray[np.bool_]:
    """Customers × sites: an elementwise test of a table or a matrix."""
    return values.mapped(test, np.bool_) if isinstance(values, LaneTable) else test(values)


def same_values(left: Any, right: Any) -> bool:
    """Whether two tables or matrices, of either kind, hold the same."""
    if left.shape != right.shape:
        return False
    if isinstance(left, LaneTable) and isinstance(right, LaneTable) and left.rest == right.rest:
        return np.array_equal(left.keys, right.keys) and np.array_equal(left.values, right.values)
    return all(
        np.array_equal(np.ma.filled(left[rows], -1), np.ma.filled(right[rows], -1)) for rows in row_blocks(left.shape)
    )


def row_blocks(shape: tuple[int, ...]) -> Iterator[slice]:
    """Cut the customers into runs whose lanes fit in a few megabytes."""
    step = max(_BLOCK // shape[1], 1)
    return (slice(start, min(start + step, shape[0])) for start in range(0, shape[0], step))


def _indices(part: Any, size: int) -> Indices:
    return np.asarray(np.arange(size)[part])


def require_size(customers: int, sites: int) -> None:
    """Refuse an empty or oversized network. Call it before allocating anything for each lane."""
    if customers < 1 or sites < 1:
        raise InputError(f"a network needs a customer and a site; this one has {customers} and {sites}")
    if customers * sites > MAX_LANES:
        raise InputError(f"{customers:,} customers × {sites:,} sites is past the limit of {MAX_LANES:,} lanes")


def require_matrix(customers: int, sites: int, user: str) -> None:
    if customers * sites > MAX_MATRIX:
        raise InputError(
            f"{customers:,} customers × {sites:,} sites is past the limit of {MAX_MATRIX:,} lanes for {user}"
        )
