"""One design of a network, and how it is scored."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnd_fast.errors import InputError
from scnd_fast.model import measures
from scnd_fast.model.checks import Floats, Indices, frozen
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import STANDARD, Objective, Sum
from scnd_fast.model.presenter import presenter


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """Which sites are open and which serves each customer, as indices into the network's sites.

    In a network without distances, `dissatisfaction` is NaN.
    """

    network: Instance
    open_sites: tuple[int, ...]
    assignment: NDArray[np.int64]
    cost: float
    emissions: float
    dissatisfaction: float

    @property
    def objectives(self) -> Floats:
        """Cost, emissions and dissatisfaction."""
        return np.array([self.cost, self.emissions, self.dissatisfaction])

    def value(self, name: str) -> float:
        """Return any objective by name, such as "longest_distance" or one of the network's `extra`."""
        if name in self.network.standard_objectives:
            return getattr(self, name)
        objective = self.network.objective(name)
        if name not in self._values:
            self._values[name] = _value(self, objective)
        return self._values[name]

    @cached_property
    def _values(self) -> dict[str, float]:
        return {}

    @cached_property
    def is_open(self) -> NDArray[np.bool_]:
        """For each site of the network, whether it is open."""
        flags = np.zeros(self.network.num_sites, np.bool_)
        flags[list(self.open_sites)] = True
        return frozen(flags)

    @cached_property
    def loads(self) -> Floats:
        """The demand that each site of the network serves."""
        return frozen(np.bincount(self.assignment, self.network.demand, self.network.num_sites))

    @cached_property
    def violations(self) -> tuple[str, ...]:
        """A sentence for each rule that the design breaks, starting with the rule's name."""
        return tuple(sentence for rule in self.network.rules for sentence in rule.violations(self))

    @property
    def feasible(self) -> bool:
        return not self.violations

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Design):
            return NotImplemented
        same = self.open_sites == other.open_sites and np.array_equal(self.assignment, other.assignment)
        return same and self.network == other.network

    def __hash__(self) -> int:
        return hash((self.open_sites, self.assignment.tobytes()))

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={getattr(self, name):.8g}" for name in self.network.standard_objectives)
        return f"Design({values}, open_sites={self.open_sites})"

    def measures(self, *, within: float | None = None) -> dict[str, Any]:
        """Return fixed and transport parts, distances, fairness, and the share of demand `within` a distance."""
        return measures.measures(self, within=within)

    def records(self, table: str = "sites") -> list[dict[str, Any]]:
        """Return the rows of "sites" (load, utilisation) or "assignments", ready for a data frame."""
        return presenter().records(self, table)

    def __str__(self) -> str:
        return presenter().text(self)

    def _repr_html_(self) -> str:
        return presenter().html(self)


def evaluate(network: Instance, assignment: Any, open_sites: Iterable[Any] | None = None) -> Design:
    """Score an assignment. The design's `violations` name the rules that it breaks.

    Args:
        assignment: a site for each customer in order, or a mapping from customer id to site. A site is an
            index, or an id as text.
        open_sites: by default, the sites that serve someone and those whose status is "open".
    """
    if isinstance(assignment, Mapping):
        assignment = _in_customer_order(network, assignment)
    served_by = _site_indices(network, "assignment", assignment)
    if len(served_by) != network.num_customers:
        raise InputError(f"assignment has {len(served_by)} entries for {network.num_customers} customers")
    if open_sites is None:
        opened = set(served_by.tolist()) | {site for site, word in enumerate(network.status) if word == "open"}
    else:
        opened = set(_site_indices(network, "open_sites", open_sites).tolist())
    return score(network, sorted(opened), served_by)


def score(network: Instance, sites: list[int], served_by: NDArray[np.int64]) -> Design:
    """`evaluate` for indices that are known to be valid, with `sites` rising. Takes `served_by` over."""
    design = known_design(network, tuple(sites), frozen(served_by), (0.0, 0.0, 0.0))
    if network.has_distances and not network.unrestricted and np.isinf(measures.lane_lengths(design)).any():
        vars(design).update(dict.fromkeys(STANDARD, math.inf))  # a lane of unknown distance has no score
    else:
        vars(design).update({name: _value(design, network.objective(name)) for name in network.standard_objectives})
    return design


def known_design(network: Instance, sites: tuple[int, ...], served_by: Indices, standard: Sequence[float]) -> Design:
    """Build a design, unchecked, from rising sites, a read-only assignment, and its standard objectives."""
    design = object.__new__(Design)
    fields = design.__dict__  # a frozen class's own constructor takes twice as long
    fields["network"], fields["open_sites"], fields["assignment"] = network, sites, served_by
    fields["cost"], fields["emissions"], dissatisfaction = standard
    fields["dissatisfaction"] = dissatisfaction if network.has_distances else math.nan
    return design


def known_designs(network: Instance, is_open: NDArray[Any], assignments: Indices, standard: Floats) -> list[Design]:
    """`known_design` for designs × sites, designs × customers and designs × 3. Takes `assignments` over."""
    assignments.flags.writeable = False
    sites = range(is_open.shape[1])
    return [
        known_design(network, tuple(compress(sites, flags)), served_by, values)
        for flags, served_by, values in zip(is_open.tolist(), assignments, standard.tolist(), strict=True)
    ]


def _value(design: Design, objective: Objective) -> float:
    if not isinstance(objective, Sum):
        return objective.value(design)
    if design.cost == math.inf and objective.lane_rate(design.network) != 0:
        return math.inf
    return objective.value(design) + sum(rule.surcharge(design, objective.name) for rule in design.network.rules)


def _in_customer_order(network: Instance, assignment: Mapping[Any, Any]) -> list[Any]:
    sites = {str(customer): site for customer, site in assignment.items()}
    if unknown := sites.keys() - set(network.customer_ids):
        raise InputError(f"assignment names customer {min(unknown)!r}, which the network does not have")
    if missing := [customer for customer in network.customer_ids if customer not in sites]:
        raise InputError(f"assignment has no site for customer {missing[0]!r} ({len(missing)} missing in all)")
    return [sites[customer] for customer in network.customer_ids]


def _site_indices(network: Instance, name: str, sites: Any) -> NDArray[np.int64]:
    if isinstance(sites, str) or not isinstance(sites, Iterable) or getattr(sites, "ndim", 1) != 1:
        raise InputError(f"{name} must be a flat list of site indices or ids")
    if not (isinstance(sites, np.ndarray) and sites.dtype.kind in "iu"):
        by_id = {site: index for index, site in enumerate(network.site_ids)}
        sites = np.array([_site_index(name, site, by_id) for site in sites], dtype=np.float64)
    outside = (sites < 0) | (sites >= network.num_sites)
    if outside.any():
        raise InputError(f"{name} holds site index {sites[outside][0]:g}; sites run from 0 to {network.num_sites - 1}")
    return sites.astype(np.int64)


def _site_index(name: str, site: Any, by_id: Mapping[str, int]) -> float:
    if isinstance(site, str) and site in by_id:
        return by_id[site]
    if isinstance(site, int | float | np.integer | np.floating) and not isinstance(site, bool) and site % 1 == 0:
        return float(site)
    raise InputError(f"{name} holds {site!r}, which is neither the index nor the id of a site")
