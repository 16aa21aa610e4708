"""The result files, `scnd-front` and `scnd-solution`, version 1."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.io.files import PathLike, replacing
from scnd_fast.model import checks
from scnd_fast.model.choosing import Choice
from scnd_fast.model.design import Design
from scnd_fast.model.evaluation import evaluate
from scnd_fast.model.goal import make_goal
from scnd_fast.model.instance import OBJECTIVES, Instance
from scnd_fast.model.results import Front, Solution, Status

FRONT, SOLUTION, VERSION = "scnd-front", "scnd-solution", 1
_AGREEMENT = 1e-7  # between a saved objective and its recomputation; wide enough for another platform's rounding


def design_to_dict(design: Design) -> dict[str, Any]:
    sites = design.network.site_ids
    served_by = map(sites.__getitem__, design.assignment.tolist())
    return {name: _finite(getattr(design, name)) for name in OBJECTIVES} | {
        "open_sites": [sites[site] for site in design.open_sites],
        "assignment": dict(zip(design.network.customer_ids, served_by, strict=True)),
    }


def result_to_dict(result: Front | Solution) -> dict[str, Any]:
    """Return the result as `--json` prints it, without its network."""
    if isinstance(result, Solution):
        return _fields(result, None)
    return _fields(result, None) | {"designs": [design_to_dict(design) for design in result]}


def result_lines(result: Front | Solution, *, choice: Choice | None = None, network: bool = False) -> Iterator[str]:
    """Yield strict JSON with one field or design a line, so that a large front is never held as text."""
    fields = _fields(result, choice)
    if network:
        from scnd_fast.io.instance_json import instance_to_dict

        fields["instance"] = instance_to_dict(result.network)
    yield "{" + ",\n ".join(f"{json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in fields.items())
    if isinstance(result, Front):
        yield ',\n "designs": ['
        for index, design in enumerate(result):
            yield f"{',' if index else ''}\n  {json.dumps(design_to_dict(design), allow_nan=False)}"
        yield "]"
    yield "}\n"


def save_result(result: Front | Solution, path: PathLike, *, choice: Choice | None = None) -> None:
    """Write the result with its network, so that the file stands alone."""
    with replacing(path) as draft, draft.open("w", encoding="ascii", newline="") as file:
        file.writelines(result_lines(result, choice=choice, network=True))


def load_result(path: PathLike, *, network: Instance | None = None) -> Front | Solution:
    """Read a saved front or solution. Every design is scored again and must match the file.

    Args:
        path: the file, or the folder that `--out` wrote.
        network: needed for what `--json` printed, which does not hold its network.
    """
    return read_result(path, network)[0]


def read_result(path: PathLike, network: Instance | None) -> tuple[Front | Solution, Mapping[str, Any]]:
    """Return the result, and the criteria by which a design was chosen when it was saved."""
    file = _result_file(Path(path))
    try:
        document = _document(file)
        result = result_from_dict(document, network)
        criteria = _field(_field(document, "choice", dict, {}), "criteria", dict, {})
        for key in criteria:
            checks.choice("a key of choice.criteria", key, ("minimise", "weights", "scale", "carbon_price", "caps"))
        return result, criteria
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def result_from_dict(document: Any, network: Instance | None = None) -> Front | Solution:
    kind = document.get("format") if isinstance(document, dict) else None
    if kind not in (FRONT, SOLUTION):
        hint = "; it is a network, which `scnd-fast front` solves" if kind == "scnd-instance" else ""
        raise InputError(f'this is not a saved result, whose "format" is "{FRONT}" or "{SOLUTION}"{hint}')
    if document.get("version") != VERSION:
        raise InputError(f"version is {document.get('version')!r}; this release reads version {VERSION}")
    network = _network(document, network)
    statistics = _field(document, "statistics", dict, {})
    shared: dict[str, Any] = {
        "status": checks.choice("status", document.get("status"), get_args(Status)),
        "seconds": checks.amount("seconds", document.get("seconds")),
        "statistics": {key: checks.amount(f"statistics.{key}", count) and count for key, count in statistics.items()},
    }
    result = (_front if kind == FRONT else _solution)(document, network, shared)
    if document.get("baseline") is None:
        return result
    return replace(result, baseline=_design("baseline", document["baseline"], network, must_be_feasible=False))


def _fields(result: Front | Solution, choice: Choice | None) -> dict[str, Any]:
    kind = FRONT if isinstance(result, Front) else SOLUTION
    fields = {"format": kind, "version": VERSION, "status": result.status, "eps": _finite(result.eps)}
    if isinstance(result, Front):
        fields["objective_names"] = list(result.objective_names)
    else:
        fields |= {"value": _finite(result.value), "lower_bound": _finite(result.lower_bound)}
        fields |= {"weights": list(map(float, result.weights)), "scale": list(map(float, result.scale))}
    fields["seconds"] = float(result.seconds)
    fields["statistics"] = {key: np.asarray(count).item() for key, count in result.statistics.items()}
    if choice is not None:
        reasons = {"rule": choice.rule, "guarantee": choice.guarantee, "criteria": dict(choice.criteria)}
        fields["choice"] = {"design": choice.index} | reasons
    if result.baseline is not None:
        fields["baseline"] = design_to_dict(result.baseline)
    if isinstance(result, Solution):
        fields["design"] = design_to_dict(result.design)
    return fields


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _result_file(path: Path) -> Path:
    if not path.is_dir():
        return path
    found = [file for file in (path / "front.json", path / "solution.json") if file.is_file()]
    if len(found) != 1:
        which = "both front.json and solution.json" if found else "neither front.json nor solution.json"
        raise InputError(f"the folder {path} holds {which}; name the file to read")
    return found[0]


def _document(file: Path) -> Any:
    """Unlike a network, a result has no size limit: whatever was saved can be read again."""
    try:
        return json.loads(file.read_bytes())  # finds UTF-8, -16 or -32, as a shell's redirection may leave it
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}") from None
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start} is not {error.encoding} text; save the file as UTF-8") from None
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"not readable as JSON: {error}") from None


def _field(document: Mapping[str, Any], key: str, kind: type, default: Any = None) -> Any:
    value = default if document.get(key) is None else document[key]
    if not isinstance(value, kind):
        wanted = "a list" if kind is list else "an object"
        raise InputError(f"{key} is missing" if value is None else f"{key} must be {wanted}")
    return value


def _network(document: Mapping[str, Any], given: Instance | None) -> Instance:
    if given is not None and not isinstance(given, Instance):
        raise InputError(f"network must be an Instance, such as load() returns, not {type(given).__name__}")
    if document.get("instance") is None:
        if given is None:
            raise InputError("it does not hold its network; give that as well (--network INPUT, or network= in Python)")
        return given
    from scnd_fast.io.instance_json import instance_from_dict

    saved = instance_from_dict(document["instance"])
    if given is not None and given != saved.replace(name=given.name):
        raise InputError("it holds its own network, which differs from the one given")
    return given or saved


def _front(document: Mapping[str, Any], network: Instance, shared: Mapping[str, Any]) -> Front:
    entries = _field(document, "designs", list)
    if not entries:
        raise InputError("designs is empty")
    listed = _field(document, "objective_names", list, list(OBJECTIVES))
    names = tuple(checks.choice("an objective in objective_names", name, OBJECTIVES) for name in listed)
    if len(names) < 2 or len(set(names)) < len(names):
        raise InputError("objective_names must hold two or three different objectives")
    designs = tuple(_design(f"design {index}", entry, network) for index, entry in enumerate(entries))
    eps = math.inf if document.get("eps") is None else checks.amount("eps", document["eps"])
    return Front(network=network, designs=designs, eps=eps, objective_names=names, **shared)


def _solution(document: Mapping[str, Any], network: Instance, shared: Mapping[str, Any]) -> Solution:
    design = _design("design", document.get("design"), network)
    value, bound = checks.amount("value", document.get("value")), document.get("lower_bound")
    goal = make_goal(network, _field(document, "weights", list), _field(document, "scale", list))
    if not math.isclose(value, goal.value(design), rel_tol=_AGREEMENT):
        raise InputError(f"value is {value:.10g}, but its weights give {goal.value(design):.10g}")
    bound = 0.0 if bound is None else checks.amount("lower_bound", bound)
    if bound > value * (1 + _AGREEMENT):
        raise InputError(f"lower_bound is {bound:.10g}, above the value of {value:.10g}")
    return Solution(design=design, value=value, lower_bound=bound, weights=goal.weights, scale=goal.scale, **shared)


def _design(place: str, entry: Any, network: Instance, *, must_be_feasible: bool = True) -> Design:
    try:
        if not isinstance(entry, dict):
            raise InputError("it must be an object with open_sites and assignment")
        assignment, opened = _field(entry, "assignment", dict), _field(entry, "open_sites", list)
        design = evaluate(network, _site_numbers(network, assignment), [str(site) for site in opened])
        for name in OBJECTIVES:
            saved, computed = checks.amount(name, entry.get(name)), getattr(design, name)
            if not math.isclose(saved, computed, rel_tol=_AGREEMENT):
                raise InputError(f"{name} is {saved:.10g} in the file, but {computed:.10g} on this network")
        if must_be_feasible and design.violations:
            raise InputError(f"it is not feasible on this network ({design.violations[0]})")
        return design
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _site_numbers(network: Instance, assignment: Mapping[str, Any]) -> Any:
    """Look ids up in bulk. What does not fit goes on as text, for `evaluate` to name the fault."""
    by_id = dict(zip(network.site_ids, range(network.num_sites), strict=True))
    if len(assignment) == network.num_customers:
        with suppress(KeyError, TypeError):
            return np.fromiter(map(by_id.__getitem__, map(assignment.__getitem__, network.customer_ids)), np.int64)
    return {customer: str(site) for customer, site in assignment.items()}
