"""Run every method of the paper on one network, beside the proven front."""

import statistics
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from scnd_fast.api.front import pareto_front
from scnd_fast.errors import InputError, NoDesignError
from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Front, Solution
from scnd_fast.paper import baselines, fptas, ilp
from scnd_fast.solvers.machine import clock

FRONT = "Proven front"
B1, B2, B3 = "B1 Cost-FPTAS", "B2 Emission-FPTAS", "B3 Pareto-FPTAS"
C1, C2 = "C1 Open-All", "C2 Greedy-Nearest"
TARGETS = {B1: (0,), B2: (1,), B3: (0, 1)}
"""The objectives in which the paper promises each scheme a factor of 1 + eps."""

_REPEAT_SECONDS = 1.0  # a method is not run again once it has taken this long


class Settings(NamedTuple):
    """`time_limit` is for each run of a method, and `repeats` is the most runs that are timed."""

    eps: float = 0.15
    engine: str = "cbc"
    repeats: int = 5
    time_limit: float | None = None
    threads: int | None = None


class Row(NamedTuple):
    """What one method gave and the time of each run; without a result, `failure` says why."""

    label: str
    group: str
    result: Design | Front | Solution | None
    seconds: tuple[float, ...] = ()
    failure: str = ""

    @property
    def designs(self) -> tuple[Design, ...]:
        if isinstance(self.result, Front):
            return self.result.designs
        if isinstance(self.result, Solution):
            return (self.result.design,)
        return () if self.result is None else (self.result,)

    @property
    def status(self) -> str:
        if isinstance(self.result, Front | Solution):
            return self.result.status
        return "no_design" if self.result is None else "heuristic"

    @property
    def timing(self) -> dict[str, float] | None:
        times = self.seconds
        return {"median": statistics.median(times), "min": min(times), "max": max(times)} if times else None


@dataclass
class Comparison:
    """Rows by label, and the relaxation of the Balanced weights, "printed" and "strong"."""

    network: Instance
    settings: Settings
    rows: dict[str, Row] = field(default_factory=dict)
    relaxations: dict[str, float] = field(default_factory=dict)
    interrupted: bool = False

    @property
    def front(self) -> Front | None:
        result = self.rows[FRONT].result
        return result if isinstance(result, Front) else None

    @property
    def balanced(self) -> Solution | None:
        """The paper's star solution, from which gaps are measured."""
        result = self.rows[ilp.STAR].result
        return result if isinstance(result, Solution) else None

    @property
    def exact(self) -> bool:
        """Whether ratios are true ones. Otherwise they are to the best designs known, and can only be higher."""
        return self.front is not None and self.front.eps == 0

    @cached_property
    def known(self) -> Floats:
        """The objectives of feasible designs, among them the best that any method found."""
        others = [design for row in self.rows.values() if row.label != FRONT for design in row.designs]
        found = np.array([design.objectives for design in others if design.feasible]).reshape(-1, 3)
        return found if self.front is None else np.vstack([self.front.objectives, found])

    def gaps(self, design: Design) -> list[float] | None:
        """Return each objective's relative distance from the star solution."""
        if self.balanced is None:
            return None
        star = self.balanced.design.objectives.tolist()
        return [ilp.ratio(*pair) - 1 for pair in zip(design.objectives.tolist(), star, strict=True)]

    def true_ratio(self, label: str) -> float | None:
        """Return the least factor within which a scheme covers every design, in the objectives that it targets."""
        if label not in TARGETS or not self.rows[label].designs:
            return None
        columns = list(TARGETS[label])
        known, factors = self.known[:, columns], np.full(len(self.known), np.inf)
        for design in self.rows[label].designs:
            own = design.objectives[columns]
            with np.errstate(divide="ignore", invalid="ignore"):
                factors = np.minimum(factors, np.where(own <= known, 1, own / known).max(axis=1))
        return float(factors.max())

    def integrality_gap(self, form: str) -> float | None:
        if self.balanced is None or self.balanced.status != "proven" or form not in self.relaxations:
            return None
        return ilp.ratio(self.balanced.value, self.relaxations[form])


def compare(network: Instance, settings: Settings, announce: Callable[[str], None] | None = None) -> Comparison:
    """Run each method. One that refuses or finds nothing gets a row that says so; Ctrl-C keeps the finished rows."""
    fptas.checked_options(network, settings.eps, settings.time_limit, settings.threads)
    comparison, methods = Comparison(network, settings), list(_methods(network, settings))
    comparison.rows = {label: Row(label, group, None, failure="interrupted") for label, group, _ in methods}
    try:
        for label, group, method in sorted(methods, key=lambda entry: entry[1] == "exact"):  # the slow ones last
            if announce:
                announce(label)
            row = comparison.rows[label] = _timed(label, group, method, settings.repeats)
            if row.status == "interrupted":
                raise KeyboardInterrupt
        goal = ilp.paper_goal(network, ilp.WEIGHTS[ilp.STAR])
        relax = partial(ilp.solve_relaxation, network, goal, engine=settings.engine, time_limit=settings.time_limit)
        for form in ("printed", "strong"):
            with suppress(NoDesignError):
                comparison.relaxations[form] = relax(strong=form == "strong")
    except KeyboardInterrupt:
        comparison.interrupted = True
    return comparison


def _methods(network: Instance, settings: Settings) -> Iterator[tuple[str, str, Callable[[], Any]]]:
    limits: dict[str, Any] = {"time_limit": settings.time_limit, "threads": settings.threads}
    yield FRONT, "front", partial(pareto_front, network, **limits)
    for label, weights in ilp.WEIGHTS.items():
        yield label, "exact", partial(ilp.weighted_solve, network, weights, settings.engine, **limits)
    for label, scheme in ((B1, fptas.cost_fptas), (B2, fptas.emission_fptas), (B3, fptas.pareto_fptas)):
        yield label, "fptas", partial(scheme, network, settings.eps, **limits)
    yield C1, "baseline", partial(baselines.open_all, network)
    yield C2, "baseline", partial(baselines.greedy_nearest, network)


def _timed(label: str, group: str, method: Callable[[], Any], repeats: int) -> Row:
    """Time the whole call. The first run also loads code, so it counts only if it is too slow to repeat."""
    row, seconds = Row(label, group, None), list[float]()
    try:
        while len(seconds) <= repeats and sum(seconds[1:] or seconds) < _REPEAT_SECONDS:
            started = clock()
            row = Row(label, group, method())
            seconds.append(clock() - started)
            if row.status in ("time_limit", "interrupted"):
                break
    except (InputError, NoDesignError) as error:
        if row.result is None:
            return row._replace(failure=str(error))
    return row._replace(seconds=tuple(seconds[1:] or seconds))
