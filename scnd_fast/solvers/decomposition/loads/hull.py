"""What is known of the totals that one set can reach, where they are sums over cases that are assigned on their own.

Such sums are nearly convex. Assignments that are best under some weights, mixed case by case, come close to every
point of their hull, and the bounds under those weights fence it in.
"""

from typing import NamedTuple

import numpy as np

from scnd_fast.model.checks import Floats

_SHARPNESS = (30.0, 300.0, 3e3, 1e5)  # of the soft maximum that a mix lowers; a blunt one does not stick at corners
_PIVOT = 1e-12


class Column(NamedTuple):
    """A solution for each case."""

    solutions: Floats
    totals: Floats  # cases × layers


class Plane(NamedTuple):
    """No assignment of a case has weighted totals below its level."""

    weights: Floats
    levels: Floats
    factor: float  # each level is at least this share of the case's least value; 0 if that is not known


class Hull:
    """It only grows, so threads may read it unlocked."""

    def __init__(self, layers: int) -> None:
        self.columns: list[Column] = []
        self.planes: list[Plane] = []
        self._totals = np.empty((layers, 0))  # of each column
        self._fences = np.empty((0, layers + 1))  # the weights of each plane, and its level negated

    def add(self, plane: Plane, column: Column | None) -> None:
        """Under the lock."""
        if column is not None:
            self._totals = np.column_stack([self._totals, column.totals.sum(axis=0)])
            self.columns.append(column)
        self._fences = np.vstack([self._fences, np.append(plane.weights, -plane.levels.sum())])
        self.planes.append(plane)

    def excludes(self, left: Floats) -> bool:
        """Whether no design has all its totals below these."""
        fences = self._fences
        return bool((fences[:, :-1] @ left + fences[:, -1] <= 0).any())

    def plane_like(self, weights: Floats, factor: float, left: Floats, tolerance: float) -> Plane | None:
        """Return a plane that is at least so exact, under weights that are nearly the same for this box."""
        shares = weights * left / (weights @ left)
        for plane in self.planes:
            if (
                plane.factor >= factor
                and abs(plane.weights * left / (plane.weights @ left) - shares).max() <= tolerance
            ):
                return plane
        return None

    def nearest(self, left: Floats) -> tuple[float, Floats]:
        """Return the least multiple of the box that reaches the columns' hull, and weights that touch it there."""
        multiple, shares = minimax(self._totals / left[:, None])
        return multiple, shares / left

    def mix(self, left: Floats) -> Column:
        """Choose a column for each case, so that the totals come below these or close to them."""
        columns = self.columns.copy()
        parts = np.array([column.totals for column in columns]) / left
        cases = np.arange(parts.shape[1])
        chosen = np.full(len(cases), parts.sum(axis=1).max(axis=1).argmin())
        for sharpness in _SHARPNESS:
            for _ in range(2 * len(cases)):
                own = parts[chosen, cases]
                scores = np.logaddexp.reduce(sharpness * (own.sum(axis=0) + (parts - own)), axis=2)
                column, case = np.unravel_index(scores.argmin(), scores.shape)
                if scores[column, case] >= scores[chosen[0], 0]:
                    break
                chosen[case] = column
            if (parts[chosen, cases].sum(axis=0) < 1).all():
                break
        picked = [(columns[at].solutions[case], columns[at].totals[case]) for case, at in enumerate(chosen)]
        return Column(*map(np.array, zip(*picked, strict=True)))


def minimax(matrix: Floats) -> tuple[float, Floats]:
    """Return the least largest entry of a convex mix of the columns, and the shares of the rows that prove it.

    No entry may be negative. This is the simplex method on the matrix game.
    """
    rows, columns = matrix.shape
    table = np.eye(rows + 1, columns + rows + 1, columns)
    table[:-1, :columns], table[:-1, -1], table[-1, :columns], table[-1, -1] = matrix + 1, 1, -1, 0
    for _ in range(4 * (rows + columns)):
        column = table[-1, :-1].argmin()
        rising = np.flatnonzero(table[:-1, column] > _PIVOT)
        if table[-1, column] > -_PIVOT or not len(rising):
            break
        row = rising[(table[rising, -1] / table[rising, column]).argmin()]
        pivot = table[row] / table[row, column]
        table -= np.outer(table[:, column], pivot)
        table[row] = pivot
    shares = np.maximum(table[-1, columns:-1], 0)
    if not shares.any():  # every column is out of all proportion to the box
        return np.inf, np.full(rows, 1 / rows)
    return 1 / shares.sum() - 1, shares / shares.sum()
