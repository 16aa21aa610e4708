"""Free MPS, and the LP format of CPLEX. Both keep every digit."""

import math
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.io.files import PathLike, replacing
from scnd_fast.io.milp.statement import Statement, state
from scnd_fast.model import checks
from scnd_fast.model.goal import Weights, make_goal
from scnd_fast.model.instance import Instance

FORMATS = ("mps", "lp")
_TERMS_IN_A_LINE = 3  # some readers take only 510 characters
_SIGNS = {"E": "=", "L": "<=", "G": ">="}


def save_model(
    network: Instance,
    path: PathLike,
    objective: str | Weights = "cost",
    *,
    scale: Weights | None = None,
    format: str | None = None,
) -> None:
    """Write the MILP that `solve` with these arguments solves, as a .mps or .lp file.

    Args:
        format: "mps" or "lp", if the name does not tell it.
    """
    if not isinstance(network, Instance):
        raise InputError(f"save_model takes a network and then a path, not a {type(network).__name__} first")
    if (format := format or model_format(path)) is None:
        raise InputError(f"{path}: end the name in .mps or .lp")
    lines = _mps if checks.choice("format", format, FORMATS) == "mps" else _lp
    statement = state(network, make_goal(network, objective, scale))
    with replacing(path) as draft, draft.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(f"{line}\n" for line in lines(statement))


def model_format(path: PathLike) -> str | None:
    suffix = Path(path).suffix.lower()[1:]
    return suffix if suffix in FORMATS else None


def _sides(model: Statement) -> list[list[tuple[str, str, float]]]:
    """For each row, the name, sense and number of each side that it has."""
    sides = []
    for row, (low, high) in enumerate(zip(model.rows.lower.tolist(), model.rows.upper.tolist(), strict=True)):
        ends = [("E", low)] if low == high else [("G", low), ("L", high)]
        sides.append([(f"{sense.lower()}q{row}", sense, end) for sense, end in ends if math.isfinite(end)])
    return sides


def _mps(model: Statement) -> Iterator[str]:
    sides, rows = _sides(model), model.rows
    yield from (f"* {remark}" for remark in model.remarks)
    yield from (f"NAME {model.title} FREE", "ROWS", " N objective")
    yield from (f" {sense} {name}" for row in sides for name, sense, _ in row)
    yield "COLUMNS"
    order = np.argsort(rows.columns, kind="stable")
    of_row, values = np.repeat(np.arange(len(sides)), rows.lengths)[order].tolist(), rows.values[order].tolist()
    starts = np.searchsorted(rows.columns[order], np.arange(len(model.names) + 1)).tolist()
    integer, costs = False, model.costs.tolist()
    for column, (start, end) in enumerate(pairwise(starts)):
        if model.integer[column] != integer:
            integer = not integer
            yield f" marker{column} 'MARKER' '{'INTORG' if integer else 'INTEND'}'"
        yield f" {model.names[column]} objective {costs[column]!r}"
        for entry in range(start, end):
            yield from (f" {model.names[column]} {name} {values[entry]!r}" for name, _, _ in sides[of_row[entry]])
    yield "RHS"  # the last column is never whole, so no marker is left open
    yield from (f" rhs {name} {end!r}" for row in sides for name, _, end in row if end)
    yield "BOUNDS"
    for name, low, high in zip(model.names, model.lower.tolist(), model.upper.tolist(), strict=True):
        if low and low != high:
            yield f" LO bound {name} {low!r}"
        yield f" {'FX' if low == high else 'UP'} bound {name} {high!r}"
    yield "ENDATA"


def _lp(model: Statement) -> Iterator[str]:
    names, columns, values = model.names, model.rows.columns.tolist(), model.rows.values.tolist()

    def terms(columns: list[int], values: list[float]) -> Iterator[str]:
        pairs = zip(columns, values, strict=True)
        words = [f"{'-' if value < 0 else '+'} {abs(value)!r} {names[column]}" for column, value in pairs]
        return (f"  {' '.join(words[at : at + _TERMS_IN_A_LINE])}" for at in range(0, len(words), _TERMS_IN_A_LINE))

    yield from (f"\\ {remark}" for remark in (model.title, *model.remarks))
    yield from ("Minimize", " objective:")
    yield from terms(list(range(len(names))), model.costs.tolist())
    yield "Subject To"
    for row, (start, stop) in zip(_sides(model), pairwise(model.rows.starts.tolist()), strict=True):
        for name, sense, end in row:
            yield f" {name}:"
            yield from terms(columns[start:stop], values[start:stop])
            yield f"  {_SIGNS[sense]} {end!r}"
    yield "Bounds"
    for name, low, high in zip(names, model.lower.tolist(), model.upper.tolist(), strict=True):
        yield f" {name} = {low!r}" if low == high else f" {low!r} <= {name} <= {high!r}"
    yield "General"
    yield from (f" {name}" for name, whole in zip(names, model.integer.tolist(), strict=True) if whole)
    yield "End"
