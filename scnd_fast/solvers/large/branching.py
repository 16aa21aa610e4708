"""Raise the bound on one mix by branching on sites. The least bound among the leaves holds for all designs."""

import heapq
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.large.relaxation import CLOSED, OPEN, Bound, Effort, Relaxation
from scnd_fast.solvers.scheduler import Stopped

NODE = Effort(rounds=1, precision=0.0, step=0.0002)
LEAST_FRACTION = 0.04
"""A site that the relaxation opens, or leaves closed, to within this share is not worth a branch."""
UNTRIED = 0.7
"""Of the average gain, for a site that has not been branched on. A poor branch doubles a tree, so trying is dear."""


class Leaf(NamedTuple):
    value: float
    serial: int
    states: NDArray[np.int8]
    multipliers: NDArray[np.float32]
    usage: NDArray[np.float32]


class Gains:
    """What closing and opening each site has added to bounds, per unit by which it moved the site (pseudo-costs)."""

    def __init__(self, sites: int) -> None:
        self._sums, self._counts = np.zeros((2, sites)), np.zeros((2, sites))

    def note(self, site: int, opened: bool, gain: float) -> None:
        self._sums[int(opened), site] += gain
        self._counts[int(opened), site] += 1

    def merits(self, usage: NDArray[np.float32]) -> Floats:
        mean = self._sums.sum() / max(self._counts.sum(), 1) or 1.0
        closing, opening = (self._sums + UNTRIED * mean / 2) / (self._counts + 0.5)
        return closing * usage * opening * (1 - usage)


class Tree:
    """One thread at a time may grow it.

    Attributes:
        bound: the root's, with the least value among the leaves.
        is_spent: it can grow no further.
    """

    def __init__(self, root: Bound) -> None:
        self.bound, self.busy, self.is_spent = root, False, False
        self._root = root.value
        self._leaves = [self._leaf(root, root.value, 0, np.zeros(len(root.usage), np.int8))]

    def __len__(self) -> int:
        return len(self._leaves)

    @property
    def rise(self) -> float:
        return self.bound.value / self._root - 1 if self._root > 0 else 0.0

    @property
    def weakest_usage(self) -> Floats:
        return self._leaves[0].usage.astype(np.float64)

    def grow(self, relaxation: Relaxation, gains: Gains, enough: float, splits: int) -> None:
        """Split the weakest leaf so many times, or until the bound is `enough`."""
        for _ in range(splits):
            leaf = self._leaves[0]
            if leaf.value >= enough:
                break
            fractional = (leaf.states == 0) & (np.abs(leaf.usage - 0.5) < 0.5 - LEAST_FRACTION)
            if not fractional.any():
                self.is_spent = True
                break
            site = int(np.where(fractional, gains.merits(leaf.usage), -1).argmax())
            closed, opened = (self._child(relaxation, gains, leaf, site, state) for state in (CLOSED, OPEN))
            heapq.heapreplace(self._leaves, closed)
            heapq.heappush(self._leaves, opened)
            self.bound = self.bound._replace(value=self._leaves[0].value)

    def _child(self, relaxation: Relaxation, gains: Gains, leaf: Leaf, site: int, state: int) -> Leaf:
        states = leaf.states.copy()
        states[site] = state
        found = relaxation.bound(self.bound.weights, leaf.multipliers, np.inf, NODE, states)
        if found.value == -np.inf:
            raise Stopped
        value, moved = max(found.value, leaf.value), abs(float(leaf.usage[site]) - (state == OPEN))
        gains.note(site, state == OPEN, min(value / leaf.value - 1, 0.01) / moved if leaf.value > 0 else 0.0)
        return self._leaf(found, value, 2 * len(self._leaves) + (state == OPEN), states)

    @staticmethod
    def _leaf(found: Bound, value: float, serial: int, states: NDArray[np.int8]) -> Leaf:
        return Leaf(value, serial, states, found.multipliers.astype(np.float32), found.usage.astype(np.float32))
