"""Put names beside their marks so that none covers another. The report's map.js does the same as it zooms."""

import numpy as np

from scnd_fast.model.checks import Floats

_DIRECTIONS = np.array([(0, 1), (1, 0), (-1, 0), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])


def placed(marks: Floats, sizes: Floats, radius: float, area: Floats, *, solid: int) -> list[Floats | None]:
    """Return the centre of each label, first come first served; `None` where there is no room.

    Args:
        marks, sizes: each mark's position, and its label's width and height.
        radius: half the width of a mark.
        area: the width and height of the drawing, which starts at (0, 0).
        solid: this many of the first marks may not be covered either.
    """
    centres, halves = marks[:solid], np.full((solid, 2), radius)
    found: list[Floats | None] = []
    for mark, half in zip(marks, sizes / 2, strict=True):
        tries = np.concatenate([mark + _DIRECTIONS * (half + radius * far) for far in (1.15, 2.2)])
        free = (np.abs(tries[:, None] - centres) >= half + halves).any(axis=2).all(axis=1)
        free &= ((tries >= half) & (tries <= area - half)).all(axis=1)
        found.append(tries[free.argmax()] if free.any() else None)
        if free.any():
            centres, halves = np.vstack([centres, tries[free.argmax()]]), np.vstack([halves, half])
    return found
