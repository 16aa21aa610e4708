"""What an objective provides, and its two kinds: a sum of terms, and a largest value."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.field import Field
from scnd_fast.model.formulation import Formulation, Linear, scale_into
from scnd_fast.model.lanes import MATRIX_UP_TO, row_blocks
from scnd_fast.model.structure import Structure
from scnd_kernels.tolerance import FIT, ROUNDING

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance

_MOST_UNITS = 10**6  # with more, one unit is within a solver's tolerances, and rounding to it gains nothing


class Lanes(NamedTuple):
    """Some lanes, as indices into arrays over customers, over sites, and over both. The results broadcast."""

    customers: Any
    sites: Any
    both: Any

    @classmethod
    def between(cls, customers: Any, sites: Any) -> "Lanes":
        return cls(customers, sites, (customers, sites))

    @classmethod
    def of(cls, design: "Design") -> "Lanes":
        return cls.between(design.legs.customers, design.legs.sites)


ALL_LANES = Lanes(np.s_[:, None], np.s_[:], np.s_[:, :])


class Objective(ABC):
    """Something to minimise or to cap. No design has a negative value.

    Attributes:
        label: its title in a report.
        heading: its title in a narrow table.
        unit: "count" for whole numbers, "share" for values from 0 to 1, and otherwise "amount".
        measured_in: the settings that name its unit; of two, the product.
        fields: what it adds to a network.
        may_be_infinite: some designs have the value `inf`.
        is_share: it is a sum whose terms are shares of the total demand.
    """

    name: str
    label: str
    heading: str
    unit = "amount"
    measured_in: tuple[str, ...] = ()
    fields: tuple[Field, ...] = ()
    needs_distances = False
    may_be_infinite = False
    is_share = False

    def check(self, network: "Instance") -> None:
        """Raise `InputError` if the network lacks what this objective needs."""
        if self.needs_distances:
            network.require_distances(self.name)

    def is_set_up(self, network: "Instance") -> bool:
        """Whether the network gives one of its fields, and so would like to see it in every result."""
        return (network.has_distances or not self.needs_distances) and any(one.is_set(network) for one in self.fields)

    def varies(self, model: Formulation) -> bool:
        """Whether its value can change by any amount, as flows vary."""
        return False

    @abstractmethod
    def value(self, design: "Design") -> float:
        """Score a design, without the surcharges of rules."""

    @abstractmethod
    def typical(self, network: "Instance") -> float:
        """Return the value with all sites open and every customer at its best site: the default scale of a weight."""

    @abstractmethod
    def express(self, model: Formulation) -> Linear:
        """Return an expression whose least value for a design is `value`. It may leave out infinite designs."""

    @abstractmethod
    def restrict(self, model: Formulation, limit: float) -> None:
        """Remove the designs above a finite limit. Some just above it may stay."""

    @abstractmethod
    def escape(self, model: Formulation, design: "Design") -> Linear:
        """Return a count of columns that is 0 for this design, and at least 1 for each with a lower value."""


class Sum(Objective):
    """A constant, a term for each open site, and a term for each lane in use. A cap on it is one row."""

    def constant(self, network: "Instance") -> float:
        return 0.0

    def site_terms(self, network: "Instance") -> Floats:
        return np.zeros(network.num_sites)

    @abstractmethod
    def lane_terms(self, network: "Instance", lanes: Lanes = ALL_LANES) -> Floats:
        """Return what each lane adds for the customer's whole demand: finite, and by default customers × sites."""

    def unserved_terms(self, network: "Instance") -> Floats | float:
        """Return what each customer adds when it is left unserved, without the surcharges of rules."""
        return 0.0

    def follows_demand(self, network: "Instance") -> bool:
        """Whether each scenario's lane terms are those of the mean demand, times the customer's growth."""
        return self.lane_rate(network) is not None

    def lane_rate(self, network: "Instance") -> float | None:
        """Return r if every lane's term is exactly r × demand × distance. It builds no matrix."""
        return None

    def lane_parts(self, network: "Instance") -> tuple[float, Floats] | None:
        """Return r and h if every lane's term is demand × (r × distance + h of its site)."""
        rate = self.lane_rate(network)
        return None if rate is None else (rate, np.zeros(network.num_sites))

    def value(self, design: "Design") -> float:
        network = design.network
        sites = self.site_terms(network).take(design.open_sites).sum() if design.open_sites else 0.0
        lanes = self.lane_terms(network, Lanes.of(design)) * design.legs.shares
        return float(sites + lanes.sum()) + self.constant(network)

    def varies(self, model: Formulation) -> bool:
        columns = model.expression(self.name).columns
        return bool((~model.integer[columns] & (model.upper[columns] > 0)).any())

    def typical(self, network: "Instance") -> float:
        by_distance = self.lane_rate(network) is not None and network.allowed.size > MATRIX_UP_TO
        nearest = getattr(network.lanes.distance, "nearest_sites", None) if by_distance else None
        if nearest is not None and network.allowed.all():
            best = self.lane_terms(network, Lanes.between(np.arange(len(nearest)), nearest))
        else:
            best = lowest_by_customer(network, lambda lanes: self.lane_terms(network, lanes))
        return float(self.site_terms(network).sum() + best.sum(where=np.isfinite(best))) + self.constant(network)

    def express(self, model: Formulation) -> Linear:
        network = model.network
        parts = [Linear(model.open, self.site_terms(network), self.constant(network))]
        for lanes in model.allocations:
            terms = self.lane_terms(lanes.network, Lanes.between(lanes.customers, lanes.sites))
            parts.append(Linear(lanes.columns, terms * lanes.probability))
        return Linear.total(parts)

    def restrict(self, model: Formulation, limit: float) -> None:
        expression = model.expression(self.name)
        if model.integer[expression.columns].all():
            limit = rounded_down(limit, np.append(expression.values, expression.constant))
        model.add_limit(expression, limit)

    def escape(self, model: Formulation, design: "Design") -> Linear:
        """A lower sum needs a customer on a lane with a lower term, or a change of a site that lowers it."""
        terms, (lanes,) = model.dense(model.expression(self.name)), model.allocations
        now, optional = terms[model.choices(design)], model.layout.optional
        lower = lanes.columns[terms[lanes.columns] < now[lanes.customers]]
        left = lanes.unserved[terms[lanes.unserved] < now[optional]]
        sites, is_open = terms[model.open], design.is_open
        return Linear.tally(np.r_[lower, left, model.open[~is_open & (sites < 0)]], model.open[is_open & (sites > 0)])


