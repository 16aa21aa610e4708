"""The four kinds of objective. `of_sets` is the part of a value that the open sites alone decide."""

from dataclasses import dataclass

import numpy as np


@dataclass
class Total:
    """A sum of terms for open sites, shut sites, lanes in use (items × (sites + 1)) and units from plants."""

    opened: np.ndarray | float = 0.0
    shut: np.ndarray | float = 0.0
    lanes: np.ndarray | float = 0.0
    inbound: np.ndarray | float = 0.0

    def __add__(self, other):
        return Total(*(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True)))

    def __mul__(self, factor):
        return Total(*(factor * term for term in vars(self).values()))

    def of_sets(self, sets):
        return np.where(sets, self.opened, self.shut).sum(axis=-1)

    def value(self, model, plan):
        inbound = 0.0 if plan.inbound is None else model.probability @ (plan.inbound * self.inbound).sum(axis=(1, 2))
        return float(self.of_sets(plan.opened) + (plan.share * self.lanes).sum() + inbound)


@dataclass
class LongestLane:
    """The largest of `lanes`, items × (sites + 1), among those in use."""

    lanes: np.ndarray

    def of_sets(self, sets):
        return np.zeros(len(sets))

    def value(self, model, plan):
        return float(self.lanes[plan.share > 0].max(initial=0))


@dataclass
class FullestSite:
    """The largest demand at one site in one scenario, times that scenario's factor."""

    factors: np.ndarray

    def of_sets(self, sets):
        return np.zeros(len(sets))

    def value(self, model, plan):
        return float((self.factors[:, None] * (model.needs[: len(self.factors)] @ plan.share[:, :-1])).max())


@dataclass
class OfSet:
    """Any function of the open sites, from sets × sites to a value for each set."""

    of_sets: object

    def value(self, model, plan):
        return float(self.of_sets(plan.opened[None])[0])
