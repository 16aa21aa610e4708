"""The parameters that a sweep can vary, their checks, and the network that a choice of them gives."""

import itertools
import math
import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import scnd_fast as sf
from scnd_fast.errors import InputError
from scnd_fast.experiments.demand import demand_changes
from scnd_fast.experiments.methods import METHODS
from scnd_fast.model import checks
from scnd_fast.model.generate import LAYOUTS
from scnd_fast.model.instance import OBJECTIVES, Instance, require_size

MAX_RUNS = 1_000_000
Check = Callable[[str, Any], Any]


def _or_none(check: Check) -> Check:
    return lambda name, value: None if value is None or value == math.inf else check(name, value)


def _positive(name: str, value: Any) -> float:
    if checks.amount(name, value) == 0:
        raise InputError(f"{name} is 0; it must be positive")
    return float(value)


def _tightness(name: str, value: Any) -> float:
    sf.generate(customers=1, sites=1, tightness=value)  # the generator knows its own range
    return float(value)


def _method(name: str, value: Any) -> str:
    spellings = {method.lower(): method for method in METHODS}
    return checks.choice(name, spellings.get(str(value).lower(), value), METHODS)


def _objective(name: str, value: Any) -> str:
    """Accept an objective's name, or three weights: a sequence, or text such as "0.6:0.2:0.2"."""
    if isinstance(value, str) and ":" not in value:
        return checks.choice(name, value, OBJECTIVES)
    weights = checks.floats(name, value.split(":") if isinstance(value, str) else value)
    if weights.shape != (3,) or not checks.amounts("weight", weights, [(name, OBJECTIVES)]).any():
        raise InputError(f"{name} is {value!r}; it needs a name or three weights, not all 0, such as 0.6:0.2:0.2")
    return ":".join(repr(weight).removesuffix(".0") for weight in weights.tolist())


def _size(name: str, value: Any) -> str:
    match = re.fullmatch(r"(\d{1,9})[x×](\d{1,9})", str(value))
    if not match:
        raise InputError(f"{name} is {value!r}; it must be customers x sites, such as 100x20")
    require_size(int(match[1]), int(match[2]))
    return f"{int(match[1])}x{int(match[2])}"


_GENERATOR: dict[str, Check] = {
    "size": _size,
    "customers": checks.count,
    "sites": checks.count,
    "seed": partial(checks.count, least=0),
    "layout": partial(checks.choice, known=LAYOUTS),
    "tightness": _tightness,
}
_FIELDS: dict[str, Check] = {
    "max_open": _or_none(checks.count),
    "min_open": partial(checks.count, least=0),
    "max_distance": _or_none(checks.amount),
    "cost_rate": checks.amount,
    "emission_rate": checks.amount,
}
PARAMETERS: dict[str, Check] = {
    "method": _method,
    "objective": _objective,
    "eps": checks.amount,
    "time_limit": _or_none(_positive),
    "threads": checks.count,
    **_FIELDS,
    **{f"{objective}_limit": _or_none(checks.amount) for objective in OBJECTIVES},
    "capacity_scale": _positive,
    "demand_scale": checks.amount,
    **_GENERATOR,
}


def check_axes(vary: Mapping[str, Any] | None, *, generated: bool) -> dict[str, list[Any]]:
    """Return each parameter's distinct values, in one spelling, so that 1 and 1.0 name the same run."""
    if not isinstance(vary, Mapping | None):
        raise InputError(f"vary must map parameters to their values, such as {{'max_open': [5, 6]}}, not {vary!r}")
    axes = {}
    for name, given in (vary or {}).items():
        check = PARAMETERS[checks.choice("a parameter to vary", name, PARAMETERS)]
        values = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        axes[name] = list(dict.fromkeys(check(name, value) for value in itertools.islice(values, MAX_RUNS + 1)))
        if not axes[name]:
            raise InputError(f"{name} has no values")
    if not generated and (stray := [name for name in axes if name in _GENERATOR]):
        raise InputError(f"{stray[0]} applies to generated networks only; give no input to sweep over those")
    if generated and axes.keys() & {"size", "customers", "sites"} not in ({"size"}, {"customers", "sites"}):
        raise InputError("give an input, or generate networks by varying either size (100x20) or customers and sites")
    return axes


def combinations(axes: Mapping[str, list[Any]], *, copies: int) -> list[dict[str, Any]]:
    """Return every choice of one value per axis. Each is to be run `copies` times."""
    runs = copies * math.prod(map(len, axes.values()))
    if runs > MAX_RUNS:
        raise InputError(f"the grid has {runs:,} runs, past the limit of {MAX_RUNS:,}; split it")
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def dimensions(size: str) -> tuple[int, int]:
    """Split "100x20" into customers and sites."""
    customers, sites = size.split("x")
    return int(customers), int(sites)


def build_network(base: Instance | None, parameters: Mapping[str, Any]) -> Instance:
    """Return a new network, generated if there is no base, so that no run profits from another's cached arrays."""
    changes = {name: parameters[name] for name in _FIELDS if name in parameters}
    network = base or _generate(parameters)
    if "demand_scale" in parameters:
        changes |= demand_changes(network, network.demand * parameters["demand_scale"])
    if "capacity_scale" in parameters:
        changes["capacity"] = network.capacity * parameters["capacity_scale"]
    if caps := {name: parameters[f"{name}_limit"] for name in OBJECTIVES if f"{name}_limit" in parameters}:
        changes["limits"] = {**network.limits, **caps}
    return network.replace(**changes)


def _generate(parameters: Mapping[str, Any]) -> Instance:
    options = {name: parameters[name] for name in (*_GENERATOR, "max_open") if name in parameters}
    if "size" in options:
        options["customers"], options["sites"] = dimensions(options.pop("size"))
    return sf.generate(**options)
