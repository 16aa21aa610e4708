"""Large-neighbourhood search: free some neighbouring sites and their clients, and solve that part exactly."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import score
from scnd_fast.model.instance import Instance
from scnd_fast.solvers.decomposition.engine import Decomposition
from scnd_fast.solvers.engine import Hints
from scnd_fast.solvers.large.level import Incumbent, Level
from scnd_fast.solvers.outcome import Budget
from scnd_fast.solvers.scheduler import Scheduler
from scnd_fast.solvers.statement import state
from scnd_kernels.tolerance import EQUAL

Indices = NDArray[np.int32]

WORK = 30_000_000
"""For one region. Regions grow while they are solved in less."""
EPS = 1e-5
FEWEST_SITES, FIRST_SITES = 2, 5
SECOND_SEED = 0.3
"""The chance that a region has a second part, anywhere, with which it can trade sites."""
CLOSED_PER_OPEN = 1.5


class Change(NamedTuple):
    """New lanes for some clients."""

    clients: Indices
    lanes: Indices


class Regions:
    def __init__(self, level: Level, random: np.random.Generator) -> None:
        self._level, self._random, self._size = level, random, float(FIRST_SITES)

    def improve(self, incumbent: Incumbent, values: Floats, fixed: Floats, net: Floats) -> Change | None:
        """Solve one region of an incumbent of this level.

        Args:
            values, fixed: the mix, per lane and per site.
            net: per site, about what opening it adds to the best designs.
        """
        level, lists = self._level, self._level.lists
        freed = self._open_sites(incumbent, values)
        clients = np.flatnonzero(freed[incumbent.sites]).astype(np.int32)
        if not len(clients):
            return None
        lanes = self._lanes_of(clients)
        left = level.problem.capacity - np.bincount(incumbent.sites, level.demand, len(freed)) * ~freed
        room = np.where(freed, level.problem.room, left)
        lanes = lanes[(level.demand[lists.client[lanes]] <= room[lists.site[lanes]])]
        is_free = freed | self._closed_sites(incumbent, lanes, values, net, int(freed.sum()))
        lanes = lanes[(is_free | incumbent.is_open)[lists.site[lanes]]]
        sites = np.union1d(lists.site[lanes], np.flatnonzero(freed))
        table = np.full((len(clients), len(sites)), -1, np.int32)
        table[np.searchsorted(clients, lists.client[lanes]), np.searchsorted(sites, lists.site[lanes])] = lanes
        elsewhere = int(np.count_nonzero(incumbent.is_open) - np.count_nonzero(incumbent.is_open[sites]))
        part = Instance(
            distance=np.zeros(table.shape),
            lane_cost=values[table],
            allowed=table >= 0,
            demand=level.demand[clients],
            capacity=left[sites].clip(0),
            fixed_cost=fixed[sites] * is_free[sites],
            emission_rate=0,
            cost_rate=0,
            status=np.where(is_free[sites] & ~level.problem.forced[sites], "candidate", "open").tolist(),
            max_open=min(level.problem.most - elsewhere, len(sites)),
            min_open=max(level.problem.least - elsewhere, 0),
        )
        opened = np.flatnonzero(incumbent.is_open[sites]).tolist()
        present = score(part, opened, np.searchsorted(sites, incumbent.sites[clients]))
        scheduler = Scheduler(Budget(None, 1, WORK))
        exact = Decomposition(state(part, [{"cost": 1.0}]), scheduler, EPS, Hints())
        exact.offer([present])
        if (status := scheduler.run(exact.prove(EPS))) == "interrupted":
            raise KeyboardInterrupt
        self._size = max(self._size * (1.02 if status == "proven" else 0.9), FEWEST_SITES)
        self._size = min(self._size, np.count_nonzero(incumbent.is_open) + 1.0)
        if exact.best() >= present.cost * (1 - EQUAL):
            return None
        return Change(clients, table[np.arange(len(clients)), exact.designs()[0].assignment])

    def applied(self, incumbent: Incumbent, change: Change) -> Incumbent | None:
        """Return the incumbent with the change, if it still keeps the rules. It may be another than was improved."""
        lanes = incumbent.lanes.copy()
        lanes[change.clients] = change.lanes
        return self._level.incumbent(incumbent.layout, lanes)

    def _lanes_of(self, clients: NDArray[np.integer]) -> Indices:
        """Their lanes to real sites."""
        lists = self._level.lists
        starts = lists.client_starts[clients]
        counts = lists.client_starts[clients + 1] - starts - 1
        return lists.client_lanes[np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())]

    def _open_sites(self, incumbent: Incumbent, values: Floats) -> NDArray[np.bool_]:
        """Grow a region by the open sites to which its clients could most cheaply move."""
        lists, random, opened = self._level.lists, self._random, np.flatnonzero(incumbent.is_open)
        freed, detour = np.zeros(len(incumbent.is_open), np.bool_), np.full(len(incumbent.is_open), np.inf)
        size = min(round(self._size * random.uniform(0.8, 1.2)), len(opened))
        jump = random.integers(1, max(size, 2)) if random.random() < SECOND_SEED else -1
        for count in range(size):
            if count == jump:
                detour[:] = np.inf
            nearest = np.where(incumbent.is_open & ~freed, detour, np.inf)
            site = nearest.argmin() if nearest.min() < np.inf else random.choice(opened[~freed[opened]])
            freed[site] = True
            lanes = self._lanes_of(np.flatnonzero(incumbent.sites == site))
            extra = np.abs(values[lanes] - values[incumbent.lanes[lists.client[lanes]]])
            np.minimum.at(detour, lists.site[lanes], extra * random.uniform(0.3, 1, len(lanes)) + count * 0.1 * extra)
        return freed

    def _closed_sites(
        self, incumbent: Incumbent, lanes: Indices, values: Floats, net: Floats, freed: int
    ) -> NDArray[np.bool_]:
        """The closed sites that are both near the region's clients and promising in the relaxation."""
        lists, random = self._level.lists, self._random
        sites, now = lists.site[lanes], values[incumbent.lanes[lists.client[lanes]]]
        near = np.bincount(sites, values[lanes] <= 1.2 * now + now.mean() * 0.5, len(net)) > 0
        candidates = np.flatnonzero(near & ~incumbent.is_open)
        ranks = np.argsort(np.argsort(net[candidates])) + 2.0
        chosen = np.zeros(len(net), np.bool_)
        order = np.argsort(ranks * random.lognormal(0, 0.6, len(ranks)))
        chosen[candidates[order[: round(CLOSED_PER_OPEN * freed)]]] = True
        return chosen
