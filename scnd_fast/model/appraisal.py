"""What designing for uncertain demand gains and costs, as `appraise` finds it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

Rival = Literal["other", "same", "none"]
Demand = Literal["mean", "given", "fresh", "normal"]


@dataclass(frozen=True, kw_only=True)
class Score:
    """How one design fares under one description of the demand.

    Attributes:
        for_mean: this is the design chosen for mean demand, not the appraised one.
        demand: the "mean", the "given" scenarios, "fresh" ones, or the "normal" demands of `reliability`.
        served: the probability that the design meets every rule, at all its sites at once.
        undecided: the probability of the scenarios that the time limit left open.
        values: by objective, over the scenarios served: the expectation of a sum, and else the worst value.
    """

    for_mean: bool
    demand: Demand
    scenarios: int
    served: float
    undecided: float
    values: Mapping[str, float | None]


@dataclass(frozen=True, kw_only=True)
class Appraisal:
    """One design of a result beside its rival: the design that the same search picks for mean demand.

    Attributes:
        design: its number in the front; 0 for a solution.
        rival: "other", "same" if it takes the same decisions, or "none" if none was found.
        rival_sites: the ids of the rival's open sites.
        complete: no search was cut short. If one was, the scores are attainable, but perhaps not the best.
    """

    design: int
    rival: Rival
    rival_sites: tuple[str, ...]
    scores: tuple[Score, ...]
    complete: bool

    def score(self, demand: Demand, *, for_mean: bool = False) -> Score | None:
        return next((one for one in self.scores if (one.demand, one.for_mean) == (demand, for_mean)), None)
