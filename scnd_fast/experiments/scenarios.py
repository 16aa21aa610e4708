"""Keep each design's sites, change the demand, and see how often they can still serve it."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from scnd_fast.api.solve import solve
from scnd_fast.errors import InfeasibleError, InputError, NoDesignError
from scnd_fast.experiments import batches, runs
from scnd_fast.experiments.demand import demand_changes, noisy_demand
from scnd_fast.experiments.robustness import Outcomes, StressTest
from scnd_fast.model import checks
from scnd_fast.model.checks import Floats, frozen
from scnd_fast.model.design import Design
from scnd_fast.model.evaluation import evaluate
from scnd_fast.model.goal import Goal, make_goal
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Solution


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
    objective: str | Sequence[float] = "cost",
    eps: float = 0.0,
    time_limit: float | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> StressTest:
    """Test designs against demand scenarios, with each assignment held and with it re-optimised.

    Args:
        designs: a front, a solution, or designs of one network.
        scenarios: scenarios × customers demands, a mapping from names to such rows, or a table or its path.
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
        scenarios = noisy_demand(network, noise=noise, count=count, correlation=correlation, seed=seed)
    names, demand = _scenarios(scenarios, network)
    if checks.amount("quantile", quantile) > 1:
        raise InputError(f"quantile is {quantile:g}; it must be between 0 and 1")
    limit = None if time_limit is None else checks.amount("time_limit", time_limit, may_be_infinite=True)
    settings = make_goal(network, objective), checks.amount("eps", eps), limit
    workers = batches.check_workers(executor, workers)

    sharing: dict[tuple[int, ...], list[int]] = {}
    for index, design in enumerate(chosen):
        sharing.setdefault(design.open_sites, []).append(index)
    assignments = {sites: [chosen[index].assignment for index in group] for sites, group in sharing.items()}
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


def _scenarios(given: Any, network: Instance) -> tuple[tuple[str, ...], Floats]:
    names = None
    if isinstance(given, str | os.PathLike) or hasattr(given, "columns"):
        from scnd_fast.io.scenarios import read_scenarios

        names, given = read_scenarios(given, network)
    elif isinstance(given, Mapping):
        names, given = tuple(given), list(given.values())
    demand = checks.floats("scenarios", given)
    if demand.ndim != 2 or not len(demand):
        raise InputError(f"scenarios has shape {demand.shape}; it needs a row per scenario and a column per customer")
    ids = checks.ids("scenario", names, len(demand), "S")
    return ids, checks.amounts("demand", demand, [("scenario", ids), ("customer", network.customer_ids)])


def _judge(trial: _Trial, *, lost: str | None = None) -> tuple[list[_Verdict], _Verdict]:
    """Return the verdict on each held assignment, and on the re-optimised one. `lost` says why no search ran."""
    status = ["open" if site in trial.sites else "closed" for site in range(trial.network.num_sites)]
    changes = demand_changes(trial.network, trial.demand)
    network = trial.network.replace(**changes, status=status, max_open=None, min_open=0)
    kept = [evaluate(network, assignment, trial.sites) for assignment in trial.assignments]
    held = [_Verdict("served", design.objectives) if design.feasible else _Verdict("unserved") for design in kept]
    known, proven, error = [design for design in kept if design.feasible], False, lost
    if lost is None:
        try:
            weights, scale = trial.goal.arguments().values()
            best = solve(network, weights, scale=scale, eps=trial.eps, time_limit=trial.time_limit, threads=1)
            if best.status == "interrupted":
                raise KeyboardInterrupt
            known, proven = [best.design, *known], best.status == "proven"
        except InfeasibleError:
            return held, _Verdict("unserved")
        except NoDesignError:
            pass
        except Exception as fault:
            error = f"{type(fault).__name__}: {fault}"
    if not known:
        return held, _Verdict("undecided", error=error)
    return held, _Verdict("served" if proven else "unproven", min(known, key=trial.goal.value).objectives, error)
