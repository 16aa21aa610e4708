"""One run of a sweep: what identifies it, and the row that it gives."""

import hashlib
import inspect
import json
import math
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import is_dataclass
from typing import Any, NamedTuple

import numpy as np

from scnd_fast.errors import InfeasibleError, InputError, NoDesignError
from scnd_fast.experiments.grid import asked_objectives, build_network
from scnd_fast.experiments.methods import METHODS, Outcome
from scnd_fast.io.examples import example
from scnd_fast.model.fields import FIELDS
from scnd_fast.model.instance import OBJECTIVES, Instance
from scnd_fast.model.measures import reported_objectives
from scnd_fast.model.prices import PER_UNIT
from scnd_fast.model.units import UNIT_FIELDS
from scnd_kernels import compilation

Row = dict[str, Any]
FORMAT, VERSION = "scnd-run", 1
FIGURES = ("designs", "proven_eps", *OBJECTIVES, "value", "lower_bound")

_LABELS = {"name", *(field.name for field in UNIT_FIELDS)}
_IMPLIED = {*PER_UNIT.values(), "lane_unit", "lat_lon"}
"""Other fields hold what these say. Leaving them out keeps the digests of sweeps that were recorded without them."""
_warm: set[str] = set()


class Run(NamedTuple):
    input: str
    fingerprint: str
    parameters: dict[str, Any]
    repeat: int
    network: Instance | None
    """`None` when the run generates its own."""


def identity(name: str, parameters: Mapping[str, Any], repeat: int) -> str:
    """Return text that is equal for the same run, whatever the order of its parameters."""
    return json.dumps([name, parameters, repeat], sort_keys=True)


def fingerprint(network: Instance) -> str:
    """Return a digest of the network's data. A file's name, layout and date play no part."""
    digest = hashlib.sha256()
    for field, parameter in inspect.signature(Instance).parameters.items():
        value = getattr(network, field)
        if field in _LABELS or field in _IMPLIED or field == "own_rules":
            continue
        if field in FIELDS and FIELDS[field].version > 1 and not FIELDS[field].is_set(network):
            continue  # so that a field added later changes no digest
        if isinstance(value, np.ndarray) or value != parameter.default:
            digest.update(_encoded(field, value))
    return digest.hexdigest()[:16]


def require_recordable(networks: Iterable[Instance | None]) -> None:
    """Raise unless a fingerprint can tell whether each network has changed since a recorded run."""
    if any(network is not None and network.own_rules for network in networks):
        raise InputError("runs with own_rules cannot be recorded and resumed, as those are code; leave out `out`")


def _encoded(field: str, value: Any) -> bytes:
    if isinstance(value, np.ndarray):
        return f"{field}{value.shape}".encode() + np.ma.filled(value, -1).astype("<f8").tobytes()
    if is_dataclass(value):
        return b"".join(_encoded(f"{field}.{name}", part) for name, part in vars(value).items() if name not in _IMPLIED)
    if isinstance(value, Mapping) and any(map(is_dataclass, value.values())):
        return b"".join(_encoded(f"{field}.{name}", record) for name, record in value.items())
    return json.dumps([field, dict(value) if isinstance(value, Mapping) else value]).encode()


def warm_up(methods: Iterable[str]) -> None:
    """Run each method once in this process, so that no timed run pays for its imports."""
    for method in set(methods) - _warm:
        with suppress(Exception):  # the real runs will meet the same fault, and record it
            _call(method, example("paper"), {})
        _warm.add(method)


def perform(run: Run) -> Row:
    """Return the run's row. Only Ctrl-C raises."""
    method = run.parameters.get("method", "front")
    warm_up([method])
    start = None
    try:
        network = build_network(run.network, run.parameters)
        names = reported_objectives(network, [network.objective(one).name for one in asked_objectives(run.parameters)])
        start = _clock()
        outcome = _call(method, network, run.parameters)
    except Exception as error:
        seconds = None if start is None else max(_clock() - start, 0.0)
        return failed_row(run, error) | {"seconds": seconds}
    seconds = max(_clock() - start, 0.0)
    broken = [violation for design in outcome.designs for violation in design.violations]
    row = empty_row(run, outcome.status, f"breaks {broken[0]}" if broken else None)
    return row | _figures(network, outcome, names) | {"seconds": seconds}


def failed_row(run: Run, error: Exception) -> Row:
    status = {InfeasibleError: "infeasible", NoDesignError: "no_design"}.get(type(error), "failed")
    return empty_row(run, status, f"{type(error).__name__}: {error}" if status == "failed" else str(error))


def empty_row(run: Run, status: str, message: str | None) -> Row:
    """Return a row with every key and no figures."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "input": run.input,
        "fingerprint": run.fingerprint,
        "parameters": run.parameters,
        "repeat": run.repeat,
        "status": status,
        "message": message,
        "seconds": None,
        **dict.fromkeys(FIGURES),
        "designs": 0,
        "points": [],
        "open_sites": [],
    }


def _clock() -> float:
    return time.perf_counter() - compilation.seconds()


def _call(method: str, network: Instance, parameters: Mapping[str, Any]) -> Outcome:
    outcome = METHODS[method](network, parameters)
    if outcome.status == "interrupted":  # not a finished run: it must not be recorded
        raise KeyboardInterrupt
    return outcome


def _figures(network: Instance, outcome: Outcome, names: Sequence[str]) -> Row:
    def strict(number: float | None) -> float | None:
        return float(number) if number is not None and math.isfinite(number) else None

    designs = outcome.designs
    further = {name: [design.value(name) for design in designs] for name in names if name not in OBJECTIVES}
    return {
        **{name: strict(min(values, default=None)) for name, values in further.items()},
        **({"values": {name: list(map(strict, values)) for name, values in further.items()}} if further else {}),
        "designs": len(designs),
        **{name: strict(min((getattr(design, name) for design in designs), default=None)) for name in OBJECTIVES},
        **{name: strict(getattr(outcome, name)) for name in ("proven_eps", "value", "lower_bound")},
        "points": [[strict(getattr(design, name)) for name in OBJECTIVES] for design in designs],
        "open_sites": [[network.site_ids[site] for site in design.open_sites] for design in designs],
    }
