"""One thread's Lagrangian bounds on mixes of the objectives, at one level."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.large.level import Level
from scnd_fast.solvers.large.scratch import new_knapsack, zeros
from scnd_kernels.large.ascent import Ascent, ascend
from scnd_kernels.large.certificate import Certificate, certify
from scnd_kernels.large.choice import Choice
from scnd_kernels.large.lists import mix_lanes
from scnd_kernels.large.packing import new_packing
from scnd_kernels.simd import WIDTH

CLOSED, OPEN = -1, 1
COLD_STEP, WARM_STEP = 0.003, 0.0005
CORES_AT_A_TIME = 2
WHOLE_STEPS_UP_TO, WHOLE_UP_TO = 12, 60
"""Customers per open site. Steps with whole customers take many times as long, and gain less the more there are."""


class Effort(NamedTuple):
    """An ascent ends after so many rounds, or when several in a row gain less than the share `precision`."""

    rounds: int
    precision: float
    step: float = WARM_STEP


class Bound(NamedTuple):
    """No design has `weights @ point` below `value`.

    Attributes:
        loss: about how much higher the value would be if every lane that matters were listed.
        multipliers, client_of: per client, and the client of each customer.
        usage, net: per site, how far the relaxation opens it, and about what opening it would add.
    """

    weights: Floats
    value: float
    loss: float
    multipliers: Floats
    client_of: NDArray[np.int64]
    usage: Floats
    net: Floats


class Relaxation:
    def __init__(self, level: Level, expected_open: int) -> None:
        self._level, self._expected_open = level, expected_open
        lists = level.lists.replace(room=level.lists.room.copy(), forced=level.lists.forced.copy())
        self._weights, self._mix = np.empty(0), level.problem.mix(np.zeros(len(level.problem.rows)))
        clients, sites, lanes = len(level.demand), len(lists.forced), len(lists.site)
        needed = float(level.demand.sum()) * (1 - 1e-11)  # less what rounding can do to a sum of capacities
        choice = Choice(
            value=np.zeros(sites),
            holds=np.clip(lists.room[:-1], 0, level.demand.sum()),
            needed=needed,
            members=np.zeros(sites, np.int32),
            count=0,
            opened=np.zeros(sites),
            price=0.0,
            threshold=0.0,
            keys=np.empty(sites),
            tags=np.empty(sites, np.int32),
        )
        self._ascent = Ascent(
            lists=lists,
            values=np.zeros(lanes),
            whole=False,
            estimate=0.0,
            step=0.0,
            **zeros(clients, float, "multipliers", "scale", "centre", "trial", "unserved", "direction"),
            **zeros(sites, float, "fixed", "usage", "prices"),
            solved=np.zeros(sites, np.bool_),
            choice=choice,
            sack=new_knapsack(clients),
            core_starts=np.empty(sites + 1, np.int64),
            core=new_packing(clients, lanes + WIDTH * sites),
            value_unit=1.0,
            demand_unit=float(level.demand.mean()) or 1.0,
        )
        self._certificate = Certificate(
            member_starts=level.member_starts,
            members=level.members,
            row=level.problem.new_row(),
            near=np.zeros(sites, np.int32),
            near_terms=np.zeros((5, sites)),
            floors=level.floors,
            listed=np.zeros(sites + 1, np.bool_),
            **zeros(sites, float, "paid", "surplus", "unlisted_surplus", "unlisted_rate"),
        )

    def bound(
        self, weights: Floats, start: NDArray[np.floating] | None, enough: float, effort: Effort, states: Any = 0
    ) -> Bound:
        """Raise the bound until it is `enough`. It holds for the designs that keep to the sites' `states`.

        A stop gives the value minus infinity.
        """
        ascent, level, source = self._ascent, self._level, self._level.problem.source
        self._pose(weights, states)
        ascent.multipliers[:], ascent.usage[:] = self._first_multipliers() if start is None else start, 0
        clients_per_site = np.inf if level.is_grouped else len(ascent.scale) / self._expected_open
        ascent.whole = bool(clients_per_site <= WHOLE_STEPS_UP_TO)
        ascent.step = COLD_STEP if start is None else effort.step
        best, multipliers, slow = -np.inf, ascent.multipliers.copy(), 0
        for turn in range(effort.rounds):
            self._rescale()
            estimate = ascend(ascent, source, CORES_AT_A_TIME, enough, turn > 0)
            slow = slow + 1 if estimate <= best + effort.precision * abs(best) else 0
            if estimate > best:
                best, multipliers = estimate, ascent.multipliers.copy()
            if best >= enough or slow > 1 + (start is None) + turn // 8 or source.stop:
                break
        if ascent.estimate < best:
            ascent.multipliers[:] = multipliers
            ascend(ascent, source, 0, enough, True)
        ascent.whole = bool(clients_per_site <= WHOLE_UP_TO)
        value, loss = certify(self._certificate, ascent, source, self._mix)
        if not level.is_grouped:
            loss = min(best - value, self._certificate.unlisted_surplus.sum())
        choice = ascent.choice
        net = np.where(level.problem.room >= 0, choice.value - choice.price * choice.holds - choice.threshold, np.inf)
        return Bound(weights, value, loss, multipliers, level.client_of, ascent.usage.copy(), net)

    def _pose(self, weights: Floats, states: Any) -> None:
        ascent, problem = self._ascent, self._level.problem
        ascent.lists.room[:-1] = np.where(states == CLOSED, -1.0, problem.room)
        ascent.lists.forced[:] = problem.forced | (states == OPEN)
        if not np.array_equal(weights, self._weights):
            self._weights, self._mix = weights, problem.mix(weights)
            mix_lanes(ascent.lists, self._mix, ascent.values)
            ascent.fixed[:] = self._mix.fixed

    def _rescale(self) -> None:
        multipliers = self._ascent.multipliers
        self._ascent.scale[:] = multipliers + 0.1 * (multipliers.mean() or 1.0)

    def _first_multipliers(self) -> Floats:
        """Each client pays for a lane of typical length, and for its share of a cheap site."""
        ascent, level = self._ascent, self._level
        lists, values = ascent.lists, ascent.values[ascent.lists.client_lanes]
        mean = np.add.reduceat(values, lists.client_starts[:-1]) / np.maximum(np.diff(lists.client_starts) - 1, 1)
        lowest = np.minimum.reduceat(
            np.where(lists.site[lists.client_lanes] < len(lists.forced), values, np.inf), lists.client_starts[:-1]
        )
        load = np.minimum(ascent.choice.holds, level.demand.sum() / self._expected_open)
        per_unit = np.quantile(ascent.fixed[load > 0] / load[load > 0], 0.2) if load.any() else 0.0
        return 0.7 * np.minimum(lowest, mean) + 0.3 * mean + per_unit * level.demand
