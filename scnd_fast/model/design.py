"""One design of a network, and how it is scored."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model import measures
from scnd_fast.model.checks import Floats, Indices, frozen
from scnd_fast.model.dimensions.plants import cheapest_inbound
from scnd_fast.model.flows import Delivery, Flow, Legs
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import STANDARD, Objective, Sum
from scnd_fast.model.presenter import presenter
from scnd_kernels.tolerance import EQUAL


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """Which sites are open and which serves each customer, as indices into the network's sites.

    Where a customer is split, `assignment` is the site with the largest part; where it is unserved, -1.
    In a network without distances, `dissatisfaction` is NaN.
    """

    network: Instance
    open_sites: tuple[int, ...]
    assignment: NDArray[np.int64]
    cost: float
    emissions: float
    dissatisfaction: float

    scenarios: ClassVar[tuple["Design", ...]] = ()
    """In a network with scenarios, the design in each of them."""

    @property
    def objectives(self) -> Floats:
        """Cost, emissions and dissatisfaction."""
        return np.array([self.cost, self.emissions, self.dissatisfaction])

    @property
    def open_site_ids(self) -> tuple[str, ...]:
        return tuple(self.network.site_ids[site] for site in self.open_sites)

    def value(self, name: str) -> float:
        """Return any objective by name, such as "longest_distance" or one of the network's `extra`."""
        if name in self.network.standard_objectives:
            return getattr(self, name)
        if name not in self._values:
            self._values[name] = _value(self, self.network.objective(name))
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
        return frozen(np.bincount(self.legs.sites, self.legs.quantities, self.network.num_sites).astype(np.float64))

    @cached_property
    def unserved(self) -> Floats:
        """The demand that each customer does not get."""
        return frozen(self.legs.shares_left(self.network.num_customers) * self.network.demand)

    @cached_property
    def flows(self) -> tuple[Flow, ...]:
        """Customer, site and quantity for each lane in use, by customer."""
        return tuple(map(Flow, *(part.tolist() for part in self.legs[:3])))

    @cached_property
    def inbound(self) -> tuple[Delivery, ...]:
        """Plant, site and quantity for each inbound lane in use, by plant."""
        plants, sites = np.nonzero(self.drawn)
        return tuple(map(Delivery, plants.tolist(), sites.tolist(), self.drawn[plants, sites].tolist()))

    @property
    def is_split(self) -> bool:
        """Whether some lane carries only a part of its customer's demand."""
        return "legs" in vars(self) and bool((self.legs.shares != 1).any())

    @cached_property
    def legs(self) -> Legs:
        """`flows` as arrays."""
        return Legs.whole(self.assignment, self.network.demand)

    @cached_property
    def drawn(self) -> Floats:
        """`inbound` as plants × sites."""
        network = self.network
        return frozen(
            np.zeros((0, network.num_sites)) if network.plants is None else cheapest_inbound(network, self.loads)
        )

    @cached_property
    def violations(self) -> tuple[str, ...]:
        """A sentence for each rule that the design breaks, starting with the rule's name."""
        return tuple(sentence for rule in self.network.rules for sentence in rule.violations(self))

    @property
    def feasible(self) -> bool:
        return not self.violations

    def has_lanes_of(self, other: "Design") -> bool:
        """Whether both send the same shares over the same lanes."""
        ours, theirs = self.legs, other.legs
        same = np.array_equal(ours.customers, theirs.customers) and np.array_equal(ours.sites, theirs.sites)
        return same and np.allclose(ours.shares, theirs.shares, rtol=0, atol=EQUAL)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Design):
            return NotImplemented
        same = self.open_sites == other.open_sites and np.array_equal(self.assignment, other.assignment)
        return same and self.network == other.network and (self.flows, self.inbound) == (other.flows, other.inbound)

    def __hash__(self) -> int:
        return hash((self.open_sites, self.assignment.tobytes()))

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={getattr(self, name):.8g}" for name in self.network.standard_objectives)
        return f"Design({values}, open_sites={self.open_sites})"

    def measures(self, *, within: float | None = None) -> dict[str, Any]:
        """Return fixed and transport parts, distances, fairness, and the share of demand `within` a distance."""
        return measures.measures(self, within=within)

    def records(self, table: Literal["sites", "assignments", "inbound", "scenarios"] = "sites") -> list[dict[str, Any]]:
        """Return the rows of "sites" (load, utilisation) or "assignments", ready for a data frame."""
        return presenter().records(self, table)

    def __str__(self) -> str:
        return presenter().text(self)

    def _repr_html_(self) -> str:
        return presenter().html(self)


def score(network: Instance, sites: list[int], served: Indices | Legs, drawn: Floats | None = None) -> Design:
    """`evaluate` for indices that are known to be valid, with `sites` rising. Takes the arrays over.

    Args:
        served: an assignment, or the legs.
        drawn: plants × sites; by default the cheapest.
    """
    served_by = served.main_sites(network.num_customers) if isinstance(served, Legs) else served
    design = known_design(network, tuple(sites), frozen(served_by), (0.0, 0.0, 0.0))
    if isinstance(served, Legs):
        vars(design)["legs"] = served
    if drawn is not None:
        vars(design)["drawn"] = frozen(drawn)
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


def known_designs(
    network: Instance, is_open: NDArray[Any], assignments: Indices, values: Floats, further: Sequence[str] = ()
) -> list[Design]:
    """`known_design` for many, with a row each. `values` has the standard objectives, then the further ones."""
    assignments.flags.writeable = False
    sites = range(is_open.shape[1])
    designs = [
        known_design(network, tuple(compress(sites, flags)), served_by, standard)
        for flags, served_by, standard in zip(is_open.tolist(), assignments, values[:, :3].tolist(), strict=True)
    ]
    for design, known in zip(designs, values[:, 3:].tolist(), strict=True) if further else ():
        vars(design)["_values"] = dict(zip(further, known, strict=True))
    return designs


def _value(design: Design, objective: Objective) -> float:
    if not isinstance(objective, Sum):
        return objective.value(design)
    if design.cost == math.inf and objective.lane_rate(design.network) != 0:
        return math.inf
    return objective.value(design) + sum(rule.surcharge(design, objective.name) for rule in design.network.rules)
