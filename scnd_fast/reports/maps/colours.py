"""A colour for each site, which it keeps in every design and which its neighbours do not have."""

from collections.abc import Sequence

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design

PALETTE = (
    *("#2f6db5", "#e07b1a", "#2f9457", "#c8413b", "#8459b8", "#159aa8"),
    *("#d45fa6", "#8a5a3c", "#9a9a12", "#27356e", "#6aa7e6", "#7a1f4d"),
)


def site_colours(designs: Sequence[Design], places: Floats | None) -> list[str]:
    """Give each site the colour whose nearest holder, of the sites that are ever open with it, is farthest away.

    The sites of the first design choose first, and so have the same colours when it is drawn alone.
    """
    is_open = np.array([design.is_open for design in designs])
    places = np.zeros((is_open.shape[1], 2)) if places is None else places
    picks = np.full(is_open.shape[1], -1)
    order = np.argsort(np.where(is_open[0], -len(designs) - 1, -is_open.sum(axis=0)), kind="stable")
    for site in order[is_open[:, order].any(axis=0)].tolist():
        rivals = np.flatnonzero(is_open[is_open[:, site]].any(axis=0) & (picks >= 0))
        nearest = np.full(len(PALETTE), np.inf)
        np.minimum.at(nearest, picks[rivals], np.hypot(*(places[rivals] - places[site]).T))
        picks[site] = np.lexsort((np.bincount(picks[rivals], minlength=len(PALETTE)), -nearest))[0]
    return [PALETTE[pick] for pick in picks.tolist()]
