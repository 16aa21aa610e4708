"""Keep each design's sites, change the demand, and see how often they can still serve it."""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from scnd_fast.errors import InfeasibleError, InputError, NoDesignError
from scnd_fast.experiments import batches, runs
from scnd_fast.experiments.demand import held_lanes, hold, reassign, with_demand
from scnd_fast.experiments.robustness import Outcomes, StressTest, require_few_tests
from scnd_fast.model import checks
from scnd_fast.model.checks import Floats, frozen
from scnd_fast.model.design import Design
from scnd_fast.model.goal import Goal, Weights, make_goal
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Solution
from scnd_fast.model.scenarios import Scenarios


class _Trial(NamedTuple):
    """One set of sites in one scenario. Designs that open the same sites share the re-optimisation."""

    network: Instance
    sites: tuple[int, ...]
    demand: Floats
    assignments: list[Any]
    goal: Goal
    eps: float
    time_limit: float | None


class _Verdict(NamedTuple):
    status: str
    objectives: Any = np.nan
    error: str | None = None


def stress_test(
    designs: Design | Solution | Iterable[Design],
    scenarios: Any = None,
    *,
    noise: float | None = None,
    count: int = 100,
    correlation: float = 0.0,
    seed: int = 0,
    quantile: float = 0.95,
    objective: str | Weights = "cost",
    eps: float = 0.0,
    time_limit: float | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> StressTest:
    """Test designs against demand scenarios, with each assignment held and with it re-optimised.

    Args:
        designs: a front, a solution, or designs of one network.
        scenarios: scenarios × customers demands, a mapping from names to such rows, a `Scenarios`, or a table or its
            path. They count equally, and take the place of the network's own scenarios or reliability.
        noise: in place of `scenarios`: the relative standard deviation of each demand, in `count` scenarios drawn
            from `seed`. With `correlation` 1, all customers rise and fall together.
        quantile: the high quantile to report of each objective.
        objective, eps, time_limit: as in `solve`, for each re-optimisation.
        workers, executor, progress: as in `sweep`.
    """
    chosen = _designs(designs)
    network = chosen[0].network
    if (scenarios is None) == (noise is None):
        raise InputError("give either scenarios or noise")
    if noise is not None:
        require_few_tests(checks.count("count", count), len(chosen))
        scenarios = Scenarios.draw(network, noise=noise, count=count, correlation=correlation, seed=seed)
    given = _scenarios(scenarios, network)
    names, demand = given.names, given.demand
    require_few_tests(len(names), len(chosen))
    if checks.amount("quantile", quantile) > 1:
        raise InputError(f"quantile is {quantile:g}; it must be between 0 and 1")
    limit = None if time_limit is None else checks.amount("time_limit", time_limit, may_be_infinite=True)
    settings = make_goal(network, objective), checks.amount("eps", eps), limit
    workers = batches.check_workers(executor, workers)

    sharing: dict[tuple[int, ...], list[int]] = {}
    for index, design in enumerate(chosen):
        sharing.setdefault(design.open_sites, []).append(index)
    assignments = {sites: [held_lanes(chosen[index]) for index in group] for sites, group in sharing.items()}
    trials = [_Trial(network, sites, row, assignments[sites], *settings) for sites in sharing for row in demand]

    status = np.empty((2, len(chosen), len(names)), dtype="U10")  # held, then re-optimised
    objectives, errors = np.empty((*status.shape, 3)), set()
    warm_up = partial(runs.warm_up, ["solve"])
    with closing(batches.run_all(_judge, trials, executor=executor, workers=workers, warm_up=warm_up)) as ends:
        for done, (at, result) in enumerate(ends, start=1):
            held, best = _judge(trials[at], lost=result.reason) if isinstance(result, batches.Lost) else result
            for index, kept in zip(sharing[trials[at].sites], held, strict=True):
                for mode, verdict in enumerate((kept, best)):
                    cell = mode, index, at % len(names)
                    status[cell], objectives[cell] = verdict.status, verdict.objectives
            errors |= {best.error} if best.error else set()
            if progress:
                progress(done, len(trials))
    modes = [Outcomes(frozen(status[mode]), frozen(objectives[mode]), float(quantile)) for mode in range(2)]
    return StressTest(
        designs=chosen,
        scenarios=names,
        demand=demand,
        held=modes[0],
        reoptimised=modes[1],
        errors=tuple(sorted(errors)),
    )


def _designs(given: Any) -> tuple[Design, ...]:
    items = given if isinstance(given, Iterable) else [given]
    designs = tuple(item.design if isinstance(item, Solution) else item for item in items)
    if not designs or not all(isinstance(design, Design) for design in designs):
        raise InputError("stress_test needs a front, a solution, or at least one design")
    if any(design.network != designs[0].network for design in designs):
        raise InputError("the designs belong to different networks; test each network's by themselves")
    return designs


def _scenarios(given: Any, network: Instance) -> Scenarios:
    if isinstance(given, str | os.PathLike) or hasattr(given, "columns"):
        from scnd_fast.io.scenarios import read_scenarios

        given = dict(zip(*read_scenarios(given, network), strict=True))
    if isinstance(given, Mapping):
        given = Scenarios(list(given.values()), names=tuple(given))
    return (given if isinstance(given, Scenarios) else Scenarios(given)).checked(network.customer_ids)


def _judge(trial: _Trial, *, lost: str | None = None) -> tuple[list[_Verdict], _Verdict]:
    """Return the verdict on each held assignment, and on the re-optimised one. `lost` says why no search ran."""
    network = with_demand(trial.network, trial.demand, trial.sites)
    kept = [hold(network, trial.sites, lanes) for lanes in trial.assignments]
    held = [_Verdict("served", design.objectives) if design.feasible else _Verdict("unserved") for design in kept]
    known, proven, error = [design for design in kept if design.feasible], False, lost
    if lost is None:
        try:
            best, proven = reassign(network, trial.goal.mix, trial.eps, trial.time_limit)
            known = [best, *known]
        except InfeasibleError:
            return held, _Verdict("unserved")
        except NoDesignError:
            pass
        except Exception as fault:
            error = f"{type(fault).__name__}: {fault}"
    if not known:
        return held, _Verdict("undecided", error=error)
    return held, _Verdict("served" if proven else "unproven", min(known, key=trial.goal.value).objectives, error)
