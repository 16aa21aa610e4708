"""The methods that a sweep can run, each reduced to the same few figures."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import scnd_fast.paper as paper
from scnd_fast.api.front import pareto_front
from scnd_fast.api.solve import EngineName, solve
from scnd_fast.errors import InputError
from scnd_fast.model.design import Design
from scnd_fast.model.goal import Weights
from scnd_fast.model.instance import Instance


class Outcome(NamedTuple):
    status: str
    designs: Sequence[Design]
    proven_eps: float = math.inf
    value: float | None = None
    lower_bound: float | None = None


def _options(parameters: Mapping[str, Any], *names: str) -> dict[str, Any]:
    """Pick the options that are set, so that the others keep the method's own defaults. Threads default to one."""
    return {"threads": 1} | {name: parameters[name] for name in ("threads", *names) if parameters.get(name) is not None}


def parsed_objective(text: str) -> str | Weights:
    """Read a sweep's objective: a name, "0.6:0.2:0.2" or "cost=0.8:sites_open=0.2"."""
    try:
        if "=" in text:
            return {name: float(weight) for name, weight in (item.split("=") for item in text.split(":"))}
        return [float(weight) for weight in text.split(":")] if ":" in text else text
    except ValueError:
        raise InputError(
            f"objective is {text!r}; weights are written 0.6:0.2:0.2, or cost=0.8:sites_open=0.2"
        ) from None


def _front(network: Instance, parameters: Mapping[str, Any]) -> Outcome:
    objectives = parameters["objectives"].split(":") if "objectives" in parameters else None
    front = pareto_front(network, objectives=objectives, **_options(parameters, "eps", "time_limit"))
    return Outcome(front.status, front.designs, front.eps)


def _single(engine: EngineName, network: Instance, parameters: Mapping[str, Any]) -> Outcome:
    objective = parsed_objective(parameters.get("objective", "cost"))
    best = solve(network, objective, engine=engine, **_options(parameters, "eps", "time_limit"))
    return Outcome(best.status, [best.design], best.eps, best.value, best.lower_bound)


def _weight_sweep(engine: str, network: Instance, parameters: Mapping[str, Any]) -> Outcome:
    solutions = paper.weight_sweep(network, engine, **_options(parameters, "time_limit")).values()
    stopped = {best.status for best in solutions} & {"interrupted", "time_limit"}
    distinct = {tuple(best.design.objectives): best.design for best in solutions}
    return Outcome(min(stopped, default="heuristic"), list(distinct.values()))


def _enumeration(name: str, network: Instance, parameters: Mapping[str, Any]) -> Outcome:
    found = getattr(paper, name)(network, **_options(parameters, "eps", "time_limit"))
    return Outcome("heuristic", [found]) if isinstance(found, Design) else Outcome(found.status, found.designs)


def _baseline(name: str, network: Instance, parameters: Mapping[str, Any]) -> Outcome:
    return Outcome("heuristic", [getattr(paper, name)(network)])


METHODS: dict[str, Callable[[Instance, Mapping[str, Any]], Outcome]] = {
    "front": _front,
    "solve": partial(_single, "native"),
    "cbc": partial(_single, "cbc"),
    "highs": partial(_single, "highs"),
    "A": partial(_weight_sweep, "cbc"),
    "A-highs": partial(_weight_sweep, "highs"),
    "B1": partial(_enumeration, "cost_fptas"),
    "B2": partial(_enumeration, "emission_fptas"),
    "B3": partial(_enumeration, "pareto_fptas"),
    "C1": partial(_baseline, "open_all"),
    "C2": partial(_baseline, "greedy_nearest"),
}
