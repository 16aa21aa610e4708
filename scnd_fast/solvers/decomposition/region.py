"""The boxes that some designs leave uncovered at one eps. Callers on several threads hold the scheduler's lock."""

from typing import TYPE_CHECKING

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_kernels.boxes import Boxes, catch_up, close, new_boxes

if TYPE_CHECKING:
    from scnd_fast.solvers.decomposition.archive import Archive

_FIRST_ROOM = 256


class Region:
    """Whatever the archive leaves uncovered lies in an open box or in a closed one.

    Args:
        empty: the corners (rows) of boxes that are known to hold no design.
    """

    def __init__(self, archive: "Archive", eps: float, empty: Floats | None = None) -> None:
        problem, known = archive.problem, 0 if empty is None else len(empty)
        corners = np.tile(problem.caps, (1 if archive.within is None else len(archive.within), 1))
        if archive.within is not None:
            corners[:, : problem.objectives] = np.minimum(archive.within, problem.caps[: problem.objectives])
        corners = corners[(corners > problem.floors).all(axis=1)]
        self._archive, self._factors = archive, problem.target(eps).factors
        self._boxes = new_boxes(problem.floors, _FIRST_ROOM + 2 * (known + len(corners)))
        self._boxes.corners[:, : len(corners)], self._boxes.count = corners.T, len(corners)
        self._version, self._corners = 0, np.empty(0)
        for corner in () if empty is None else np.ascontiguousarray(empty):
            close(self._boxes, corner)

    @property
    def boxes(self) -> Boxes:
        """After cutting out what the archive has gained."""
        if self._version < self._archive.version:
            while not catch_up(self._boxes, self._archive.designs, self._factors):
                self._grow()
            self._version, self._corners = self._archive.version, np.empty(0)
        return self._boxes

    @property
    def corners(self) -> Floats:
        """Rows × open boxes. The array is never changed, so kernels read it unlocked."""
        boxes = self.boxes
        if self._corners.ndim == 1:
            self._corners = boxes.corners[:, : boxes.count].copy()
        return self._corners

    def close(self, corner: Floats) -> None:
        """Note that the archive covers, or will cover, every design in this box."""
        if self._boxes.closed_count == len(self._boxes.marks):
            self._grow()
        close(self._boxes, corner)
        self._corners = np.empty(0)

    def _grow(self) -> None:
        old, room = self._boxes, len(self._boxes.marks)
        new = new_boxes(old.floors, 4 * room)
        new.corners[:, :room], new.closed[:, :room] = old.corners, old.closed
        new.count, new.closed_count, new.serial = old.count, old.closed_count, old.serial
        self._boxes = new
