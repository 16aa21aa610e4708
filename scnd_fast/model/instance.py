"""The network to design: customers, sites, lanes, rates and rules."""

import inspect
from collections.abc import Iterable, Mapping
from dataclasses import is_dataclass, replace
from functools import cached_property, partial
from types import SimpleNamespace
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from scnd_fast.errors import InputError, warn
from scnd_fast.model import checks, geometry
from scnd_fast.model.arguments import Arguments, Attributes, FurtherArguments, Values
from scnd_fast.model.cases import case_of
from scnd_fast.model.changes import MATRICES, by_position, laid_over
from scnd_fast.model.checks import Axes, Floats, frozen
from scnd_fast.model.doubts import doubts
from scnd_fast.model.fields import ARGUMENTS, CIRCUITY, FIELDS, MILES
from scnd_fast.model.lanes import LaneTable, Positions, held, require_matrix, require_size, same_values
from scnd_fast.model.objectives import STANDARD, STANDARD_SUMS, Objective, objectives_of
from scnd_fast.model.origin import Origin
from scnd_fast.model.presenter import presenter
from scnd_fast.model.registry import RULES
from scnd_fast.model.rules.rule import structure_of
from scnd_fast.model.structure import Structure
from scnd_fast.model.units import UNIT_FIELDS

OBJECTIVES = STANDARD
STATUSES = FIELDS["status"].words
_NO_UNITS = dict.fromkeys(field.name for field in UNIT_FIELDS)
"""Units are labels, which a header may supply unasked, so they do not tell networks apart."""
_LANE_FIELDS = [name for name, field in FIELDS.items() if field.table == "lanes"]
_GEOMETRY = {"customer_xy", "site_xy", "geographic", "circuity", "miles"}


