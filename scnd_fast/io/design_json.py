"""One design in a result file."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model import checks
from scnd_fast.model.design import Design
from scnd_fast.model.evaluation import evaluate
from scnd_fast.model.instance import Instance
from scnd_fast.model.measures import reported_objectives
from scnd_fast.model.objectives import STANDARD, objectives_of
from scnd_fast.model.scenario_design import ScenarioDesign, with_held_shares

AGREEMENT = 1e-7
"""Between a saved value and its recomputation; wide enough for another platform's rounding."""


def design_to_dict(design: Design, objectives: Sequence[str] | None = None) -> dict[str, Any]:
    """Return the standard objectives and these others, by default those that the network sets up, and the decisions."""
    network = design.network
    names = [*STANDARD, *(reported_objectives(network) if objectives is None else objectives)]
    entry = _values(design, names) | {"open_sites": [network.site_ids[site] for site in design.open_sites]}
    entry |= {"assignment": _assignment(design), **_quantities(design)}
    if design.scenarios:
        entry["scenarios"] = [
            {"scenario": name, **_values(part, names), "moved": _moved(part, design), **_quantities(part)}
            for name, part in zip(network.scenarios.names, design.scenarios, strict=True)
        ]
    return entry


def _values(design: Design, names: Sequence[str]) -> dict[str, Any]:
    return {name: finite(getattr(design, name) if name in STANDARD else design.value(name)) for name in names}


def _assignment(design: Design) -> dict[str, str | None]:
    sites = (*design.network.site_ids, None)  # an unserved customer's site is -1
    return dict(zip(design.network.customer_ids, map(sites.__getitem__, design.assignment.tolist()), strict=True))


def _moved(part: Design, whole: Design) -> dict[str, str | None]:
    """The customers whose site in one scenario is not their usual one."""
    customers, sites = whole.network.customer_ids, (*whole.network.site_ids, None)
    return {customers[at]: sites[part.assignment[at]] for at in np.flatnonzero(part.assignment != whole.assignment)}


def _quantities(design: Design) -> dict[str, Any]:
    network, rows = design.network, {}
    customers, sites = network.customer_ids, network.site_ids
    if network.split or (design.is_split and not design.scenarios):
        rows["flows"] = [{"customer": customers[c], "site": sites[s], "quantity": q} for c, s, q in design.flows]
    if network.plants is not None:
        plants = network.plants.ids
        rows["inbound"] = [{"plant": plants[p], "site": sites[s], "quantity": q} for p, s, q in design.inbound]
    return rows


def design_from_dict(place: str, entry: Any, network: Instance, *, must_be_feasible: bool = True) -> Design:
    """Score the design again. It must match what the file says. `place` names it in messages."""
    try:
        if not isinstance(entry, dict):
            raise InputError("it must be an object with open_sites and assignment")
        assignment = member(entry, "assignment", dict)
        opened = [str(site) for site in member(entry, "open_sites", list)]
        design = (_scored if network.scenarios is None else _scored_by_scenario)(entry, network, assignment, opened)
        for name in objectives_of(network):
            if name in network.standard_objectives or (name in entry and name not in STANDARD):
                _require_agreement(name, entry.get(name), design.value(name))
        if must_be_feasible and design.violations and not _misses_by_rounding(design):
            raise InputError(f"it is not feasible on this network ({design.violations[0]})")
        return design
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _misses_by_rounding(design: Design) -> bool:
    """Whether it only passes caps, and by no more than its values may differ from the saved ones."""
    within = all(design.value(name) <= cap * (1 + AGREEMENT) for name, cap in design.network.limits.items())
    return within and all(sentence.startswith("limits:") for sentence in design.violations)


def _scored(entry: Mapping[str, Any], network: Instance, assignment: Mapping[str, Any], opened: list[str]) -> Design:
    rows = {key: member(entry, key, list) for key in ("flows", "inbound") if entry.get(key) is not None}
    return evaluate(network, None if "flows" in rows else _site_numbers(network, assignment), opened, **rows)


def _scored_by_scenario(
    entry: Mapping[str, Any], network: Instance, assignment: Mapping[str, Any], opened: list[str]
) -> Design:
    parts = member(entry, "scenarios", list)
    if len(parts) != len(network.cases) or not all(isinstance(part, dict) for part in parts):
        raise InputError(f"scenarios must list an object for each of the network's {len(network.cases):,}")
    designs = [
        _scored(part, case, {**assignment, **member(part, "moved", dict, {})}, opened)
        for part, case in zip(parts, network.cases, strict=True)
    ]
    return ScenarioDesign(network, designs if network.scenarios.reassign else with_held_shares(designs))


def finite(value: float) -> float | None:
    """Strict JSON has no infinity and no NaN."""
    return float(value) if math.isfinite(value) else None


def member(document: Mapping[str, Any], key: str, kind: type, default: Any = None) -> Any:
    """Return a list or an object."""
    value = default if document.get(key) is None else document[key]
    if not isinstance(value, kind):
        wanted = "a list" if kind is list else "an object"
        raise InputError(f"{key} is missing" if value is None else f"{key} must be {wanted}")
    return value


def _require_agreement(name: str, saved: Any, computed: float) -> None:
    if saved is None and computed == math.inf and name not in STANDARD:
        return
    if not math.isclose(checks.amount(name, saved), computed, rel_tol=AGREEMENT):
        raise InputError(f"{name} is {saved:.10g} in the file, but {computed:.10g} on this network")


def _site_numbers(network: Instance, assignment: Mapping[str, Any]) -> Any:
    """Look ids up in bulk. What does not fit goes on as text, for `evaluate` to name the fault."""
    by_id = dict(zip(network.site_ids, range(network.num_sites), strict=True))
    if len(assignment) == network.num_customers:
        with suppress(KeyError, TypeError):
            return np.fromiter(map(by_id.__getitem__, map(assignment.__getitem__, network.customer_ids)), np.int64)
    return {customer: None if site is None else str(site) for customer, site in assignment.items()}
