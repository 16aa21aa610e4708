"""The cheapest way to fill sites from plants: a transportation problem, by successive shortest paths."""

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_kernels.tolerance import ROUNDING


def cheapest_transport(rates: Floats, supply: Floats, loads: Floats) -> Floats:
    """Return plants × sites quantities that meet as much of the loads as can be met.

    If that is all, they do so at the least cost. A rate of `inf` bans a lane.
    """
    sent, spare, lacking = np.zeros(rates.shape), np.minimum(supply, loads.sum()), loads.astype(np.float64)
    crumbs, noise = loads * ROUNDING, rates.max(where=np.isfinite(rates), initial=0.0) * ROUNDING
    while True:
        to_site, from_plant, from_site = _shortest_paths(rates, sent, spare > 0, noise)
        to_site[lacking <= crumbs] = np.inf
        if to_site.min() == np.inf:
            return sent
        sites = [int(to_site.argmin())]
        plants = [from_plant[sites[0]]]
        while from_site[plants[-1]] >= 0:
            sites.append(from_site[plants[-1]])
            plants.append(from_plant[sites[-1]])
        amount = min(lacking[sites[0]], spare[plants[-1]], *sent[plants[:-1], sites[1:]])
        sent[plants, sites] += amount
        sent[plants[:-1], sites[1:]] -= amount
        lacking[sites[0]] -= amount
        spare[plants[-1]] -= amount


def _shortest_paths(rates: Floats, sent: Floats, has_spare: np.ndarray, noise: float) -> tuple[np.ndarray, ...]:
    """Return the cost of one more unit at each site, each site's plant, and the site that each plant gives up."""
    to_plant, from_site = np.where(has_spare, 0.0, np.inf), np.full(len(rates), -1)
    to_site, from_plant = np.full(rates.shape[1], np.inf), np.full(rates.shape[1], -1)
    refunds = np.where(sent > 0, -rates, np.inf)
    while True:
        onward = to_plant[:, None] + rates
        nearer = onward.min(axis=0) < to_site - noise
        if not nearer.any():
            return to_site, from_plant, from_site
        to_site[nearer], from_plant[nearer] = onward.min(axis=0)[nearer], onward.argmin(axis=0)[nearer]
        back = to_site + refunds
        nearer = (back.min(axis=1) < to_plant - noise) & ~has_spare
        to_plant[nearer], from_site[nearer] = back.min(axis=1)[nearer], back.argmin(axis=1)[nearer]
