"""An archive that keeps each design's flows beside its point."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design, score
from scnd_fast.model.flows import Legs, tidied
from scnd_fast.model.goal import mixed
from scnd_fast.model.instance import Instance
from scnd_fast.solvers.native.archive import Archive
from scnd_fast.solvers.native.flows.problem import FlowProblem
from scnd_fast.solvers.native.inbound import inbound_lanes
from scnd_kernels.archive import Designs, new_designs
from scnd_kernels.flows.finds import Find
from scnd_kernels.tolerance import EQUAL, FIT, ROUNDING
from scnd_kernels.types import Indices


class _Plan(NamedTuple):
    """A copy of a `Find`. Most never become a design, so they are not scored."""

    customers: Indices
    sites: Indices
    shares: Floats
    drawn: Floats


class FlowArchive(Archive):
    problem: FlowProblem

    def __init__(self, problem: FlowProblem) -> None:
        super().__init__(problem)
        self._flows: dict[int, _Plan | Design] = {}  # by serial

    def add_find(self, finds: Designs, find: Find) -> None:
        """Merge a single design."""
        legs = (part[: find.legs].copy() for part in (find.customers, find.sites, find.shares))
        self._add_one(finds, _Plan(*legs, find.drawn.copy()))  # type: ignore[arg-type, call-arg]

    def add_known(self, designs: Sequence[Design]) -> None:
        problem = self.problem
        finds = new_designs(1, problem.net)
        for design in designs:
            point = np.array([mixed(row, design) for row in problem.statement.rows])
            tolerated = point <= np.multiply(problem.limits, 1 + EQUAL)  # another solver's flows may use more of it
            finds.points[:, 0] = np.where(tolerated, np.minimum(point, problem.caps * (1 - ROUNDING)), point)
            finds.members[0], finds.prices[0], finds.size = problem.members(design.is_open), 0, 1
            self._add_one(finds, design)

    def scored(self, chosen: NDArray[np.intp]) -> list[Design]:
        network, designs = self.problem.statement.network, []
        for serial, members in zip(self.designs.serials[chosen].tolist(), self.designs.members[chosen], strict=True):
            flows, sites = self._flows[serial], np.flatnonzero(members[: network.num_sites]).tolist()
            designs.append(flows if isinstance(flows, Design) else _design(network, sites, flows))
        return designs

    def _add_one(self, finds: Designs, flows: _Plan | Design) -> None:
        version = self.version
        self.add(finds)
        if self.version > version:
            self._flows[self.version] = flows
        if len(self._flows) > 2 * len(self):
            self._flows = {serial: self._flows[serial] for serial in self.designs.serials[: len(self)].tolist()}


def _design(network: Instance, sites: list[int], plan: _Plan) -> Design:
    real = plan.sites < network.num_sites
    left = np.bincount(plan.customers[~real], plan.shares[~real], network.num_customers).astype(np.float64)
    customers, served_by = plan.customers[real].astype(np.int64), plan.sites[real].astype(np.int64)
    legs = Legs.sharing(customers, served_by, plan.shares[real], left, network.demand)
    if network.plants is None:
        return score(network, sites, legs)
    return score(network, sites, legs, _drawn(network, plan, legs))


def _drawn(network: Instance, plan: _Plan, legs: Legs) -> Floats:
    """Keep each site's mix of plants, and fit it to the site's load."""
    drawn = plan.drawn[:, : network.num_sites].copy()
    loads = np.bincount(legs.sites, legs.quantities, network.num_sites)
    if (unfed := (loads > 0) & ~drawn.any(axis=0)).any():  # a load that is lost in the rounding of the others
        drawn[:, unfed] = (inbound_lanes(network) * np.minimum(network.plants.supply, loads.sum())[:, None])[:, unfed]
    received = drawn.sum(axis=0)
    drawn *= np.divide(loads, received, out=np.zeros(len(loads)), where=received > 0)
    drawn[drawn > 0] = tidied(drawn[drawn > 0], FIT)
    return drawn
