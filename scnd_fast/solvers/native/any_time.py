"""Prove an eps in such a way that a stop at any time leaves a coarser one proven."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator

from scnd_fast.model.design import Design
from scnd_fast.solvers.native.threads import Crew, Stages, Task

_COARSEST, _FINEST = 0.1, 1e-6
_TARGET_SHARE = 4  # the work on the eps asked for, against that on coarser ones, whose designs it finds for them
_HEAD_START = 60_000_000  # the work of a search too short for anyone to stop it
_GROWTH = 1.4  # a front that grows by this factor from one level to the next is far from complete


class Prover(ABC):
    """Attributes:
    coarse_first, graded: as for a `Strategy`.
    dense: the number of designs may grow without end as eps falls.
    """

    coarse_first: bool
    graded: bool
    dense: bool

    @abstractmethod
    def __len__(self) -> int:
        """The number of designs so far."""

    @abstractmethod
    def prove(self, eps: float) -> Stages:
        """Cover every design within 1 + eps. Proofs for different eps may be under way at once."""

    @abstractmethod
    def gap(self) -> float:
        """Under the lock: the least eps that is proven so far."""

    @abstractmethod
    def designs(self) -> list[Design]:
        """None dominates another in the goals."""


def prove_any_time(prover: Prover, crew: Crew, target: float) -> Stages:
    """Coarser proofs, each at half the eps of the last, run beside the one asked for.

    While a dense front still grows, they run alone: the designs of a finer proof would only slow them down.
    """
    levels = _levels(prover, target)
    size = 0
    for level in levels if prover.dense else itertools.islice(levels, prover.coarse_first):
        yield from prover.prove(level)
        if 2 * _GROWTH * size >= 2 * len(prover) > size + 1:
            break
        size = len(prover)
    if prover.graded:
        start = max(crew.main.work, _HEAD_START)
        stages = itertools.chain.from_iterable(map(prover.prove, levels))
        ladder: Task = Task(stages, lambda thread: start + _TARGET_SHARE * ladder.work < crew.main.work)
        crew.beside.append(ladder)
    yield from prover.prove(target)
    if prover.graded:
        ladder.ended = True


def _levels(prover: Prover, target: float) -> Iterator[float]:
    level = _COARSEST
    while level > max(1.9 * target, _FINEST):
        yield level
        level = min(level, prover.gap()) / 2
