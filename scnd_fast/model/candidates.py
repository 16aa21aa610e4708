"""Choose well-spread places for sites among the customers' positions."""

import numpy as np

from scnd_fast.model.checks import Floats, Indices

_MOST_ROUNDS = 20
_MOST_DISTANCES = 400_000_000
"""All rounds together measure no more than this, which keeps the choice to seconds at any size."""
_BLOCK = 2**16


def spread(xy: Floats, demand: Floats, count: int, *, geographic: bool) -> Indices:
    """Return `count` customers at different positions, or one at each position if there are fewer.

    This is k-means with each centre kept at a customer. Half of the weight follows demand, and half is shared
    equally, so that a region of small customers gets a candidate too.
    """
    _, first, place = np.unique(xy, axis=0, return_index=True, return_inverse=True)
    if count >= len(first):
        return np.sort(first)
    weight = np.bincount(place.ravel(), demand) / (demand.sum() or 1) + 1 / len(first)
    points = _on_sphere(xy[first]) if geographic else xy[first]
    points = points - np.average(points, axis=0, weights=weight)
    chosen = _seeds(points, weight, count)
    for _ in range(min(_MOST_ROUNDS, _MOST_DISTANCES // (count * len(points)))):
        before, chosen = chosen, _recentred(points, weight, chosen)
        if np.array_equal(before, chosen):
            break
    return np.sort(first[chosen])


def _on_sphere(xy: Floats) -> Floats:
    lon, lat = np.radians(xy).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _seeds(points: Floats, weight: Floats, count: int) -> Indices:
    """Start at the centre, then add the point that is worst served."""
    axes, loss = np.ascontiguousarray(points.T), np.full(len(points), np.inf)
    chosen = [int((points**2).sum(axis=1).argmin())]
    while len(chosen) < count:
        np.minimum(loss, weight * sum((axis - axis[chosen[-1]]) ** 2 for axis in axes), out=loss)
        loss[chosen[-1]] = -1
        chosen.append(int(loss.argmax()))
    return np.array(chosen, dtype=np.int64)


def _recentred(points: Floats, weight: Floats, chosen: Indices) -> Indices:
    """Group the points by their nearest centre, and return the member of each group that is nearest to its mean."""
    centres = points[chosen]
    half_norms = (centres**2).sum(axis=1) / 2
    blocks = np.array_split(points, 1 + len(points) * len(chosen) // _BLOCK)
    group = np.concatenate([(half_norms - block @ centres.T).argmin(axis=1) for block in blocks])
    group[chosen] = np.arange(len(chosen))
    sums = np.column_stack([np.bincount(group, weight * axis) for axis in points.T])
    means = sums / np.bincount(group, weight)[:, None]
    order = np.lexsort((((points - means[group]) ** 2).sum(axis=1), group))
    return order[np.searchsorted(group[order], np.arange(len(chosen)))]
