"""Prove an eps in such a way that a stop at any time leaves a coarser one proven."""

import math
from collections.abc import Iterator

from scnd_fast.solvers.engine import Engine
from scnd_fast.solvers.scheduler import Scheduler, Stages

_STEP = 1.9
"""A level is worth a proof of its own if it is so many times the eps asked for."""
_FINEST = 1e-6
"""No level lies below this."""
_TARGET_SHARE = 4
"""The eps asked for gets so many times the work of the coarser ones, whose designs it finds for them."""
_FINE, _FINE_SHARE = 0.01, 14
"""Below this eps it gets so many times their work, unless sets give many points: a level is then nearly as dear."""
_HEAD_START = 60_000_000
"""A search with less work than this is too short for anyone to stop it."""
_GROWTH = 3
"""A front is nearly whole if two fine levels do not multiply its size by this."""


def prove_any_time(engine: Engine, scheduler: Scheduler, target: float) -> Stages:
    """Each level is at half the eps of the last.

    - "steps" proves them one after the other.
    - "beside" proves them beside the eps asked for, with a share of the work.
    - "coarse_first" does that after a first proof at the coarsest.
    - "refine" does that after going level by level for as long as the front grows. Its finest designs would otherwise
      be sought in sets that turn out not to matter, and would slow down every coarser proof.
    """
    yield from engine.start()
    if engine.ladder == "steps":
        for level in _levels(engine, target):
            yield from engine.prove(level)
    elif engine.ladder == "refine":
        yield from _refine(engine, scheduler, target)
    elif engine.ladder == "coarse_first" and target < engine.coarsest / _STEP:
        yield from engine.prove(_coarsest(engine, target))
    beside = None if engine.ladder in ("none", "steps") else _Beside(engine, scheduler, target).task
    yield from engine.prove(target)
    if beside is not None:
        beside.ended = True


class _Beside:
    """The coarser proofs, and their share of the work."""

    def __init__(self, engine: Engine, scheduler: Scheduler, target: float) -> None:
        self._main, self._share = scheduler.current, _TARGET_SHARE
        self._due_at, self._counted = max(self._main.work, _HEAD_START), 0
        self.task = scheduler.spawn(self._stages(engine, target), self._is_due, self._main)

    def _stages(self, engine: Engine, target: float) -> Stages:
        for level in _levels(engine, target):
            self._share = _TARGET_SHARE if engine.ladder == "refine" or level > _FINE else _FINE_SHARE
            yield from engine.prove(level)

    def _is_due(self) -> bool:
        self._due_at += self._share * (self.task.work - self._counted)
        self._counted = self.task.work
        return self._due_at < self._main.work


def _refine(engine: Engine, scheduler: Scheduler, target: float) -> Stages:
    task, proving, sizes = scheduler.current, 0, [0, 0]
    for level in _levels(engine, target):
        yield from engine.improve(level)
        if (before := task.work) >= (1 + _TARGET_SHARE) * proving:
            yield from engine.prove(level)
            proving += task.work - before
        sizes.append(len(engine))
        if level < _FINE and sizes[-1] < _GROWTH * sizes[-3]:
            return


def _coarsest(engine: Engine, target: float) -> float:
    """Halving leads from it to the eps asked for."""
    return target * 2 ** math.floor(math.log2(engine.coarsest / target)) if target > _FINEST else engine.coarsest


def _levels(engine: Engine, target: float) -> Iterator[float]:
    level = min(_coarsest(engine, target), engine.gap() / 2)
    while level > max(_STEP * target, _FINEST):
        yield level
        level = min(level, engine.gap()) / 2
