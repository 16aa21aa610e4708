"""Two engines that take turns and share their designs. Each goes on from where it paused."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from scnd_fast.errors import NoDesignError
from scnd_fast.model.design import Design
from scnd_fast.solvers.engine import Engine
from scnd_fast.solvers.fronts import best_of
from scnd_fast.solvers.gate import check_claim
from scnd_fast.solvers.ladder import prove_any_time
from scnd_fast.solvers.plan import Standing, Turns
from scnd_fast.solvers.scheduler import Scheduler, Stages, Task, wait
from scnd_fast.solvers.statement import Statement


class Portfolio(Engine):
    """An engine is built at its first turn. The proof ends with that of either.

    Attributes:
        winner: the engine whose proof has ended.
    """

    def __init__(
        self, statement: Statement, scheduler: Scheduler, turns: Turns, build: Callable[[str], Engine]
    ) -> None:
        self.winner: Engine | None = None
        self._goals, self._scheduler, self._turns, self._build = statement.goals, scheduler, turns, build
        self._engines: dict[str, Engine] = {}
        self._tasks: dict[str, Task] = {}
        self._failures: dict[str, NoDesignError] = {}
        self._offered: Sequence[Design] = ()
        self._holder, self._until = "", -math.inf
        self._lower_bound = 0.0  # on a single goal

    @property
    def route(self) -> str:  # type: ignore[override]
        return ", in turns with ".join(engine.route for engine in self._engines.values())

    def prove(self, eps: float) -> Stages:
        self._own, self._eps = self._scheduler.current, eps
        self._is_due(self._turns(self._standing), "")
        yield lambda thread: None if self.winner is not None else wait

    def _is_due(self, turns: Iterator[tuple[str, float]], name: str) -> bool:
        """The MILP of one goal keeps a single thread busy, and leaves the others to the other engine."""
        while self.winner is None and (self._holder in self._failures or self._scheduler.seconds > self._until):
            self._hand_over(*next(turns), turns)
        spare = self._holder == "milp" and self._tasks["milp"].busy > 0
        return self.winner is None and (name == self._holder) != spare

    def _hand_over(self, name: str, seconds: float, turns: Iterator[tuple[str, float]]) -> None:
        if name in self._failures:
            if len(self._failures) == 2:
                raise self._failures[name]
            return
        if name != self._holder:
            self.gap()
            known = self._offered
            if self._holder:
                self._engines[self._holder].pause()
                known = self._engines[self._holder].designs()
            if name not in self._engines:
                self._engines = self._engines | {name: self._build(name)}
                self._tasks[name] = self._scheduler.spawn(
                    self._run(name), partial(self._is_due, turns, name), self._own
                )
            self._engines[name].offer(known)
        self._holder, self._until = name, self._scheduler.seconds + seconds

    def _run(self, name: str) -> Stages:
        try:
            yield from prove_any_time(self._engines[name], self._scheduler, self._eps)
            self.winner = self._engines[name]
            self._engines[self._holder].pause()
        except NoDesignError as error:
            self._failures[name] = error

    def _standing(self) -> Standing:
        gaps = {name: engine.gap() for name, engine in self._engines.items()}
        sizes = {name: len(engine) for name, engine in self._engines.items()}
        return Standing(gaps, sizes, self._scheduler.seconds_left)

    def gap(self) -> float:
        gaps = [(engine, engine.gap()) for engine in self._engines.values()]
        least = min((gap for _, gap in gaps), default=math.inf)
        if len(self._goals) == 1 and len(gaps) > 1:
            bounds = [engine.best() / (1 + gap) for engine, gap in gaps if len(engine) and gap < math.inf]
            self._lower_bound = max(self._lower_bound, *bounds, 0.0)
        return min(least, max(self.best() / self._lower_bound - 1, 0.0)) if self._lower_bound else least

    def __len__(self) -> int:
        return max(map(len, self._engines.values()), default=0)

    def best(self) -> float:
        return min((engine.best() for engine in self._engines.values()), default=math.inf)

    def designs(self) -> list[Design]:
        """Each engine's claim must hold for the designs of the other."""
        found = [(engine, engine.designs()) for engine in self._engines.values()]
        if len(found) < 2:
            return found[0][1] if found else list(self._offered)
        every = [design for _, designs in found for design in designs]
        for engine, designs in found:
            check_claim(self._goals, designs, engine.gap(), every)
        return next((designs for engine, designs in found if engine is self.winner), None) or best_of(
            every, self._goals
        )

    def offer(self, designs: Sequence[Design]) -> None:
        """Before the proof."""
        self._offered = designs

    def finish(self) -> None:
        for engine in self._engines.values():
            engine.finish()
