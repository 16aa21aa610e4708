"""One design of a network, and how it is scored."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnd_fast.errors import InputError
from scnd_fast.model.checks import Floats, frozen
from scnd_fast.model.instance import OBJECTIVES, Instance
from scnd_kernels.tolerance import EQUAL, FIT


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """Which sites are open and which serves each customer, as indices into the network's sites."""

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

    @cached_property
    def loads(self) -> Floats:
        """The demand that each site of the network serves."""
        return frozen(np.bincount(self.assignment, self.network.demand, self.network.num_sites))

    @cached_property
    def violations(self) -> tuple[str, ...]:
        """A sentence for each rule that the design breaks, starting with the rule's name."""
        return (*_site_violations(self), *_lane_violations(self), *_limit_violations(self))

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
        values = ", ".join(f"{name}={getattr(self, name):.8g}" for name in OBJECTIVES)
        return f"Design({values}, open_sites={self.open_sites})"

    def measures(self, *, within: float | None = None) -> dict[str, Any]:
        """Return fixed and transport parts, distances, fairness, and the share of demand `within` a distance."""
        from scnd_fast.model.measures import measures

        return measures(self, within=within)

    def records(self, table: str = "sites") -> list[dict[str, Any]]:
        """Return the rows of "sites" (load, utilisation) or "assignments", ready for a data frame."""
        from scnd_fast.reports.records import design_records

        return list(design_records(self, table))

    def __str__(self) -> str:
        from scnd_fast.reports.terminal import design_text

        return design_text(self)

    def _repr_html_(self) -> str:
        from scnd_fast.reports.notebook import design_html

        return design_html(self)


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
    lanes = np.arange(0, network.distance.size, network.num_sites) + served_by
    totals = network.site_terms.take(sites, 1).sum(1) + network.lane_terms.reshape(3, -1).take(lanes, 1).sum(1)
    if not network.unrestricted and np.isinf(network.distance.take(lanes)).any():
        totals[:] = math.inf  # a lane of unknown distance has no score
    return Design(network, tuple(sites), frozen(served_by), *totals.tolist())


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


def _site_violations(design: Design) -> Iterator[str]:
    network, opened = design.network, set(design.open_sites)
    if len(opened) > network.most_open:
        yield f"max_open: {len(opened)} sites are open, but at most {network.max_open} may be"
    if len(opened) < network.min_open:
        yield f"min_open: {len(opened)} sites are open, but at least {network.min_open} must be"
    used = set(design.assignment.tolist())
    for site, (name, status) in enumerate(zip(network.site_ids, network.status, strict=True)):
        if status == "open" and site not in opened:
            yield f"status: site {name!r} must be open"
        if status == "closed" and site in opened:
            yield f"status: site {name!r} must stay closed"
        if site in used and site not in opened:
            yield f"open_sites: site {name!r} serves customers but is not open"
        load, capacity = design.loads[site], network.capacity[site]
        if load > capacity * (1 + FIT):
            yield f"capacity: site {name!r} serves {load:.12g}, over its capacity of {capacity:.12g}"


def _lane_violations(design: Design) -> Iterator[str]:
    network = design.network
    for customer in np.flatnonzero(~network.usable[np.arange(network.num_customers), design.assignment]):
        site = design.assignment[customer]
        lane = f"the lane from site {network.site_ids[site]!r} to customer {network.customer_ids[customer]!r}"
        length, reach = network.distance[customer, site], network.max_distance
        if not network.allowed[customer, site]:
            yield f"allowed: {lane} is not allowed"
        if reach is not None and reach * (1 + FIT) < length < math.inf:
            yield f"max_distance: {lane} is {length:.10g} long, over the limit of {reach:.10g}"


def _limit_violations(design: Design) -> Iterator[str]:
    for objective, cap in design.network.limits.items():
        if getattr(design, objective) > cap * (1 + EQUAL):
            yield f"limits: {objective} is {getattr(design, objective):.12g}, over the cap of {cap:.12g}"
