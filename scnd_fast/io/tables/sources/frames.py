"""Tables held in memory: pandas, polars or Arrow frames, dicts of columns and lists of dicts."""

import numbers
from collections.abc import Iterable, Mapping, Sized
from decimal import Decimal
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.io.source import MAX_CELLS, MAX_ROWS
from scnd_fast.io.tables.cells.grid import Grid, Unreadable, is_blank

_READY = {str, int, bool}


def read_frame(frame: Any, source: str) -> Grid:
    """Rows are numbered from 1, below the header."""
    columns = _columns(frame, source)
    for name, values in columns:
        if isinstance(values, str | bytes | Mapping) or not isinstance(values, Sized) or not getattr(values, "ndim", 1):
            raise InputError(f"{source}, column {name!r}: expected a list of values, not {type(values).__name__}")
    lengths = {len(values) for _, values in columns}
    if len(lengths) > 1:
        sizes = ", ".join(f"{name!r} has {len(values)}" for name, values in columns)
        raise InputError(f"{source}: the columns differ in length: {sizes}")
    if (length := max(lengths, default=0)) > MAX_ROWS or length * len(columns) > MAX_CELLS:
        raise InputError(f"{source} is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells for one table")
    grid = Grid(source, [[_cell(name) for name, _ in columns]], [0], dot_is_decimal=True, headed=True)
    for number, row in enumerate(zip(*(_cells(values) for _, values in columns), strict=True), 1):
        if not all(map(is_blank, row)):
            grid.rows.append(row)
            grid.numbers.append(number)
    return grid


def _columns(frame: Any, source: str) -> list[tuple[Any, Any]]:
    if isinstance(frame, Mapping):
        return list(frame.items())
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):
        index = frame.index
        labelled = any(index.names) or index.dtype.kind not in "iu"
        levels = [(name, index.get_level_values(level)) for level, name in enumerate(index.names)]
        own = [level for level in levels if labelled and level[0] not in list(frame.columns)]
        return [*own, *frame.items()]
    if hasattr(frame, "get_columns"):
        return [(column.name, column) for column in frame.get_columns()]
    if hasattr(frame, "to_pydict"):
        return list(frame.to_pydict().items())
    if isinstance(frame, list | tuple) and all(isinstance(row, Mapping) for row in frame):
        return [(name, [row.get(name) for row in frame]) for name in {name: None for row in frame for name in row}]
    raise InputError(
        f"{source} must be a data frame, a dict of columns, a list of dicts or a path, not {type(frame).__name__}"
    )


def _cells(values: Any) -> Iterable[Any]:
    values = values.to_list() if hasattr(values, "to_list") else values
    return [value if type(value) in _READY else _cell(value) for value in values]


def _cell(value: Any) -> Any:
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, float | Decimal):
        return float(value) if value == value else ""
    if isinstance(value, str):
        return str(value)
    if getattr(value, "dtype", None) == "bool" and not value.shape:
        return bool(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return _cell(float(value))
    return Unreadable(f"the cell holds a {type(value).__name__}, which is neither text nor a number")
