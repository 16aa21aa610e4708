"""Every promise of the product in one form, and what refutes it."""

from typing import NamedTuple

import numpy as np

from tests.campaign.reference.tolerance import EQUAL, NOISE


class Undecided(Exception):
    """The reference gave up. That is counted, and never read as agreement."""


class Claim(NamedTuple):
    """Each feasible plan whose values are at most `within` is, in all `rows`, no lower than one of the `shadows`."""

    text: str
    names: tuple[str, ...]
    rows: np.ndarray  # mixes × names
    shadows: np.ndarray  # points × mixes
    within: np.ndarray | float = np.inf

    def refuted_by(self, model, plan):
        values = model.values(plan, self.names)
        covered = (mixed(self.rows, values) >= self.shadows).all(axis=1).any()
        return not covered and (values <= self.within).all() and model.broken(plan, lenient=False) is None


def mixed(rows, values):
    """`rows @ values`, where a weight of 0 ignores an infinite value."""
    return (rows * np.where(rows > 0, values, 0)).sum(axis=1)


def infeasible():
    return Claim("there is no design", ("cost",), np.ones((1, 1)), np.empty((0, 1)))


def covers(names, points, eps):
    shadows = points / ((1 + eps) * (1 + EQUAL + NOISE))
    return Claim(f"the front covers every design to eps {eps:g}", names, np.eye(len(names)), shadows)


def at_least(names, factors, bound):
    return Claim(f"no value is below {bound!r}", names, factors[None], np.array([[bound / (1 + EQUAL + NOISE)]]))


def undominated(names, point, *, flows_vary):
    """Flows that vary can trade any allowance on a large objective for a real gain in a small one."""
    shadow = point[None] / (1 + EQUAL + NOISE)
    within = point if flows_vary else point * (1 + NOISE / 100)
    return Claim(f"nothing dominates {point.tolist()}", names, np.eye(len(names)), shadow, within)
