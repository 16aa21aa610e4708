"""The network to design: customers, sites, lanes, rates and rules."""

import inspect
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scnd_fast.errors import InputError
from scnd_fast.model import checks, geometry
from scnd_fast.model.checks import Axes, Floats, frozen
from scnd_kernels.tolerance import FIT

OBJECTIVES = ("cost", "emissions", "dissatisfaction")
STATUSES = ("candidate", "open", "closed")
MAX_LANES = 50_000_000
"""The most customers × sites that a network may have."""


class Instance:
    """An immutable, validated network. Every argument can be read back as an attribute of the same name.

    Args:
        distance: customers × sites. May be left out when positions are given; `inf` only on a banned lane.
        demand: per customer. Here and for every per-site list, one number stands for all.
        capacity: per site; `None` or `inf` is unlimited.
        fixed_cost, fixed_emissions: per site, paid when it is open.
        max_open, min_open: the most (`None`: any number) and the fewest open sites.
        cost_rate, emission_rate: per unit of demand and of distance. Needed unless every lane has its own value.
        lane_cost, lane_emissions: customers × sites, for the customer's whole demand, in place of the rate.
            In a `numpy.ma` masked array, the masked lanes keep the rate.
        handling_cost, handling_emissions: per site, per unit of demand served there.
        status: per site, "candidate", "open" (always) or "closed" (never).
        allowed: customers × sites; `False` bans a lane.
        max_distance: the longest lane that may be used.
        limits: caps on objectives, such as `{"emissions": 900}`.
        customer_xy, site_xy: positions. When `geographic`, x is longitude and y is latitude, in degrees.
        circuity: the factor on distances that come from positions.
    """

    def __init__(
        self,
        *,
        distance: ArrayLike | None = None,
        demand: ArrayLike,
        capacity: ArrayLike | None = None,
        fixed_cost: ArrayLike | None = None,
        fixed_emissions: ArrayLike | None = None,
        max_open: int | None = None,
        cost_rate: float | None = None,
        emission_rate: float | None = None,
        lane_cost: ArrayLike | None = None,
        lane_emissions: ArrayLike | None = None,
        handling_cost: ArrayLike | None = None,
        handling_emissions: ArrayLike | None = None,
        status: Sequence[str] | None = None,
        min_open: int | None = 0,
        allowed: ArrayLike | None = None,
        max_distance: float | None = None,
        limits: Mapping[str, float] | None = None,
        name: str = "",
        customer_ids: Iterable[Any] | None = None,
        site_ids: Iterable[Any] | None = None,
        customer_xy: ArrayLike | None = None,
        site_xy: ArrayLike | None = None,
        geographic: bool = False,
        circuity: float = 1.0,
    ) -> None:
        self.name = str(name)
        self.geographic = bool(geographic) and customer_xy is not None
        self.circuity = checks.amount("circuity", circuity)
        if self.circuity == 0:
            raise InputError("circuity is 0; it must be positive")
        if (customer_xy is None) != (site_xy is None):
            raise InputError("positions are needed for both customers and sites, or for neither")
        locate = partial(geometry.positions, geographic=self.geographic)
        self.customer_xy = None if customer_xy is None else locate("customer", customer_xy)
        self.site_xy = None if site_xy is None else locate("site", site_xy)

        matrix = self._distance_matrix(distance)
        self.customer_ids = checks.ids("customer", customer_ids, matrix.shape[0], "C")
        self.site_ids = checks.ids("site", site_ids, matrix.shape[1], "DC")
        customers, sites = [("customer", self.customer_ids)], [("site", self.site_ids)]
        lanes = customers + sites

        def per_site(field: str, value: ArrayLike | None) -> Floats:
            return checks.amounts(field, 0 if value is None else value, sites)

        self.allowed = _allowed(allowed, lanes)
        self.distance = checks.amounts("distance", matrix, lanes, may_be_infinite=~self.allowed)
        self.demand = checks.amounts("demand", demand, customers)
        self.capacity = checks.amounts("capacity", _unlimited(capacity), sites, may_be_infinite=True)
        self.fixed_cost = per_site("fixed_cost", fixed_cost)
        self.fixed_emissions = per_site("fixed_emissions", fixed_emissions)
        self.handling_cost = per_site("handling_cost", handling_cost)
        self.handling_emissions = per_site("handling_emissions", handling_emissions)
        self.lane_cost = _overrides("lane_cost", lane_cost, lanes)
        self.lane_emissions = _overrides("lane_emissions", lane_emissions, lanes)
        self.cost_rate = self._rate("cost_rate", cost_rate, self.lane_cost)
        self.emission_rate = self._rate("emission_rate", emission_rate, self.lane_emissions)

        self.max_open = None if max_open is None else checks.count("max_open", max_open)
        self.min_open = 0 if min_open is None else checks.count("min_open", min_open, least=0)
        reach = checks.amount("max_distance", _unlimited(max_distance), may_be_infinite=True)
        self.max_distance = None if reach == math.inf else reach
        self.status = _statuses(status, self.site_ids)
        self.limits = _limits(limits)
        self._sealed = True

    @classmethod
    def from_coordinates(cls, customer_xy: ArrayLike, site_xy: ArrayLike, **fields: Any) -> "Instance":
        """Build a network with straight-line distances between (x, y) rows."""
        return cls(customer_xy=customer_xy, site_xy=site_xy, **fields)

    @classmethod
    def from_lat_lon(cls, customer_lat_lon: ArrayLike, site_lat_lon: ArrayLike, **fields: Any) -> "Instance":
        """Build a network with great-circle distances, in km, between (latitude, longitude) rows."""
        customer_xy = np.atleast_1d(checks.floats("customer_lat_lon", customer_lat_lon))[..., ::-1]
        site_xy = np.atleast_1d(checks.floats("site_lat_lon", site_lat_lon))[..., ::-1]
        return cls(customer_xy=customer_xy, site_xy=site_xy, geographic=True, **fields)

    def replace(self, **changes: Any) -> "Instance":
        """Return a copy with some arguments changed. Distances that came from positions follow them."""
        for field in changes:
            checks.choice("the field to replace", field, FIELDS)
        fields = self._fields() | changes
        before = None if _GEOMETRY.isdisjoint(changes) or "distance" in changes else self.distance_from_positions()
        if before is not None and fields["customer_xy"] is not None:
            fields["distance"] = None
            moved = Instance(**fields)
            if moved.distance.shape != before.shape:
                return moved
            fields["distance"] = np.where(self.distance == before, moved.distance, self.distance)
        return Instance(**fields)

    @property
    def num_customers(self) -> int:
        return len(self.customer_ids)

    @property
    def num_sites(self) -> int:
        return len(self.site_ids)

    @property
    def most_open(self) -> int:
        """`max_open` as a number, at most the number of sites."""
        return min(self.max_open or self.num_sites, self.num_sites)

    def distance_from_positions(self) -> Floats | None:
        """Return the distances that the positions give, whatever `distance` holds; `None` without positions."""
        if self.customer_xy is None or self.site_xy is None:
            return None
        require_size(len(self.customer_xy), len(self.site_xy))
        return geometry.distances(self.customer_xy, self.site_xy, geographic=self.geographic, circuity=self.circuity)

    @cached_property
    def usable(self) -> NDArray[np.bool_]:
        """Customers × sites: the lane is allowed, within `max_distance`, and its site is not closed."""
        usable = self.allowed & np.array([status != "closed" for status in self.status])
        if self.max_distance is not None:
            usable &= self.distance <= self.max_distance * (1 + FIT)
        return frozen(usable)

    @cached_property
    def unrestricted(self) -> bool:
        """Every site is a candidate, and every lane is usable."""
        return self.status.count("candidate") == self.num_sites and bool(self.usable.all())

    @cached_property
    def site_terms(self) -> Floats:
        """Objectives × sites: what opening a site adds to each objective."""
        return frozen(np.array([self.fixed_cost, self.fixed_emissions, np.zeros(self.num_sites)]))

    @cached_property
    def lane_terms(self) -> Floats:
        """Objectives × customers × sites: what using a lane adds, handling included.

        Always finite: a banned lane of unknown distance counts as 0 here, so read it with `usable`.
        """
        terms = np.empty((3, *self.distance.shape))
        terms[2] = np.where(np.isfinite(self.distance), self.distance, 0) * self.demand[:, None]
        for layer, rate, own, handling in (
            (terms[0], self.cost_rate, self.lane_cost, self.handling_cost),
            (terms[1], self.emission_rate, self.lane_emissions, self.handling_emissions),
        ):
            np.multiply(terms[2], rate, out=layer)
            if own is not None:
                np.copyto(layer, np.ma.getdata(own), where=~np.ma.getmaskarray(own))
            if handling.any():
                layer += np.outer(self.demand, handling)
        return frozen(terms)

    def __setattr__(self, field: str, value: Any) -> None:
        if "_sealed" in self.__dict__:
            raise AttributeError(f"an Instance is immutable; use network.replace({field}=...)")
        self.__dict__[field] = value

    def __delattr__(self, field: str) -> None:
        raise AttributeError("an Instance is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Instance, **self._fields()), ()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self is other or all(_same(getattr(self, field), getattr(other, field)) for field in FIELDS)

    def __hash__(self) -> int:
        return hash((self.name, self.customer_ids, self.site_ids, self.max_open))

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        return f"Instance({name}{self.num_customers} customers, {self.num_sites} sites, max_open={self.max_open})"

    def _fields(self) -> dict[str, Any]:
        return {field: getattr(self, field) for field in FIELDS} | {"limits": dict(self.limits)}

    def _distance_matrix(self, distance: ArrayLike | None) -> Floats:
        matrix = self.distance_from_positions() if distance is None else checks.floats("distance", distance)
        if matrix is None:
            raise InputError("a network needs `distance`, or positions for customers and sites")
        if matrix.ndim != 2:
            raise InputError(f"distance has shape {matrix.shape}; it needs a row per customer and a column per site")
        require_size(*matrix.shape)
        for kind, xy, size in zip(("customer", "site"), (self.customer_xy, self.site_xy), matrix.shape, strict=True):
            if xy is not None and len(xy) != size:
                raise InputError(f"{kind}_xy has {len(xy)} rows, but distance has {size} {kind}s")
        return matrix

    def _rate(self, field: str, rate: float | None, own: Floats | None) -> float:
        if rate is not None:
            return checks.amount(field, rate)
        if own is None or (np.ma.getmaskarray(own) & self.allowed).any():
            raise InputError(f"{field} is missing: give the rate per unit of demand and of distance (0 for none)")
        return 0.0


FIELDS = tuple(inspect.signature(Instance).parameters)
_GEOMETRY = {"customer_xy", "site_xy", "geographic", "circuity"}


def require_size(customers: int, sites: int) -> None:
    """Refuse an empty or oversized network. Call it before allocating a customers × sites matrix."""
    if customers < 1 or sites < 1:
        raise InputError(f"a network needs a customer and a site; this one has {customers} and {sites}")
    if customers * sites > MAX_LANES:
        raise InputError(f"{customers:,} customers × {sites:,} sites is past the limit of {MAX_LANES:,} lanes")


def _unlimited(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [math.inf if item is None else item for item in value]
    return math.inf if value is None else value


def _allowed(allowed: ArrayLike | None, lanes: Axes) -> NDArray[np.bool_]:
    if allowed is None:
        return frozen(np.ones([len(ids) for _, ids in lanes], dtype=np.bool_))
    flags = checks.floats("allowed", allowed)
    checks.require_shape("allowed", flags, lanes)
    odd = np.argwhere((flags != 0) & (flags != 1))
    if len(odd):
        raise InputError(f"allowed of {checks.place(lanes, odd[0])} must be True or False")
    return frozen(flags == 1)


def _overrides(field: str, values: Any, lanes: Axes) -> Floats | None:
    """Return `None` if no lane has its own value, a plain array if all do, and a masked array otherwise."""
    if values is None:
        return None
    if not np.ma.isMaskedArray(values):
        return checks.amounts(field, values, lanes)
    mask, filled = frozen(np.ma.getmaskarray(values).copy()), checks.amounts(field, values.filled(0), lanes)
    if mask.all():
        return None
    return np.ma.MaskedArray(filled, mask, copy=False) if mask.any() else filled


def _statuses(status: Sequence[str] | None, site_ids: Sequence[str]) -> tuple[str, ...]:
    if status is None:
        return ("candidate",) * len(site_ids)
    if isinstance(status, str | Mapping) or not hasattr(status, "__len__") or len(status) != len(site_ids):
        raise InputError(f"status needs a list with one word for each of the {len(site_ids)} sites")
    return tuple(
        checks.choice(f"status of site {site!r}", word, STATUSES) for site, word in zip(site_ids, status, strict=True)
    )


def _limits(limits: Mapping[str, float] | None) -> Mapping[str, float]:
    if limits is not None and not isinstance(limits, Mapping):
        raise InputError(f"limits must map objectives to caps, such as {{'emissions': 900}}, not {limits!r}")
    caps = {
        checks.choice("an objective in limits", key, OBJECTIVES): checks.amount(
            f"the limit on {key}", _unlimited(cap), may_be_infinite=True
        )
        for key, cap in (limits or {}).items()
    }
    return MappingProxyType({key: caps[key] for key in OBJECTIVES if caps.get(key, math.inf) < math.inf})


def _same(left: Any, right: Any) -> bool:
    if isinstance(left, np.ndarray) and isinstance(right, np.ndarray):
        return np.array_equal(np.ma.filled(left, -1), np.ma.filled(right, -1))
    return type(left) is type(right) and left == right
