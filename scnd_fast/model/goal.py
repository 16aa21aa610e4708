"""A single objective: one of the three, or their weighted sum."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model import checks
from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.instance import OBJECTIVES, Instance


class Goal(NamedTuple):
    """Minimise the sum of weight × objective / scale."""

    weights: tuple[float, ...]
    scale: tuple[float, ...]

    @property
    def factors(self) -> Floats:
        return np.divide(self.weights, self.scale)

    def value(self, design: Design) -> float:
        return float(self.factors @ design.objectives)


def make_goal(network: Instance, objective: str | Sequence[float], scale: Sequence[float] | None = None) -> Goal:
    """Check an objective's name, or three weights and their scale."""
    if isinstance(objective, str):
        name = checks.choice("objective", objective, OBJECTIVES)
        if scale is not None:
            raise InputError("scale goes with three weights, not with a named objective")
        return Goal(tuple(float(name == other) for other in OBJECTIVES), (1.0, 1.0, 1.0))
    axes = [("objective", OBJECTIVES)]
    weights = checks.amounts("weight", np.atleast_1d(checks.floats("weights", objective)), axes)
    if not weights.any():
        raise InputError("the weights are all 0; at least one must be positive")
    divisors = default_scale(network) if scale is None else checks.amounts("scale", scale, axes)
    if not divisors.all():
        raise InputError("scale holds a 0; each of its three values must be positive")
    return Goal(tuple(weights.tolist()), tuple(divisors.tolist()))


def default_scale(network: Instance) -> Floats:
    """Return each objective with all sites open and every customer at its best allowed site; 1 where that is 0."""
    best = network.lane_terms.min(axis=2, where=network.allowed, initial=np.inf)
    scale = network.site_terms.sum(axis=1) + best.sum(axis=1, where=np.isfinite(best))
    return np.where(scale > 0, scale, 1.0)
