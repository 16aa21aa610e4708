"""An archive of designs that an assignment does not describe: their flows vary, or only HiGHS knows their rules."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats, frozen
from scnd_fast.model.design import Design
from scnd_fast.model.flows import Legs, tidied
from scnd_fast.model.plants import Plants
from scnd_fast.model.scenario_design import ScenarioDesign
from scnd_fast.model.scoring import score_flows
from scnd_fast.solvers.decomposition.archive import Archive
from scnd_fast.solvers.decomposition.layers import inbound_lanes
from scnd_fast.solvers.decomposition.loads.problem import LoadProblem
from scnd_fast.solvers.decomposition.loads.rows import usable_supply
from scnd_fast.solvers.fronts import points_of, unbeaten_at_zero
from scnd_kernels.tolerance import EQUAL, FIT, ROUNDING

_Shares = tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64], Floats]
"""For each leg: its design, its customer or plant, its site and its share."""


class FlowArchive(Archive):
    problem: LoadProblem

    def __init__(self, problem: LoadProblem) -> None:
        super().__init__(problem)
        self._offered: dict[int, Design] = {}  # by serial

    def offer(self, designs: Sequence[Design]) -> None:
        """Another solver's flows may use more of a cap's tolerance."""
        problem = self.problem
        finds = problem.new_designs(1)
        for design, point in zip(designs, points_of(designs, problem.statement.rows), strict=True):
            if (point <= np.multiply(problem.limits, 1 + EQUAL)).all():
                finds.points[:, 0] = np.minimum(point, problem.caps * (1 - ROUNDING))
                finds.members[0], finds.prices[0], finds.size = problem.members(design.is_open), 0, 1
                next_serial = self.version + 1
                self.add(finds)
                if self.version == next_serial:
                    self._offered[next_serial] = design

    def front(self) -> list[Design]:
        designs = super().front()
        return [designs[index] for index in unbeaten_at_zero(points_of(designs, self.problem.statement.goals))]

    def scored(self, chosen: NDArray[np.intp]) -> list[Design]:
        offered = [self._offered.get(serial) for serial in self.designs.serials[chosen].tolist()]
        own = chosen[[design is None for design in offered]]
        new = iter(self._from_solutions(own) if len(own) else ())
        return [next(new) if design is None else design for design in offered]

    def _from_solutions(self, chosen: NDArray[np.intp]) -> list[Design]:
        network, parts = self.problem.network, []
        structure, is_open = network.structure, self.designs.members[chosen, : network.num_sites]
        demands, customers, plants = structure.demands, network.num_customers, structure.plants
        for index, case in enumerate(network.cases or [network]):
            if index < demands.assignments:
                owners, items, sites, shares = self._shares(chosen, index)
                demand = demands.amounts.max(axis=0) if demands.held else case.demand
                served = _legs((owners, items, sites, shares), demand, is_open.shape)
            legs, drawn = served, None
            if demands.held:
                legs = served._replace(quantities=frozen(served.shares * case.demand[served.customers % customers]))
            if plants is not None:
                sources = items - customers - len(plants) * index * demands.held
                own = (sources >= 0) & (sources < len(plants))
                drawn = np.zeros((len(chosen), len(plants), network.num_sites + 1))
                drawn[owners[own], sources[own], sites[own]] = shares[own] * usable_supply(structure)[sources[own]]
                at_sites = legs.customers // customers * network.num_sites + legs.sites
                loads: Any = np.bincount(at_sites, legs.quantities, is_open.size)
                drawn = _fitted(plants, drawn[..., :-1], loads.reshape(len(chosen), 1, -1))
            parts.append(score_flows(case, is_open, legs, drawn, self._names()))
        return [ScenarioDesign(network, own) for own in zip(*parts, strict=True)] if network.cases else parts[0]

    def _shares(self, chosen: NDArray[np.intp], case: int) -> _Shares:
        held, count, plants = self.designs, len(chosen), self.problem.loads.supplies.shape[2]
        assigned, flows = (
            part[chosen].reshape(count, self.problem.cases, -1)[:, case] for part in (held.assignments, held.flows)
        )
        mains, triples = np.hstack([assigned, flows[:, :plants]]), flows[:, plants:].reshape(count, -1, 3)
        owners = np.nonzero(triples[:, :, 2])[0]
        items, sites, shares = triples[triples[:, :, 2] > 0].T
        left = np.ones(mains.shape)
        np.subtract.at(left, (owners, items.astype(int)), shares)
        every = zip((owners, items, sites), (*np.indices(mains.shape), mains), strict=True)
        owners, items, sites = (np.append(main, part).astype(np.int64) for part, main in every)
        return owners, items, sites, np.append(left, shares)


def _legs(solved: _Shares, demand: Floats, shape: tuple[int, ...]) -> Legs:
    """The customers of all designs are numbered in one row."""
    (count, real_sites), (owners, items, sites, shares) = shape, solved
    customers, is_customer = owners * len(demand) + items, items < len(demand)
    served, unserved = is_customer & (sites < real_sites), is_customer & (sites == real_sites)
    left = np.bincount(customers[unserved], shares[unserved], count * len(demand)).astype(np.float64)
    return Legs.sharing(customers[served], sites[served], shares[served], left, np.tile(demand, count))


def _fitted(plants: Plants, drawn: Floats, loads: Floats) -> Floats:
    """Keep each site's mix of plants, and fit it to the site's load, which may be lost in the rounding of others."""
    any_mix = inbound_lanes(plants) * np.minimum(plants.supply, loads.sum())[:, None]
    drawn = np.where(drawn.any(axis=1, keepdims=True), drawn, any_mix)
    received = drawn.sum(axis=1, keepdims=True)
    drawn *= np.divide(loads, received, out=np.zeros(loads.shape), where=received > 0)
    drawn[drawn > 0] = tidied(drawn[drawn > 0], FIT)
    return drawn
