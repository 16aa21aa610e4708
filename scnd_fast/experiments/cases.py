"""Solve named what-ifs beside their base, resumably."""

import math
import numbers
import os
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

from scnd_fast.api.options import check_options
from scnd_fast.api.solve import solve
from scnd_fast.errors import InputError, InputWarning
from scnd_fast.experiments import batches, runs
from scnd_fast.experiments.comparison import Comparison
from scnd_fast.experiments.edits import edited
from scnd_fast.experiments.journal import open_journal
from scnd_fast.experiments.resuming import Execution, complete
from scnd_fast.experiments.runs import Row, Run
from scnd_fast.io.files import PathLike
from scnd_fast.io.reading import Reading
from scnd_fast.io.result_json import result_from_dict, result_to_dict
from scnd_fast.model import checks
from scnd_fast.model.goal import Weights, make_goal
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Solution
from scnd_fast.model.what_if import BASE, CONSTANT_COST, WhatIf
from scnd_fast.reports.case_files import prepare_folder
from scnd_fast.reports.case_tables import FIRST_COLUMNS

JOURNAL = "cases.jsonl"
_RATES = {"cost_rate": "cost", "emission_rate": "emissions"}


def cases(
    network: Instance,
    variants: Any,
    objective: str | Weights = "cost",
    *,
    scale: Weights | None = None,
    eps: float = 0.0,
    time_limit: float | None = None,
    threads: int = 1,
    out: PathLike | None = None,
    retry_failed: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Solve the network, as the base, and each of its variants.

    Args:
        variants: by name, a network, or a mapping for `network.replace` that may also hold a "constant_cost".
            Or the table of cases: a data frame, a list of rows, or a path.
        objective, scale, eps, time_limit, threads: as in `solve`, for each case. All share the base's scale.
        out: a folder for the tables, the workbook and the report. Cases that are recorded there, and whose networks
            have not changed since, are not solved again.
        retry_failed, workers, executor, progress: as in `sweep`.
    """
    eps, budget = check_options(network, eps, time_limit, threads, progress)
    goal, threads = make_goal(network, objective, scale), checks.count("threads", threads)
    workers = batches.check_workers(executor, workers, threads=threads)
    listed = _listed(network, variants)
    for case in listed:
        for name in goal.mix:
            case.network.objective(name, f"the objective of case {case.name!r}")
    runs.require_recordable(() if out is None else (case.network for case in listed))
    folder = None if out is None else prepare_folder(out)
    options = goal.arguments() | {"eps": eps, "time_limit": budget.seconds, "threads": threads}
    plan = []
    for case in listed:
        digest = runs.fingerprint(case.network) if folder else ""
        plan.append(Run(case.name, digest, options | {"network": digest}, 0, case.network))
    execution = Execution(executor, workers, partial(runs.warm_up, ["solve"]), progress)
    with open_journal(folder / JOURNAL, {}) if folder else nullcontext() as journal:
        rows, resumed = complete(_perform, plan, journal, execution, retry_failed=retry_failed)
    comparison = Comparison(map(_solved, listed, rows), resumed=resumed)
    if folder:
        comparison.write(folder)
    return comparison


def from_table(network: Instance, source: Any, reading: Reading) -> dict[str, WhatIf]:
    """Read the table of cases, and build their networks."""
    from scnd_fast.io.cases.table import read_cases

    found = {}
    for name, edits in read_cases(source, network, reading).items():
        try:
            variant, constant = edited(network, edits)
        except InputError as error:
            raise InputError(f"case {name!r}: {error}") from None
        found[name] = WhatIf(name=name, network=variant, constant_cost=constant, changes=tuple(e.text for e in edits))
        fields = {edit.field.name for edit in edits}
        for rate, price in _RATES.items():
            own = getattr(network.lanes, f"lane_{price}")
            if rate in fields and f"lane_{price}" not in fields and own is not None:
                reading.warn(f"case {name!r}: {rate} leaves lanes with their own {price} alone; lanes.{price} has them")
        if edits and not constant and variant == network:
            reading.warn(f"case {name!r} changes nothing")
    return found


def _listed(network: Instance, variants: Any) -> list[WhatIf]:
    """Return the base, and then the cases."""
    if not isinstance(variants, Mapping) or variants.keys() >= {"case", "change", "value"}:
        if not (isinstance(variants, str | os.PathLike | list | Mapping) or hasattr(variants, "columns")):
            raise InputError(f"the cases must be a mapping from names to variants, or a table, not {variants!r}")
        doubts: list[str] = []
        variants = from_table(network, variants, Reading(warn=doubts.append, in_python=True))
        for doubt in doubts:
            warnings.warn(doubt, InputWarning, stacklevel=3)
    listed = {BASE: WhatIf(name=BASE, network=network)}
    for name, variant in variants.items():
        case = _case(network, str(name), variant)
        if case.name.casefold() == BASE and case.network == network and not case.constant_cost:
            continue
        if not case.name or case.name in (*listed, *FIRST_COLUMNS) or case.name.casefold() == BASE:
            raise InputError(f"a case cannot be called {case.name!r}, as another column of the results is; rename it")
        listed[case.name] = case
    if not variants:
        raise InputError("there is no case to solve")
    return list(listed.values())


def _case(network: Instance, name: str, variant: Any) -> WhatIf:
    if isinstance(variant, WhatIf):
        return replace(variant, name=name)
    if isinstance(variant, Instance):
        return WhatIf(name=name, network=variant)
    if not isinstance(variant, Mapping):
        raise InputError(f"case {name!r} must be a network or a mapping for replace(), not {type(variant).__name__}")
    changes = {str(field): value for field, value in variant.items()}
    described, constant = tuple(_described(changes)), changes.pop(CONSTANT_COST.name, 0.0)
    try:
        if isinstance(constant, bool) or not (isinstance(constant, numbers.Real) and math.isfinite(constant)):
            raise InputError(f"{CONSTANT_COST.name} must be a number, not {constant!r}")
        return WhatIf(name=name, network=network.replace(**changes), constant_cost=float(constant), changes=described)
    except InputError as error:
        raise InputError(f"case {name!r}: {error}") from None


def _described(changes: Mapping[str, Any]) -> Iterator[str]:
    for field, value in changes.items():
        if isinstance(value, numbers.Real) and not isinstance(value, bool):
            yield f"{field} = {value:,.10g}"
        else:
            yield f"{field} = {value}" if isinstance(value, str | bool | None) else f"other {field}"


def _perform(run: Run) -> Row:
    """Return the case's row, with its solution. Only Ctrl-C raises."""
    assert run.network is not None
    options = {name: run.parameters[name] for name in ("scale", "eps", "time_limit", "threads")}
    try:
        best = solve(run.network, run.parameters["weights"], **options)
    except Exception as error:
        return runs.failed_row(run, error)
    if best.status == "interrupted":  # not a finished run: it must not be recorded
        raise KeyboardInterrupt
    return runs.empty_row(run, best.status, None) | {"designs": 1, "solution": result_to_dict(best)}


def _solved(case: WhatIf, row: Row) -> WhatIf:
    try:
        solution = result_from_dict(row["solution"], case.network) if "solution" in row else None
    except InputError as error:
        raise InputError(f"{JOURNAL}, case {case.name!r}: {error}; delete its line to solve it again") from None
    assert isinstance(solution, Solution | None)
    return replace(case, status=row["status"], reason=row.get("message"), solution=solution)
