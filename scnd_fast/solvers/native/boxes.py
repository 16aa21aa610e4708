"""The boxes that are still to be proven empty at one eps. Callers on several threads hold the crew's lock."""

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.native.archive import Archive
from scnd_kernels.boxes import enclose, nearest_unclaimed, remove_within, split

_LEAN = 3.0  # going to the very nearest box would leave stragglers, which no proof can share


class Boxes:
    """Whatever the archive leaves uncovered lies in an open box or in a proven one."""

    def __init__(self, archive: Archive, eps: float) -> None:
        self._archive, self._factors = archive, archive.factors(eps)
        problem = archive.problem
        self._corners, self._proven = np.empty((256, len(problem.caps))), np.empty((256, len(problem.caps)))
        self._corners[0] = problem.caps
        self._count, self.proven_count = int((problem.caps > problem.floors).all()), 0
        self.version = len(archive.log)
        self._cut(archive.points)

    @property
    def open(self) -> Floats:
        """The corners of the open boxes, after cutting out what the archive has gained."""
        log = self._archive.log
        if self.version < len(log):
            points, self.version = np.concatenate(log[self.version :]), len(log)
            self._cut(points)
        return self._corners[: self._count]

    def next_to(self, near: Floats, claimed: list[Floats], *, upward: bool) -> Floats | None:
        """A close open box that lies within no claimed one, on a walk up or down the first row."""
        corners = self.open
        box = nearest_unclaimed(corners, np.array(claimed).reshape(-1, len(near)), near, _LEAN if upward else -_LEAN)
        return corners[box].copy() if box >= 0 else None

    def around(self, corner: Floats, claimed: list[Floats], weights: Floats, allowance: float) -> Floats:
        """A box that holds this one and its closest neighbours, and passes it by at most the weighted allowance."""
        hull = np.empty_like(corner)
        enclose(self.open, np.array(claimed).reshape(-1, len(corner)), weights, allowance, corner, hull)
        return hull

    def close(self, corner: Floats) -> None:
        """Note that the archive covers, or will cover, every design in this box."""
        if self.proven_count == len(self._proven):
            self._proven = np.concatenate([self._proven, self._proven])
        self._proven[self.proven_count] = corner
        self.proven_count += 1
        self._count = remove_within(self._corners, self._count, corner[None])

    def _cut(self, points: Floats) -> None:
        shadows, floors = points * self._factors, self._archive.problem.floors
        while True:
            self._count, applied = split(self._corners, self._count, shadows, floors, self._proven[: self.proven_count])
            shadows = shadows[applied:]
            if not len(shadows):
                return
            self._corners = np.concatenate([self._corners, self._corners])
