"""The rounded site scores of B1 and B2."""

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.instance import Instance


def site_scores(network: Instance, objective: int) -> Floats:
    """Return, per site, its ⌊capacity / least demand⌋ cheapest usable lanes less its fixed term."""
    lanes = np.sort(np.where(network.usable, network.lane_terms[objective], np.inf), axis=0)
    least = network.demand.min()
    counted = np.isfinite(lanes)
    if least > 0:
        with np.errstate(over="ignore"):
            counted &= np.arange(1, len(lanes) + 1)[:, None] <= network.capacity / least
    return np.where(counted, lanes, 0).cumsum(axis=0)[-1] - network.site_terms[objective]


def site_order(network: Instance, objective: int, eps: float) -> list[int]:
    """Return the sites by descending rounded score, in input order where those are equal."""
    scores = site_scores(network, objective)
    step = eps * np.abs(scores).max() / len(scores)
    rounded = np.floor(scores / step) * step if step > 0 else scores
    return np.argsort(-rounded, kind="stable").tolist()