class Instance(Attributes):
    """An immutable, validated network. Every argument can be read back as an attribute of the same name.

    A mapping, a Series or a frame is matched by id, and gives the ids if the network has none.

    Args:
        distance: customers × sites; `inf` only on a banned lane. May be left out when positions are given, or
            when lanes have a `lane_cost`. A network without distances reads them back as NaN.
        demand: per customer. Here and for every per-site list, one number stands for all.
        capacity: per site; `None` or `inf` is unlimited.
        fixed_cost, fixed_emissions: per site, paid when it is open.
        max_open, min_open: the most (`None`: any number) and the fewest open sites.
        cost_rate, emission_rate: per unit of demand and of distance. Needed unless every lane has its own value.
        lane_cost, lane_emissions: customers × sites, for the customer's whole demand, in place of the rate.
            In a `numpy.ma` masked array, the masked lanes keep the rate.
        lane_unit_cost, lane_unit_emissions: the same per unit, so that they follow the demand. `lane_cost` and
            `lane_emissions` then read back as unit × demand, on the lanes that have no whole value.
        handling_cost, handling_emissions: per site, per unit of demand served there.
        status: per site, "candidate", "open" (always) or "closed" (never).
        allowed: customers × sites; `False` bans a lane.
        max_distance: the longest lane that may be used.
        service_distance: the distance past which demand counts in `demand_share_beyond`.
        extra: objectives of your own, such as `{"risk": Terms(fixed=[3, 1, 2])}`.
        split: a customer may be served by several sites.
        min_load: per site, the least that it handles if it is open.
        exclusive_group: per site, a name or `None`. At most one site of a group opens.
        closing_cost: per site, paid when it is not open.
        shortage_cost: per customer and unit left unserved; `None` or `inf` if it must be served.
        resources: further capacities, such as `{"cube": Resource(demand=..., capacity=...)}`.
        plants: the `Plants` that sites draw their load from.
        scenarios: the `Scenarios` to design for, in place of `demand`.
        demand_sd, reliability: demands are independent and normal, and each open site holds its own with this
            probability.
        own_rules: objects of your own subclasses of `Rule`. Such a network cannot be saved.
        limits: caps on objectives, such as `{"emissions": 900}`.
        customer_xy, site_xy: positions. When `geographic`, x is longitude and y is latitude, in degrees.
        circuity: the factor on distances that come from positions.
        miles: distances between latitudes and longitudes are in miles, and not in km.
        money_unit, emissions_unit, demand_unit, distance_unit: labels for results. Nothing is converted.
    """

    origin = Origin()
    """How the network was read, if it came from tables."""

    def __init__(self, **given: Unpack[Arguments]) -> None:
        self._build(dict(given))
        for doubt in doubts(self, given):
            warn(doubt)

    def _build(self, given: dict[str, Any]) -> None:
        if "demand" not in given or not given.keys() <= _SIGNATURE.parameters.keys():
            _SIGNATURE.bind(**given)
        given = by_position(given)
        self._locate(given)
        if given.get("distance") is None and (positions := self.positions) is not None:
            given["distance"] = held(LaneTable.measured(positions))
        self.has_distances = given.get("distance") is not None
        shape = self._shape(given)
        self.customer_ids = checks.ids("customer", given.get("customer_ids"), shape[0], "C")
        self.site_ids = checks.ids("site", given.get("site_ids"), shape[1], "DC")
        self.lanes = SimpleNamespace()
        """The lane fields as they are held. `lanes.distance[customers, sites]` builds no matrix."""
        for name, field in FIELDS.items():
            value = field.checked(given.get(name), self)
            if field.table == "lanes":
                setattr(self.lanes, name, value)
            if type(value) is not LaneTable:
                self.__dict__[name] = value
        self.rules = tuple([rule for rule in (*RULES, *self.own_rules) if rule.applies(self)])
        """The rules that bear on this network."""
        for rule in self.rules:
            rule.check(self)
        self._sealed = True

    @classmethod
    def from_coordinates(cls, customer_xy: Values, site_xy: Values, **fields: Unpack[FurtherArguments]) -> "Instance":
        """Build a network with straight-line distances between (x, y) rows."""
        return cls(customer_xy=customer_xy, site_xy=site_xy, **fields)

    @classmethod
    def from_lat_lon(
        cls, customer_lat_lon: Values, site_lat_lon: Values, **fields: Unpack[FurtherArguments]
    ) -> "Instance":
        """Build a network with great-circle distances, in km or `miles`, between (latitude, longitude) rows."""
        customer_xy = geometry.from_lat_lon("customer_lat_lon", customer_lat_lon)
        site_xy = geometry.from_lat_lon("site_lat_lon", site_lat_lon)
        return cls(customer_xy=customer_xy, site_xy=site_xy, geographic=True, **fields)

    def replace(self, **changes: Unpack[Arguments]) -> "Instance":
        """Return a copy with some arguments changed. A mapping changes only the ids that it names.

        Distances that came from positions follow them, and amounts per unit follow the demand.
        """
        network = changed(self, changes)
        for doubt in doubts(network, changes):
            warn(doubt)
        return network

    def with_sites(self, ids: Iterable[Any]) -> "Instance":
        """Return a copy in which the sites with these ids are open, and all others closed."""
        wanted = {str(one) for one in ([ids] if isinstance(ids, str) or not isinstance(ids, Iterable) else ids)}
        if unknown := wanted.difference(self.site_ids):
            raise InputError(f"there is no site with id {min(unknown)!r}; the ids are such as {self.site_ids[0]!r}")
        return self.replace(status=["open" if site in wanted else "closed" for site in self.site_ids])

    def with_origin(self, origin: Origin) -> "Instance":
        """Return the same network, with this account of its reading."""
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, origin=origin)
        return twin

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

    @property
    def original(self) -> "Instance":
        """This network, unless it is one of another's `cases`."""
        return self.__dict__.get("_original", self)

    @cached_property
    def cases(self) -> tuple["Instance", ...]:
        """The network in each of its scenarios, if it has any."""
        return () if self.scenarios is None else tuple(case_of(self, demand) for demand in self.scenarios.demand)

    @cached_property
    def demand_shares(self) -> Floats:
        """Each customer's share of the total demand."""
        return frozen(self.demand / (self.demand.sum() or 1.0))

    @property
    def flows_vary(self) -> bool:
        """Whether a design has quantities that can change by any amount."""
        return self.structure.flows_vary

    @property
    def standard_objectives(self) -> tuple[str, ...]:
        """Cost, emissions and, where there are distances, dissatisfaction."""
        return STANDARD if self.has_distances else STANDARD[:2]

    def objective(self, name: Any, role: str = "the objective") -> Objective:
        """Return an objective by name, or say why this network does not have it. `role` names the argument."""
        known = objectives_of(self.original)
        found = known[name if type(name) is str and name in known else checks.choice(role, name, known)]
        found.check(self.original)
        return found

    def require_distances(self, user: str) -> None:
        if not self.has_distances:
            raise InputError(f"{user} needs distances, and this network has neither distances nor positions")

    def axes(self, table: str) -> Axes:
        """Return what the values of "customers", "sites" or "lanes" run over."""
        customers, sites = ("customer", self.customer_ids), ("site", self.site_ids)
        return [customers, sites] if table == "lanes" else [sites] if table == "sites" else [customers]

    def distance_from_positions(self) -> Floats | None:
        """Return the distances that the positions give, whatever `distance` holds; `None` without positions."""
        return None if self.positions is None else LaneTable.measured(self.positions).matrix()

    @property
    def positions(self) -> Positions | None:
        if self.customer_xy is None or self.site_xy is None:
            return None
        require_size(len(self.customer_xy), len(self.site_xy))
        return Positions(self.customer_xy, self.site_xy, self.geographic, self.distance_factor)

    @property
    def distance_factor(self) -> float:
        """The circuity, and any change from km to miles, as one factor on the distances between positions."""
        return geometry.factor(self.circuity, miles=self.miles, geographic=self.geographic)

    @cached_property
    def structure(self) -> Structure:
        """What the rules ask, in the terms that the engines know."""
        return structure_of(self)

    @cached_property
    def usable(self) -> NDArray[np.bool_]:
        """Customers × sites: no rule bans the lane, and its site is not closed."""
        return self.structure.usable

    @cached_property
    def unrestricted(self) -> bool:
        """Every site is a candidate, and every lane is usable."""
        return self.status.count("candidate") == self.num_sites and bool(self.usable.all())

    @cached_property
    def site_terms(self) -> Floats:
        """Standard objectives × sites: what opening a site adds to each."""
        return frozen(np.array([objective.site_terms(self) for objective in STANDARD_SUMS]))

    @cached_property
    def lane_terms(self) -> Floats:
        """Standard objectives × customers × sites: what using a lane adds, handling included.

        Always finite: an unknown distance counts as 0 here, so read it with `usable` and `has_distances`.
        """
        require_matrix(self.num_customers, self.num_sites, "a matrix of each objective")
        terms = np.empty((len(STANDARD_SUMS), *self.allowed.shape))
        for layer, objective in zip(terms, STANDARD_SUMS, strict=True):
            layer[:] = objective.lane_terms(self)
        return frozen(terms)

    def __setattr__(self, field: str, value: Any) -> None:
        if "_sealed" in self.__dict__:
            raise AttributeError(f"an Instance is immutable; use network.replace({field}=...)")
        self.__dict__[field] = value

    def __delattr__(self, field: str) -> None:
        raise AttributeError("an Instance is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        if self.original is not self:
            return case_of, (self.original, self.demand)
        return built, (self._arguments(),), {"origin": self.origin}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self is other or _same(self._arguments() | _NO_UNITS, other._arguments() | _NO_UNITS)

    def __hash__(self) -> int:
        return hash((self.name, self.customer_ids, self.site_ids, self.max_open))

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        return f"Instance({name}{self.num_customers} customers, {self.num_sites} sites, max_open={self.max_open})"

    def _repr_html_(self) -> str:
        return presenter().html(self)

    def _arguments(self) -> dict[str, Any]:
        stored = {name: self.__dict__.get(name) for name in ARGUMENTS}
        stored |= {name: getattr(self.lanes, name) for name in _LANE_FIELDS}
        stored["distance"] = self.lanes.distance if self.has_distances else None
        return {name: dict(value) if isinstance(value, Mapping) else value for name, value in stored.items()}

    def _locate(self, given: Mapping[str, Any]) -> None:
        customer_xy, site_xy = given.get("customer_xy"), given.get("site_xy")
        self.geographic = bool(given.get("geographic")) and customer_xy is not None
        self.miles = MILES.checked_setting(given.get("miles"))
        self.circuity = CIRCUITY.checked_setting(given.get("circuity"))
        if self.circuity == 0:
            raise InputError("circuity is 0; it must be positive")
        if (customer_xy is None) != (site_xy is None):
            raise InputError("positions are needed for both customers and sites, or for neither")
        locate = partial(geometry.positions, geographic=self.geographic)
        self.customer_xy = None if customer_xy is None else locate("customer", customer_xy)
        self.site_xy = None if site_xy is None else locate("site", site_xy)

    def _shape(self, given: dict[str, Any]) -> tuple[int, ...]:
        """Return the numbers of customers and sites, as the distances or else the lanes' prices give them."""
        name = next((name for name in MATRICES if given.get(name) is not None), None)
        if name is None:
            raise InputError("a network needs `distance`, or positions for customers and sites, or `lane_cost`")
        if not isinstance(given[name], np.ndarray | LaneTable) and not hasattr(given[name], "iloc"):
            given[name] = checks.floats(name, given[name])
        shape = given[name].shape
        if len(shape) != 2:
            raise InputError(f"{name} has shape {shape}; it needs a row per customer and a column per site")
        require_size(*shape)
        for kind, xy, size in zip(("customer", "site"), (self.customer_xy, self.site_xy), shape, strict=True):
            if xy is not None and len(xy) != size:
                raise InputError(f"{kind}_xy has {len(xy)} rows, but distance has {size} {kind}s")
        return shape


def built(arguments: Mapping[str, Any]) -> Instance:
    """`Instance`, without its warnings."""
    network = object.__new__(Instance)
    network._build(dict(arguments))
    return network


def changed(network: Instance, changes: Mapping[str, Any]) -> Instance:
    """`replace`, without its warnings."""
    fields = laid_over(network, network._arguments(), changes)
    follow = not _GEOMETRY.isdisjoint(changes) and "distance" not in changes and network.positions is not None
    if follow and fields["customer_xy"] is not None:
        moved, old = built(fields | {"distance": None}), network.lanes.distance
        if moved.lanes.distance.shape != old.shape:
            return moved.with_origin(network.origin)
        if isinstance(old, LaneTable) and old.rest == network.positions:
            fields["distance"] = replace(old, rest=moved.positions)
        else:
            fields["distance"] = np.where(network.distance == network.distance_from_positions(), moved.distance, old)
    return built(fields).with_origin(network.origin)


def _built_on_demand(name: str) -> Any:
    """The attribute of a lane field, where the network holds a table in place of the matrix, or is a case."""
    matrix = cached_property(lambda network: None if (held := getattr(network.lanes, name)) is None else held[:, :])
    matrix.__set_name__(Instance, name)
    return matrix


for _name in _LANE_FIELDS:
    setattr(Instance, _name, _built_on_demand(_name))


def _parameter(name: str) -> inspect.Parameter:
    field = FIELDS.get(name)
    default: Any = False if name == "geographic" else None
    if field is not None and (field.required or field.table == "settings"):
        default = inspect.Parameter.empty if field.required else field.default
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)


_SIGNATURE = inspect.Signature([_parameter(name) for name in ARGUMENTS])
Instance.__signature__ = _SIGNATURE  # type: ignore[attr-defined]


def _same(left: Any, right: Any) -> bool:
    if isinstance(left, LaneTable) or isinstance(right, LaneTable):
        return left is not None and right is not None and same_values(left, right)
    if isinstance(left, np.ndarray) and isinstance(right, np.ndarray):
        return np.array_equal(np.ma.filled(left, -1), np.ma.filled(right, -1))
    if type(left) is not type(right):
        return False
    if isinstance(left, dict):
        return left.keys() == right.keys() and all(_same(left[key], right[key]) for key in left)
    return _same(vars(left), vars(right)) if is_dataclass(left) else left == right
