"""Prove an eps in such a way that a stop at any time leaves a coarser one proven."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from scnd_fast.model.design import Design
from scnd_fast.solvers.native.threads import Crew, Stages, Task

_COARSEST, _FINEST = 0.1, 1e-6
_TARGET_SHARE = 4  # the work on the eps asked for, against that on coarser ones, whose designs it finds for them
_SETTLED_SHARE = (
    14  # the same below `_SETTLED_BELOW`, where one point per set makes a level nearly as dear as the target
)
_HEAD_START = 60_000_000  # the work of a search too short for anyone to stop it
_STEP = 1.9  # a level is worth a proof of its own if it is so many times the eps asked for
_GROWTH, _SETTLED_BELOW = 3, 0.01  # a front that two levels do not grow by this factor, below this eps, is nearly whole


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

    def start(self) -> Stages:
        """What has to come before any proof."""
        return iter(())

    def improve(self, eps: float) -> Stages:
        """Find most of the designs that a proof at this eps needs, if that can be done for less."""
        return self.prove(eps)

    @abstractmethod
    def gap(self) -> float:
        """Under the lock: the least eps that is proven so far."""

    @abstractmethod
    def designs(self) -> list[Design]:
        """None dominates another in the goals."""


def prove_any_time(prover: Prover, crew: Crew, target: float) -> Stages:
    """Coarser proofs, each at half the eps of the last, run beside the one asked for.

    A dense front is first refined level by level, for as long as it grows. Its finest designs would otherwise be sought
    in sets that turn out not to matter, and would slow down every coarser proof.
    """
    yield from prover.start()
    if prover.dense:
        yield from _refine(prover, crew, target)
    elif prover.coarse_first and target < _COARSEST / _STEP:
        yield from prover.prove(_COARSEST)
    if prover.graded:
        ladder = _Ladder(prover, crew, target).task
        crew.beside.append(ladder)
    yield from prover.prove(target)
    if prover.graded:
        ladder.ended = True


class _Ladder:
    """The coarser proofs, and their share of the work."""

    def __init__(self, prover: Prover, crew: Crew, target: float) -> None:
        self._crew, self._share = crew, _TARGET_SHARE
        self._due_at, self._counted = max(crew.main.work, _HEAD_START), 0
        self.task = Task(self._stages(prover, target), self._is_due)

    def _stages(self, prover: Prover, target: float) -> Stages:
        for level in _levels(prover, target):
            self._share = _TARGET_SHARE if prover.dense or level > _SETTLED_BELOW else _SETTLED_SHARE
            yield from prover.prove(level)

    def _is_due(self, thread: int) -> bool:
        self._due_at, self._counted = self._due_at + self._share * (self.task.work - self._counted), self.task.work
        return self._due_at < self._crew.main.work


def _refine(prover: Prover, crew: Crew, target: float) -> Stages:
    proving, sizes = 0, [0, 0]
    for level in _levels(prover, target):
        yield from prover.improve(level)
        if (before := crew.main.work) >= (1 + _TARGET_SHARE) * proving:
            yield from prover.prove(level)
            proving += crew.main.work - before
        sizes.append(len(prover))
        if level < _SETTLED_BELOW and sizes[-1] < _GROWTH * sizes[-3]:
            return


def _levels(prover: Prover, target: float) -> Iterator[float]:
    level = min(_COARSEST, prover.gap() / 2)
    while level > max(_STEP * target, _FINEST):
        yield level
        level = min(level, prover.gap()) / 2