class Largest(Objective):
    """The largest of some values of a design. A cap on it bans lanes, lowers capacities or asks for a cover.

    Attributes:
        follows_flows: it can change by any amount where customers are split.
    """

    follows_flows = False

    @abstractmethod
    def narrow(self, structure: Structure, limit: float) -> None:
        """Leave in the structure just the designs that are at most a finite limit."""

    def add_peak(self, model: Formulation, ceiling: float) -> tuple[Linear, float]:
        """Add a column for the largest value. Return the value as an expression, and the column's units per value."""
        scale = scale_into(ceiling or 1.0, 16, 16)
        return Linear(
            model.add_columns(1, upper=ceiling * scale * (1 + FIT), integer=False), np.array([1 / scale])
        ), scale


def lowest_by_customer(network: "Instance", values: Callable[[Lanes], Floats]) -> Floats:
    """Return the least of the values of each customer's allowed lanes; `inf` where it has none."""
    if network.allowed.size <= MATRIX_UP_TO:
        return values(ALL_LANES).min(axis=1, where=network.allowed, initial=np.inf)
    lowest = np.full(network.num_customers, np.inf)
    for rows in row_blocks(network.allowed.shape):
        if network.allowed[rows].all():
            lowest[rows] = values(Lanes((rows, None), slice(None), (rows, slice(None)))).min(axis=1)
        else:
            customers, sites = np.nonzero(network.allowed[rows])
            np.minimum.at(lowest[rows], customers, values(Lanes.between(customers + rows.start, sites)))
    return lowest


def known_distances(network: "Instance", lanes: Lanes) -> Floats:
    """Return the lanes' lengths, with 0 for those that are not known."""
    distance = network.lanes.distance[lanes.both]
    known = np.isfinite(distance)
    return distance if known.all() else np.where(known, distance, 0.0)


def rounded_down(limit: float, terms: Floats) -> float:
    """Lower a limit on a sum of some of these terms to a multiple of their common unit, if they have one."""
    sizes = np.abs(terms[terms != 0])
    if not len(sizes):
        return limit
    unit = float(sizes.min())
    while max(limit, sizes.max()) <= unit * _MOST_UNITS:
        counts = sizes / unit
        odd = counts[np.abs(counts - counts.round()) > counts * ROUNDING]
        if not len(odd):
            return min(limit, math.floor(limit / unit * (1 + 10 * FIT)) * unit)
        parts = Fraction(float(odd[0])).limit_denominator(_MOST_UNITS).denominator
        if parts == 1:
            break
        unit /= parts
    return limit
