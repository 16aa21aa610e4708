"""An archive that keeps each design's flows beside its point."""

from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.flows import Legs, tidied
from scnd_fast.model.instance import Instance
from scnd_fast.model.plants import Plants
from scnd_fast.model.scoring import score_flows
from scnd_fast.solvers.decomposition.archive import Archive
from scnd_fast.solvers.decomposition.flows.problem import FlowProblem
from scnd_fast.solvers.decomposition.layers import inbound_lanes
from scnd_fast.solvers.fronts import points_of, unbeaten_at_zero
from scnd_kernels.archive import Designs, new_designs
from scnd_kernels.flows.finds import Find
from scnd_kernels.tolerance import EQUAL, FIT, ROUNDING
from scnd_kernels.types import Indices, States2


class _Flows(NamedTuple):
    """A copy of a `Find`. Most never become a design, so they are not scored."""

    customers: Indices
    sites: Indices
    shares: Floats
    drawn: Floats


class FlowArchive(Archive):
    problem: FlowProblem

    def __init__(self, problem: FlowProblem) -> None:
        super().__init__(problem)
        self._flows: dict[int, _Flows | Design] = {}  # by serial

    def add_find(self, finds: Designs, find: Find) -> None:
        """Merge a single design."""
        legs = (part[: find.legs].copy() for part in (find.customers, find.sites, find.shares))
        self._add_one(finds, _Flows(*legs, find.drawn.copy()))  # type: ignore[arg-type, call-arg]

    def offer(self, designs: Sequence[Design]) -> None:
        """Another solver's flows may use more of a cap's tolerance."""
        problem = self.problem
        finds = new_designs(1, problem.net)
        for design, point in zip(designs, points_of(designs, problem.statement.rows), strict=True):
            if (point <= np.multiply(problem.limits, 1 + EQUAL)).all():
                finds.points[:, 0] = np.minimum(point, problem.caps * (1 - ROUNDING))
                finds.members[0], finds.prices[0], finds.size = problem.members(design.is_open), 0, 1
                self._add_one(finds, design)

    def front(self) -> list[Design]:
        designs = super().front()
        return [designs[index] for index in unbeaten_at_zero(points_of(designs, self.problem.statement.goals))]

    def scored(self, chosen: NDArray[np.intp]) -> list[Design]:
        network, held = self.problem.network, [self._flows[serial] for serial in self.designs.serials[chosen].tolist()]
        own = [isinstance(flows, _Flows) for flows in held]
        is_open = self.designs.members[chosen[own], : network.num_sites]
        new = iter(_designs(network, is_open, list(compress(held, own)), self._names()) if any(own) else ())
        return [next(new) if isinstance(flows, _Flows) else flows for flows in held]

    def _add_one(self, finds: Designs, flows: _Flows | Design) -> None:
        version = self.version
        self.add(finds)
        if self.version > version:
            self._flows[self.version] = flows
        if len(self._flows) > 2 * len(self):
            self._flows = {serial: self._flows[serial] for serial in self.designs.serials[: len(self)].tolist()}


def _designs(network: Instance, is_open: States2, held: list[Any], names: Sequence[str]) -> list[Design]:
    """The customers of all designs are numbered in one row."""
    count, sites = len(held), network.num_sites
    customers, sources, shares, drawn = map(np.concatenate, zip(*held, strict=True))
    owners = np.repeat(np.arange(count), [len(flows.sites) for flows in held])
    customers, real, demand = (
        customers + owners * network.num_customers,
        sources < sites,
        np.tile(network.demand, count),
    )
    left = np.bincount(customers[~real], shares[~real], len(demand)).astype(np.float64)
    legs = Legs.sharing(customers[real], sources[real].astype(np.int64), shares[real], left, demand)
    if network.plants is None:
        return score_flows(network, is_open, legs, None, names)
    loads: Any = np.bincount(
        legs.customers // network.num_customers * sites + legs.sites, legs.quantities, count * sites
    )
    drawn = _fitted(
        network.plants, drawn.reshape(count, len(network.plants), -1)[..., :sites], loads.reshape(count, 1, -1)
    )
    return score_flows(network, is_open, legs, drawn, names)


def _fitted(plants: Plants, drawn: Floats, loads: Floats) -> Floats:
    """Keep each site's mix of plants, and fit it to the site's load, which may be lost in the rounding of others."""
    any_mix = inbound_lanes(plants) * np.minimum(plants.supply, loads.sum())[:, None]
    drawn = np.where(drawn.any(axis=1, keepdims=True), drawn, any_mix)
    received = drawn.sum(axis=1, keepdims=True)
    drawn *= np.divide(loads, received, out=np.zeros(loads.shape), where=received > 0)
    drawn[drawn > 0] = tidied(drawn[drawn > 0], FIT)
    return drawn
