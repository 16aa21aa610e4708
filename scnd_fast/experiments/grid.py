"""The parameters that a sweep can vary, their checks, and the network that a choice of them gives."""

import itertools
import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from scnd_fast.errors import InputError, warn
from scnd_fast.experiments.demand import scaled_demand
from scnd_fast.experiments.methods import METHODS, parsed_objective
from scnd_fast.model import checks
from scnd_fast.model.doubts import idle_settings
from scnd_fast.model.field import Field
from scnd_fast.model.fields import as_arguments, declared
from scnd_fast.model.generate import LAYOUTS, generate
from scnd_fast.model.goal import MOST_OBJECTIVES
from scnd_fast.model.instance import Instance, changed
from scnd_fast.model.lanes import require_size
from scnd_fast.model.objectives import BUILT_IN, OWN_FIELD, STANDARD

MAX_RUNS = 1_000_000
Check = Callable[[str, Any], Any]


def _or_none(check: Check) -> Check:
    return lambda name, value: None if value is None or value == math.inf else check(name, value)


def _positive(name: str, value: Any) -> float:
    if checks.amount(name, value) == 0:
        raise InputError(f"{name} is 0; it must be positive")
    return float(value)


def _tightness(name: str, value: Any) -> float:
    generate(customers=1, sites=1, tightness=value)  # the generator knows its own range
    return float(value)


def _method(name: str, value: Any) -> str:
    spellings = {method.lower(): method for method in METHODS}
    return checks.choice(name, spellings.get(str(value).lower(), value), METHODS)


def _objective(known: Collection[str], name: str, value: Any) -> str:
    """Accept an objective's name; three weights, as a sequence or as "0.6:0.2:0.2"; or "cost=0.8:sites_open=0.2"."""
    if isinstance(value, str) and not {":", "="} & set(value):
        return checks.choice(name, value, known)
    given = parsed_objective(value) if isinstance(value, str) else value
    names = [checks.choice(f"a name in {name}", one, known) for one in given] if isinstance(given, Mapping) else None
    weights = checks.floats(name, list(given.values()) if isinstance(given, Mapping) else given)
    axis = names or STANDARD
    if weights.shape != (len(axis),) or not checks.amounts("weight", weights, [(name, axis)]).any():
        raise InputError(f"{name} is {value!r}; it needs a name or three weights, not all 0, such as 0.6:0.2:0.2")
    labels = [f"{one}=" for one in names] if names else [""] * len(axis)
    return ":".join(
        f"{label}{weight!r}".removesuffix(".0") for label, weight in zip(labels, weights.tolist(), strict=True)
    )


def _objectives(known: Collection[str], name: str, value: Any) -> str:
    """Accept a front's objectives, as a sequence or as "cost:sites_open"."""
    listed = value.split(":") if isinstance(value, str) else value if isinstance(value, Iterable) else [value]
    names = [checks.choice(f"a name in {name}", one, known) for one in listed]
    if not 0 < len(set(names)) == len(names) <= MOST_OBJECTIVES:
        raise InputError(f"{name} is {value!r}; it needs one to five different names, such as cost:sites_open")
    return ":".join(names)


def _field(field: Field, name: str, value: Any) -> Any:
    """A value that is set for all customers or sites is checked as a setting is."""
    if field.kind == "switch" and not isinstance(value, bool):
        value = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}.get(
            str(value).lower(), value
        )
    if value is None and not (field.unlimited or field.version > 1):
        raise InputError(f"{name} needs a number, not none")
    return None if value is None or (field.unlimited and value == math.inf) else field.checked_setting(value)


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


def _fields(networks: Sequence[Instance]) -> list[Field]:
    """The settings that are numbers or switches, and what a flag sets for all customers or sites."""
    fields = declared(None, {OWN_FIELD.column: [name for network in networks for name in network.extra]})
    return [
        field
        for field in fields
        if field.kind in ("amount", "count", "switch")
        and (field.flag or (field.table == "settings" and not field.name.startswith("limits.")))
    ]


def known_parameters(networks: Sequence[Instance] = ()) -> dict[str, Check]:
    """Return what a sweep of these networks can vary. Their own objectives bring further rates and limits."""
    objectives = dict.fromkeys([*BUILT_IN, *(name for network in networks for name in network.extra)])
    return {
        "method": _method,
        "objective": partial(_objective, objectives),
        "objectives": partial(_objectives, objectives),
        "eps": checks.amount,
        "time_limit": _or_none(_positive),
        "threads": checks.count,
        **{field.column: partial(_field, field) for field in _fields(networks)},
        **{f"{objective}_limit": _or_none(checks.amount) for objective in objectives},
        "capacity_scale": _positive,
        "demand_scale": checks.amount,
        **_GENERATOR,
    }


def check_axes(vary: Mapping[str, Any] | None, networks: Sequence[Instance]) -> dict[str, list[Any]]:
    """Return each parameter's distinct values, in one spelling, so that 1 and 1.0 name the same run.

    Without `networks`, they are generated.
    """
    if not isinstance(vary, Mapping | None):
        raise InputError(f"vary must map parameters to their values, such as {{'max_open': [5, 6]}}, not {vary!r}")
    axes, known, generated = {}, known_parameters(networks), not networks
    for name, given in (vary or {}).items():
        check = known[checks.choice("a parameter to vary", name, known)]
        values = given if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else [given]
        axes[name] = list(dict.fromkeys(check(name, value) for value in itertools.islice(values, MAX_RUNS + 1)))
        if not axes[name]:
            raise InputError(f"{name} has no values")
    if not generated and (stray := [name for name in axes if name in _GENERATOR]):
        raise InputError(f"{stray[0]} applies to generated networks only; give no input to sweep over those")
    if generated and axes.keys() & {"size", "customers", "sites"} not in ({"size"}, {"customers", "sites"}):
        raise InputError("give an input, or generate networks by varying either size (100x20) or customers and sites")
    for doubt in dict.fromkeys(doubt for network in networks for doubt in idle_settings(network, axes)):
        warn(doubt)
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
    network = base or _generate(parameters)
    varied = {field.column: parameters[field.column] for field in _fields([network]) if field.column in parameters}
    caps = {name.removesuffix("_limit"): cap for name, cap in parameters.items() if _is_limit(name)}
    limits = {"limits": {**network.limits, **caps}} if caps else {}
    network = changed(network, as_arguments(network, varied) | limits)
    if "demand_scale" in parameters:
        network = scaled_demand(network, parameters["demand_scale"])
    if "capacity_scale" in parameters:
        network = network.replace(capacity=network.capacity * parameters["capacity_scale"])
    return network


def asked_objectives(parameters: Mapping[str, Any]) -> list[str]:
    """Return the objectives that a run's parameters name, as goals or in limits."""
    goal = parsed_objective(parameters.get("objective", "cost"))
    names = [goal] if isinstance(goal, str) else list(goal) if isinstance(goal, Mapping) else []
    names += parameters["objectives"].split(":") if "objectives" in parameters else []
    return [*names, *(name.removesuffix("_limit") for name in parameters if _is_limit(name))]


def _is_limit(parameter: str) -> bool:
    return parameter.endswith("_limit") and parameter != "time_limit"


def _generate(parameters: Mapping[str, Any]) -> Instance:
    options = {name: parameters[name] for name in (*_GENERATOR, "max_open") if name in parameters}
    if "size" in options:
        options["customers"], options["sites"] = dimensions(options.pop("size"))
    return generate(**options)
