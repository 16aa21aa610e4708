"""What closing and opening each site has added to bounds, per unit by which that moved the site's usage."""

import numpy as np

from scnd_kernels.compiler import Struct, inline
from scnd_kernels.types import Floats2

UNTRIED, UNTRIED_WEIGHT = 0.6, 0.3  # a site starts at this share of the mean, since a poor branch doubles a tree
PAST_PROOF = 0.5  # a bound stops where it proves the box empty; this share of the mean stands for the rest


class PseudoCosts(Struct):
    """Rows are closing and opening. The last column is that of all sites."""

    gains: Floats2
    moves: Floats2


def new_pseudo_costs(sites: int) -> PseudoCosts:
    return PseudoCosts(gains=np.zeros((2, sites + 1)), moves=np.zeros((2, sites + 1)))


@inline
def note_branch(costs: PseudoCosts, site: int, side: int, moved: float, before: float, after: float) -> None:
    """The bounds are less 1, as `evaluate` gives them."""
    gain = max(after - before, 0.0) if after < 0 else PAST_PROOF * _mean(costs, 0) * moved - before
    for at in (site, costs.gains.shape[1] - 1):
        costs.gains[side, at] += gain if gain < 1 else 1.0
        costs.moves[side, at] += moved


@inline
def merit(costs: PseudoCosts, site: int) -> float:
    """The product of the site's two rates, each against the mean."""
    product = 1.0
    for side in range(2):
        mean = _mean(costs, side)
        if mean > 0:
            known = costs.gains[side, site] / mean + UNTRIED * UNTRIED_WEIGHT
            product *= known / (costs.moves[side, site] + UNTRIED_WEIGHT)
    return product


@inline
def _mean(costs: PseudoCosts, side: int) -> float:
    return costs.gains[side, -1] / (costs.moves[side, -1] + 1e-9)
