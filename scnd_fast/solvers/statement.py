"""What an engine is asked: goals and caps over a structure."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix, mixed
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import Largest, Sum, objectives_of
from scnd_fast.model.scoring import unserved_terms
from scnd_fast.model.structure import Structure
from scnd_kernels.tolerance import EQUAL, FIT, LIMIT_SLACK, ROUNDING, TIE

_SLIGHT = 1e-3
"""If flows can move a value by less than this share of its cap, the cap keeps its whole tolerance."""


class Cap(NamedTuple):
    """The goal is at most `limit`, but for the rounding in flows that vary. Any tolerance is the caller's to add."""

    goal: Mix
    limit: float

    def holds(self, design: Design) -> bool:
        return mixed(self.goal, design) <= self.limit * (1 + EQUAL / 4 * design.network.flows_vary)


class Statement(NamedTuple):
    """Minimise the first `objectives` rows, with every row at most its entry in `limits` (inf for none).

    Attributes:
        structure: the network's, narrowed by the caps on largest values, which are not among the rows.
        further: the caps beyond the network's own.
    """

    structure: Structure
    rows: list[Mix]
    objectives: int
    limits: list[float]
    further: Sequence[Cap]

    @property
    def network(self) -> Instance:
        return self.structure.network

    @property
    def goals(self) -> list[Mix]:
        return self.rows[: self.objectives]

    @property
    def exact_caps(self) -> list[Cap]:
        """The further caps. Flows that vary would use up their tolerance, so it is taken off for those."""
        factor = 1 - (TIE - ROUNDING) * self.structure.flows_vary
        return [Cap(goal, limit * factor) for goal, limit in self.further]


def state(network: Instance, goals: Sequence[Mix], further: Sequence[Cap] = ()) -> Statement:
    structure, rows, limits = network.structure, list(goals), [math.inf] * len(goals)
    own = [Cap({name: 1.0}, cap * (1 + _tolerance(network, name))) for name, cap in structure.caps.items()]
    for goal, limit in (*own, *further):
        if len(goal) == 1 and (largest := largest_in(network, goal)):
            if limit < math.inf:
                structure = structure.copy()
                largest[0].narrow(structure, limit / sum(goal.values()))
        elif goal in rows:
            limits[rows.index(goal)] = min(limits[rows.index(goal)], limit)
        else:
            rows.append(goal)
            limits.append(limit)
    return Statement(structure, rows, len(goals), limits, further)


def largest_in(network: Instance, goal: Mix) -> list[Largest]:
    known = objectives_of(network)
    return [objective for name in goal if isinstance(objective := known[name], Largest)]


def _tolerance(network: Instance, name: str) -> float:
    """Flows would use a tolerance up in negligible amounts, so a value that varies with them gets little."""
    objective, structure = network.objective(name), network.structure
    if isinstance(objective, Largest):
        return FIT if objective.follows_flows and not structure.whole else LIMIT_SLACK
    moved = 0.0 if structure.plants is None else structure.plants.rates(name).max() * network.demand.sum()
    if isinstance(objective, Sum) and not structure.whole:
        moved += objective.lane_terms(network).max(axis=1).sum() + unserved_terms(network, objective).sum()
    return TIE if moved > _SLIGHT * structure.caps[name] else LIMIT_SLACK
