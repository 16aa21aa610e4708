"""The network at one resolution: customers grouped into clients, each with a short list of lanes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.large.groups import grouped
from scnd_fast.solvers.large.problem import Problem
from scnd_kernels.large.lists import Lists, Picker, pick_lanes
from scnd_kernels.tolerance import FIT


class Layout(NamedTuple):
    """A set of sites, and prices of their capacity from which its flows are soon found.

    There are no prices if it is not known to serve everyone.
    """

    is_open: NDArray[np.bool_]
    prices: Floats | None = None


@dataclass(frozen=True, eq=False)
class Incumbent:
    """A design that keeps every rule, though perhaps not the caps.

    Attributes:
        point: its value in each of the problem's rows.
        client_of: per customer. It is its level's own array, and so tells which level `lanes` belong to.
        sites, lanes: per client.
    """

    point: Floats
    layout: Layout
    client_of: NDArray[np.int64]
    sites: NDArray[np.int32]
    lanes: NDArray[np.int32]

    @property
    def is_open(self) -> NDArray[np.bool_]:
        return self.layout.is_open


class Level:
    """Args:
    clients: about how many groups to form; with as many as customers, there are no groups.
    length: how many sites each client lists.
    central: weights under which those are the cheapest.
    """

    def __init__(self, problem: Problem, clients: int, length: int, central: Floats) -> None:
        self.problem, self.length, demand = problem, length, problem.network.demand
        self.is_grouped = clients < len(demand) and problem.points is not None
        self.client_of = np.arange(len(demand))
        if self.is_grouped and problem.points is not None:
            self.client_of = grouped(problem.points, demand, clients)
        self.demand = np.bincount(self.client_of, demand).astype(np.float64)
        self.members = np.argsort(self.client_of, kind="stable").astype(np.int32)
        self.member_starts = np.append(0, np.cumsum(np.bincount(self.client_of)))
        self.floors = np.full((len(self.demand), problem.basis.shape[1]), np.finfo(float).max)
        self.lists = self._lists(*self._picked(central))

    def incumbent(self, layout: Layout, lanes: NDArray[np.int32]) -> Incumbent | None:
        """Score an assignment, after closing the sites that it can do without. `None` if it breaks a rule."""
        problem, sites, is_open = self.problem, self.lists.site[lanes], layout.is_open
        needed = problem.forced | (np.bincount(sites, minlength=len(is_open)) > 0)
        idle = np.flatnonzero(is_open & ~needed)
        needed[idle[: max(problem.least - np.count_nonzero(needed), 0)]] = True
        loads = np.bincount(sites, self.demand, len(is_open))
        fits = (loads <= problem.capacity * (1 + 0.9 * FIT)).all()  # the rest is for the order of the sum
        if not (fits and problem.least <= np.count_nonzero(needed) <= problem.most):
            return None
        point = problem.basis @ self.lists.basis[:, lanes].sum(axis=1) + problem.handling @ loads
        return Incumbent(point + problem.fixed @ needed, Layout(needed, layout.prices), self.client_of, sites, lanes)

    def multipliers_from(self, multipliers: Floats, client_of: NDArray[np.int64]) -> Floats:
        """Return another level's multipliers for this one's clients."""
        if client_of is self.client_of:
            return multipliers
        weight = self.problem.network.demand + 1e-100
        shares = weight / np.bincount(client_of, weight)[client_of]
        return np.bincount(self.client_of, multipliers[client_of] * shares).astype(np.float64)

    def _picked(self, central: Floats) -> tuple[NDArray[np.int32], Floats]:
        """Objectives that rank the sites in another order than the central mix add sites of their own."""
        problem, sites = self.problem, self.problem.network.num_sites
        terms = np.hstack([problem.basis, problem.handling])
        rankings = [central @ terms]
        for row in terms:
            if row.any() and not any(np.allclose(row * known.max(), known * row.max(), atol=0) for known in rankings):
                rankings.append(row)
        lengths = np.array([self.length] + [self.length // 2] * (len(rankings) - 1))
        layers, width = problem.basis.shape[1], min(lengths.sum(), problem.longest_row)
        picker = Picker(
            member_starts=self.member_starts,
            members=self.members,
            rank_basis=np.array(rankings)[:, :layers].copy(),
            rank_handling=np.array(rankings)[:, layers:].copy(),
            lengths=lengths,
            row=problem.new_row(),
            sums=np.empty((layers, sites)),
            reached=np.empty(sites, np.int32),
            keys=np.empty(sites),
            tags=np.empty(sites, np.int32),
        )
        table = np.full((len(self.demand), width + 1), -1, np.int32)
        basis = np.zeros((layers, *table.shape))
        pick_lanes(problem.source, picker, table, basis, self.floors)
        table[:, -1] = sites
        return table, basis

    def _lists(self, table: NDArray[np.int32], basis: Floats) -> Lists:
        problem, filled = self.problem, table >= 0
        sites, counts = table[filled], np.count_nonzero(filled, axis=1)
        order = np.argsort(sites.astype(np.min_scalar_type(sites.max())), kind="stable")  # small types sort by radix
        client_lanes = np.empty(len(order), np.int32)
        client_lanes[order] = np.arange(len(order))
        return Lists(
            demand=self.demand,
            room=np.append(problem.room, np.inf),
            forced=problem.forced,
            least=problem.least,
            most=problem.most,
            site_starts=np.append(0, np.cumsum(np.bincount(sites))),
            client=np.repeat(np.arange(len(table), dtype=np.int32), counts)[order],
            site=sites[order],
            basis=np.array([layer[filled][order] for layer in basis]),
            client_starts=np.append(0, np.cumsum(counts)),
            client_lanes=client_lanes,
        )
