"""The reference's exhaustive search, held to some of the sets of sites."""

import copy

import numpy as np

from tests.campaign import networks, product
from tests.campaign.answers import refute, require
from tests.campaign.reference import claim

CLOSE = 1e-8
"""Values of two searches, each with its own tolerance, agree within this share."""


def among(model, sets):
    part = copy.copy(model)
    part.sets = sets
    return part


def counterexample(model, one):
    return networks.search_for(model).counterexample(model, one) if len(model.sets) else None


def uphold(model, one):
    if (plan := counterexample(model, one)) is not None:
        refute(model, one, plan)


def feasible_plan(design, model):
    plan = product.plan_of(design, model)
    broken = model.broken(plan, lenient=True)
    require(broken is None, "infeasible design", lambda: f"it breaks {broken}: {plan}")
    return plan


def agree(left, right, size):
    return left == right or abs(left - right) <= CLOSE * size < np.inf


class Sum:
    """A goal that is a sum of factors × objectives."""

    def __init__(self, names, factors):
        self.names, self.factors = tuple(names), np.asarray(factors, float)
        self.cost_factor = dict(zip(names, factors, strict=True)).get("cost", 0.0)

    def value(self, model, plan):
        return claim.mixed(self.factors[None], model.values(plan, self.names))[0]

    def at_least(self, value):
        return claim.at_least(self.names, self.factors, float(value))

    def best(self, model):
        """The best plan, by asking for a better one until there is none."""
        best, one = None, claim.infeasible()
        while (plan := counterexample(model, one)) is not None:
            best, one = plan, self.at_least(self.value(model, plan))
        return best


class LargestGap:
    """1 + the largest gap to the best values of these points, which must be finite."""

    def __init__(self, names, points):
        self.names, self.best, worst = tuple(names), points.min(axis=0), points.max(axis=0)
        self.yardstick = np.where(self.best > 0, self.best, np.where(worst > 0, worst, 1))
        self.cost_factor = 1 / self.yardstick[self.names.index("cost")] if "cost" in names else 0.0

    def value(self, model, plan):
        return 1 + ((model.values(plan, self.names) - self.best) / self.yardstick).max()

    def at_least(self, value):
        """Each plan reaches that gap in some objective."""
        reached = self.best + (value / (1 + CLOSE) - 1) * self.yardstick
        return claim.Claim(f"no largest gap is below {value - 1!r}", self.names, np.eye(len(reached)), np.diag(reached))
