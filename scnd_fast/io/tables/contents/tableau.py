"""A matrix with its places' fields in the margins, such as a last column "Demand" and a last row "Capacity"."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from scnd_fast.io.tables.cells.grid import Grid, is_blank
from scnd_fast.io.tables.columns import header, survey
from scnd_fast.io.tables.vocabulary import names, schema

_OTHER_NAMES = {"supply": "capacity"}


def split_tableau(grid: Grid) -> dict[str, Grid]:
    """Return the matrix as "lanes", and its margins as "customers" and "sites". Nothing, if it has no margins."""
    at = header.first_full_row(grid)
    top, body = grid.rows[at], list(range(at + 1, len(grid.rows)))
    side = next((c for c, cell in enumerate(grid.rows[body[0]] if body else ()) if not is_blank(cell)), 0)
    columns = [c for c in range(side + 1, len(top)) if not is_blank(top[c])]
    for down, across in (("customers", "sites"), ("sites", "customers")):
        beside = {c: field for c in columns if (field := _field(top[c], down))}
        below = {r: field for r in body[:10] + body[-10:] if (field := _field(_cell(grid.rows[r], side), across))}
        inner, rows = [c for c in columns if c not in beside], [r for r in body if r not in below]
        if not (beside or below) or len(inner) < 2 or not rows or not _is_matrix(grid, at, rows[0], inner):
            continue
        matrix = _cut(grid, [at, *rows], [side, *inner])
        matrix.rows[0] = (schema.TABLES[down].ends[0], *matrix.rows[0][1:])
        own = _cut(grid, [at, *rows], [side, *beside])
        own.rows[0] = ("id", *(_title(top[c], field) for c, field in beside.items()))
        titles = ("id", *(_title(grid.rows[r][side], field) for r, field in below.items()))
        turned: list[Sequence[Any]] = [titles, *([_cell(grid.rows[r], c) for r in (at, *below)] for c in inner)]
        other = Grid(f"{grid.source}, turned on its side", turned, [side + 1, *(c + 1 for c in inner)])
        other.dot_is_decimal, other.headed, own.headed, own.role = grid.dot_is_decimal, True, True, ""
        matrix.rows[:0], matrix.numbers[:0] = grid.rows[:at], grid.numbers[:at]
        return {"lanes": replace(matrix, remark=str(_cell(top, side))), down: own, across: other}
    return {}


def _field(cell: Any, table: str) -> str | None:
    word = _OTHER_NAMES.get(names.key(cell), names.key(cell))
    fields = schema.columns_of(table).values()
    return next((field.name for field in fields if field.kind == "amount" and word in field.spellings), None)


def _title(cell: Any, field: str) -> Any:
    return field if names.key(cell) in _OTHER_NAMES else cell


def _is_matrix(grid: Grid, at: int, first: int, columns: list[int]) -> bool:
    """No header is a field's, and the first row holds numbers alone."""
    cells = [cell for column in columns if not is_blank(cell := _cell(grid.rows[first], column))]
    is_named = any(names.key(grid.rows[at][column]) in schema.known_words() for column in columns[: header.WIDEST])
    return bool(cells) and all(map(survey.is_amount, cells)) and not is_named


def _cell(row: Sequence[Any], column: int) -> Any:
    return row[column] if column < len(row) else ""


def _cut(grid: Grid, rows: list[int], columns: list[int]) -> Grid:
    """A row that ends early stays short, so that the cut is no larger than the grid."""
    cells = [[row[c] for c in columns[: len(row)] if c < len(row)] for row in map(grid.rows.__getitem__, rows)]
    return replace(grid, rows=[*cells], numbers=[grid.numbers[row] for row in rows], delimited=False)
