"""The result files, `scnd-front` and `scnd-solution`."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, get_args

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.io.appraisal_json import appraisal_from_dict
from scnd_fast.io.design_json import AGREEMENT, design_from_dict, design_to_dict, finite, member
from scnd_fast.io.files import PathLike, replacing
from scnd_fast.model import checks
from scnd_fast.model.choosing import Choice
from scnd_fast.model.fields import format_version
from scnd_fast.model.goal import front_objectives, make_goal
from scnd_fast.model.instance import Instance
from scnd_fast.model.measures import reported_objectives
from scnd_fast.model.objectives import STANDARD
from scnd_fast.model.origin import Origin
from scnd_fast.model.results import Front, Solution, Status

FRONT, SOLUTION = "scnd-front", "scnd-solution"
VERSION = 2
"""The newest that this release reads."""


def result_to_dict(result: Front | Solution) -> dict[str, Any]:
    """Return the result as `--json` prints it, without its network."""
    if isinstance(result, Solution):
        return _fields(result, None)
    return _fields(result, None) | {"designs": [design_to_dict(design, _objectives(result)) for design in result]}


def result_lines(
    result: Front | Solution,
    *,
    choice: Choice | None = None,
    network: bool = False,
    more: Mapping[str, Any] | None = None,
) -> Iterator[str]:
    """Yield strict JSON with one field or design a line, so that a large front is never held as text.

    `more` are further keys to print, which no reader takes back.
    """
    fields, further = _fields(result, choice, network) | dict(more or {}), _objectives(result)
    if network:
        from scnd_fast.io.instance_json import instance_to_dict

        fields["instance"] = instance_to_dict(result.network)
        if (origin := result.network.origin) != Origin():
            fields["origin"] = {"lines": list(origin.lines), "warnings": list(origin.warnings)}
            fields["origin"] |= {"candidates": origin.candidates} if origin.candidates else {}
    yield "{" + ",\n ".join(f"{json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in fields.items())
    if isinstance(result, Front):
        yield ',\n "designs": ['
        for index, design in enumerate(result):
            yield f"{',' if index else ''}\n  {json.dumps(design_to_dict(design, further), allow_nan=False)}"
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
        criteria = member(member(document, "choice", dict, {}), "criteria", dict, {})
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
    if isinstance(document.get("version"), bool) or document.get("version") not in range(1, VERSION + 1):
        raise InputError(f"version is {document.get('version')!r}; this release reads versions 1 to {VERSION}")
    network = _network(document, network)
    statistics = member(document, "statistics", dict, {})
    shared: dict[str, Any] = {
        "status": checks.choice("status", document.get("status"), get_args(Status)),
        "seconds": checks.amount("seconds", document.get("seconds")),
        "route": member(document, "route", str, ""),
        "ties_settled": document.get("ties_settled") is True,
        "statistics": {key: checks.amount(f"statistics.{key}", count) and count for key, count in statistics.items()},
    }
    result = (_front if kind == FRONT else _solution)(document, network, shared)
    if document.get("appraisal") is not None:
        designs = len(result) if isinstance(result, Front) else 1
        result = replace(result, appraisal=appraisal_from_dict(member(document, "appraisal", dict), designs))
    if document.get("baseline") is None:
        return result
    return replace(result, baseline=design_from_dict("baseline", document["baseline"], network, must_be_feasible=False))


def _fields(result: Front | Solution, choice: Choice | None, with_network: bool = False) -> dict[str, Any]:
    kind = FRONT if isinstance(result, Front) else SOLUTION
    version, further = _version(result, choice, with_network), _objectives(result)
    fields = {"format": kind, "version": version, "status": result.status, "eps": finite(result.eps)}
    if isinstance(result, Front) or result.objective_names != STANDARD:
        fields["objective_names"] = list(result.objective_names)
    if isinstance(result, Solution):
        fields |= {"value": finite(result.value), "lower_bound": finite(result.lower_bound)}
        fields |= {"weights": list(map(float, result.weights)), "scale": list(map(float, result.scale))}
        fields |= {"rank": result.rank} if result.rank > 1 else {}
    fields["seconds"] = float(result.seconds)
    if result.route:
        fields |= {"route": result.route, "ties_settled": result.ties_settled}
    fields["statistics"] = {key: np.asarray(count).item() for key, count in result.statistics.items()}
    if choice is not None:
        reasons = {"rule": choice.rule, "guarantee": choice.guarantee, "criteria": dict(choice.criteria)}
        fields["choice"] = {"design": choice.index} | reasons
    if result.baseline is not None:
        fields["baseline"] = design_to_dict(result.baseline, further)
    if result.appraisal is not None:
        fields["appraisal"] = asdict(result.appraisal)
    if isinstance(result, Solution):
        fields["design"] = design_to_dict(result.design, further)
    return fields


def _objectives(result: Front | Solution) -> tuple[str, ...]:
    """Return what each design lists beside the standard objectives."""
    return tuple(name for name in reported_objectives(result.network, result.objective_names) if name not in STANDARD)


def _version(result: Front | Solution, choice: Choice | None, with_network: bool) -> int:
    """Return the oldest version that can hold the result, so that older releases read what they can."""
    network, criteria = result.network, {} if choice is None else choice.criteria
    named = {criteria.get("minimise", "cost"), *criteria.get("caps", ())}
    new_network = format_version(network) > 1 if with_network else not network.has_distances
    new_designs = network.flows_vary or network.scenarios or (result.baseline is not None and result.baseline.is_split)
    new_goal = len(result.objective_names) < 2 or _objectives(result) or not named <= set(STANDARD)
    new_goal = new_goal or isinstance(criteria.get("weights"), Mapping)
    return 2 if new_network or new_designs or new_goal else 1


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
    origin = member(document, "origin", dict, {})
    lines, warnings = (tuple(map(str, member(origin, key, list, []))) for key in ("lines", "warnings"))
    return given or saved.with_origin(Origin(lines, warnings, member(origin, "candidates", int, 0)))


def _front(document: Mapping[str, Any], network: Instance, shared: Mapping[str, Any]) -> Front:
    entries = member(document, "designs", list)
    if not entries:
        raise InputError("designs is empty")
    names = front_objectives(network, member(document, "objective_names", list, list(STANDARD)), "objective_names")
    designs = tuple(design_from_dict(f"design {index}", entry, network) for index, entry in enumerate(entries))
    eps = math.inf if document.get("eps") is None else checks.amount("eps", document["eps"])
    return Front(network=network, designs=designs, eps=eps, objective_names=names, **shared)


def _solution(document: Mapping[str, Any], network: Instance, shared: Mapping[str, Any]) -> Solution:
    design = design_from_dict("design", document.get("design"), network)
    names = [str(name) for name in member(document, "objective_names", list, list(STANDARD))]
    numbers = [member(document, key, list) for key in ("weights", "scale")]
    if any(len(listed) != len(names) for listed in numbers):
        raise InputError(f"weights and scale each need a number for each of {', '.join(names)}")
    weights, scale = (dict(zip(names, listed, strict=True)) for listed in numbers)
    goal = make_goal(network, weights, scale)
    endless = goal.value(design) == math.inf and document.get("value") is None
    value, bound = math.inf if endless else checks.amount("value", document.get("value")), document.get("lower_bound")
    if not math.isclose(value, goal.value(design), rel_tol=AGREEMENT):
        raise InputError(f"value is {value:.10g}, but its weights give {goal.value(design):.10g}")
    bound = (
        (math.inf if endless and shared["status"] == "proven" else 0.0)
        if bound is None
        else checks.amount("lower_bound", bound)
    )
    if bound > value * (1 + AGREEMENT):
        raise InputError(f"lower_bound is {bound:.10g}, above the value of {value:.10g}")
    factors: dict[str, Any] = {"weights": goal.weights, "scale": goal.scale, "objective_names": goal.names}
    rank = checks.count("rank", document.get("rank", 1))
    return Solution(design=design, value=value, lower_bound=bound, rank=rank, **factors, **shared)
