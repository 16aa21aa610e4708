"""How close a set of points comes to the exact front, by moocore's indicators."""

import numpy as np
import pytest

from bench.harness import answers


def indicators(points, exact):
    """Return the share of exact points found, the multiplicative epsilon less 1, and the share of hypervolume.

    For hypervolume, each objective runs from 0 at the exact front's best to 1 at its worst; the reference is 1.1.
    """
    moocore = pytest.importorskip("moocore", reason="needs the bench extra")
    if not len(points):
        return {"points": 0, "found": 0.0, "epsilon": None, "hypervolume": 0.0}
    points = moocore.filter_dominated(np.asarray(points))
    assert answers.epsilon(exact, points) <= answers.TOLERANCE, "a point beats the reference front"
    same = np.isclose(points[:, None], exact, rtol=answers.TOLERANCE, atol=0).all(axis=2)
    best, span = exact.min(axis=0), np.ptp(exact, axis=0)
    volumes = [moocore.hypervolume((front - best) / span, ref=[1.1] * 3) for front in (points, exact)]
    epsilon = moocore.epsilon_mult(points, ref=exact) - 1
    return {
        "points": len(points),
        "found": float(same.any(axis=0).mean()),
        "epsilon": 0.0 if epsilon < answers.TOLERANCE else float(epsilon),
        "hypervolume": volumes[0] / volumes[1],
    }
