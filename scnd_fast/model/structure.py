"""All that an engine may know of a network's rules, as data. Each rule says here what it adds."""

import copy
import math
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scnd_fast.errors import InputError
from scnd_fast.model import checks
from scnd_fast.model.checks import Floats, frozen
from scnd_fast.model.demands import Demands
from scnd_fast.model.lanes import satisfying
from scnd_kernels.tolerance import EQUAL, FIT

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance
    from scnd_fast.model.plants import Plants
    from scnd_fast.model.rules.rule import Rule

CANDIDATE, OPEN, CLOSED = 0, 1, -1
_CERTAIN = frozen(np.ones(1))


class LoadRow(NamedTuple):
    """At each open site, the needs of its customers add up to at most the bound, or at least that.

    Attributes:
        need: per customer; `None` for its demand, whichever case that is of.
        variance: per customer. The root of a site's sum counts on top of its load.
    """

    bound: Floats
    need: Floats | None = None
    is_least: bool = False
    variance: Floats | None = None

    def need_in(self, case: "Instance") -> Floats:
        return case.demand if self.need is None else self.need

    def needs(self, demands: Demands) -> Floats:
        """Assignments × rows × customers. An assignment that is held has a row for each case of the demand."""
        if self.need is not None:
            return np.broadcast_to(self.need, (demands.assignments, 1, len(self.need)))
        return demands.amounts.reshape(demands.assignments, -1, len(demands.mean))

    def loads(self, design: "Design") -> Floats:
        legs, count = design.legs, len(self.bound)
        needs = legs.quantities if self.need is None else legs.shares * self.need[legs.customers]
        loads = np.bincount(legs.sites, needs, count).astype(np.float64)
        if self.variance is not None:
            loads += np.sqrt(np.bincount(legs.sites, self.variance[legs.customers], count))
        return loads

    def broken_at(self, design: "Design") -> list[int]:
        loads, tolerance = self.loads(design), design.network.structure.load_tolerance
        if self.is_least:
            return np.flatnonzero(design.is_open & (loads < self.bound * (1 - tolerance))).tolist()
        return np.flatnonzero(loads > self.bound * (1 + tolerance)).tolist()


class SiteRows(NamedTuple):
    """In each row of a matrix over the sites, the factors of the open ones add up to at least `least`."""

    factors: NDArray[np.number]
    least: float

    @property
    def counts_sites(self) -> bool:
        """Whether every factor is -1, 0 or 1."""
        return self.factors.dtype == np.int8


class Structure:
    """A rule adds to it through the four methods. The arrays may be the network's own: replace them, never write.

    Attributes:
        allowed, reach: the lanes that no rule bans, and the longest that may be used.
        states: per site, `CANDIDATE`, `OPEN` or `CLOSED`.
        capacity, largest_share: the most demand that a site serves, as an amount and as a share of all.
        load_rows: the further rows on each site's load.
        optional: per customer, whether it may go unserved.
        closed_terms, unserved_rates: by objective, what a site adds when closed, and a unit when unserved.
        whole: a customer takes one lane.
        caps: by objective.
        milp_rules: the rules that have no form here, and only give rows of a MILP.
    """

    def __init__(self, network: "Instance") -> None:
        self.network = network
        self.allowed: NDArray[np.bool_] = network.allowed
        self.reach = math.inf
        self.states = np.zeros(network.num_sites, np.int8)
        self.min_open, self.max_open = 0, network.num_sites
        self.site_rows: tuple[SiteRows, ...] = ()
        self.capacity: Floats = np.full(network.num_sites, math.inf)
        self.largest_share = math.inf
        self.load_rows: tuple[LoadRow, ...] = ()
        self.optional = np.zeros(network.num_customers, np.bool_)
        self.closed_terms: dict[str, Floats] = {}
        self.unserved_rates: dict[str, Floats] = {}
        self.whole = True
        self.plants: Plants | None = None
        self.demands = Demands(network.demand[None], _CERTAIN, network.demand)
        self.caps: Mapping[str, float] = {}
        self.milp_rules: tuple[Rule, ...] = ()

    def ban_lanes(self, banned: ArrayLike) -> None:
        """Take `True` for each lane that may not be used, as customers × sites."""
        self.allowed = self.allowed & ~checks.switches("banned", banned, self.network.axes("lanes"))

    def limit_load(self, most: ArrayLike, *, need: ArrayLike | None = None) -> None:
        """Keep each site's sum of `need` at or below `most`. By default, a customer's need is its demand."""
        bound = checks.amounts("most", most, self.network.axes("sites"), may_be_infinite=True)
        if need is None:
            self.capacity = np.minimum(self.capacity, bound)
        elif (bound < math.inf).any():
            self.load_rows += (LoadRow(bound, checks.amounts("need", need, self.network.axes("customers"))),)

    def require_load(self, least: ArrayLike, *, need: ArrayLike | None = None) -> None:
        """Keep each open site's sum of `need` at or above `least`."""
        bound = checks.amounts("least", least, self.network.axes("sites"))
        needs = None if need is None else checks.amounts("need", need, self.network.axes("customers"))
        self.load_rows += (LoadRow(bound, needs, is_least=True),) if bound.any() else ()

    def require_sites(self, factors: ArrayLike, *, at_least: float = -math.inf, at_most: float = math.inf) -> None:
        """Keep the sum of the open sites' factors within these ends. A matrix gives one such sum for each row."""
        rows = np.atleast_2d(factors)
        if rows.dtype.kind not in "biuf" or rows.shape[1:] != self.states.shape or not np.isfinite(rows).all():
            raise InputError(f"factors must be a number for each of the {len(self.states)} sites, or rows of those")
        counts = rows.dtype == np.bool_ or np.isin(rows, (-1, 0, 1)).all()
        rows = rows.astype(np.int8 if counts else np.float64)
        for signed, least in ((rows, at_least), (-rows, -at_most)):
            self.site_rows += (SiteRows(signed, least),) if least != -math.inf else ()

    @cached_property
    def usable(self) -> NDArray[np.bool_]:
        """Customers × sites: the lane is allowed and within reach, and its site is not closed."""
        usable = self.allowed
        if (closed := self.states == CLOSED).any():
            usable = usable & ~closed
        if self.reach < math.inf:
            usable = usable & satisfying(self.network.lanes.distance, lambda length: length <= self.reach)
        return frozen(usable)

    def capacity_for(self, demand: Floats) -> Floats:
        """Return what each site holds of one demand, or of each row of several."""
        if self.largest_share == math.inf:
            return self.capacity
        return np.minimum(self.capacity, min(self.largest_share, 2.0) * demand.sum(axis=-1, keepdims=True))

    @property
    def flows_vary(self) -> bool:
        """Whether a design has quantities that can change by any amount."""
        return not self.whole or self.plants is not None

    @property
    def load_tolerance(self) -> float:
        """The share by which a load may miss a bound. Split quantities come from a solver, or from rounded tables."""
        return FIT if self.whole else EQUAL

    @cached_property
    def is_plain(self) -> bool:
        """Whether this is the paper's model: whole customers, all served, under one demand and one capacity."""
        further = self.site_rows or self.load_rows or self.closed_terms or self.unserved_rates or self.milp_rules
        return not (further or self.flows_vary or self.demands.mean is not self.network.demand)

    def copy(self) -> "Structure":
        """Return a twin to which more can be added."""
        twin = copy.copy(self)
        for derived in ("usable", "is_plain"):
            vars(twin).pop(derived, None)
        return twin
