"""Tables that hold more than the study, such as two years, two modes of transport, or customers and sites together."""

from collections.abc import Iterator, Sequence

from scnd_fast.errors import InputError
from scnd_fast.io.source import listed, quoted
from scnd_fast.io.tables.cells.grid import Grid, text_of
from scnd_fast.io.tables.columns import header, survey
from scnd_fast.io.tables.columns.table import Table

_MOST_KINDS = 4
"""A column with more values than this is not offered as a way to divide the rows."""


def rows_with(grid: Grid, title: str, value: object) -> list[int]:
    """Return the rows down to the header, and those below it that have the value in that column."""
    flag, wanted = f"--only {grid.role}.{title}={value}", text_of(value).casefold()
    heads = [header.first_full_row(grid), *range(len(grid.top))] if grid.rows else []
    found = ((at, header.find_column(list(map(text_of, grid.rows[at])), title)) for at in heads)
    at, columns = next(((at, columns) for at, columns in found if columns), (0, []))
    if not columns:
        raise InputError(f"{flag}: {grid.source} has no column {quoted(title)}")
    texts = [text_of(row[columns[0]]) if columns[0] < len(row) else "" for row in grid.rows[at + 1 :]]
    if not (kept := [row for row, text in enumerate(texts, at + 1) if text.casefold() == wanted]):
        values = dict.fromkeys(filter(None, texts))
        raise InputError(
            f"{flag}: no row of {grid.source} has that; they have {listed(map(quoted, values), len(values))}"
        )
    return [*range(at + 1), *kept]


def advise_on_repeats(table: Table, keys: Sequence[int]) -> None:
    """Offer each value of a column that tells apart the rows with the same `keys`."""
    for column, kinds in _dividers(table):
        if len(set(zip(*map(table.cells, (*keys, column)), strict=True))) == len(table.rows):
            for kind in kinds:
                table.faults.advise(_offer(table, column, kind, "if only the rows with {} count"))
            return


def offer_kinds(table: Table) -> str:
    """Return advice on a table that serves in two roles, and has a column of words that may say which row has which."""
    for column, kinds in _dividers(table):
        if not len(survey.numbers(table, column)):
            return "".join(_offer(table, column, kind, f"if the {table.name} are the rows with {{}}") for kind in kinds)
    return ""


def _dividers(table: Table) -> Iterator[tuple[int, list[str]]]:
    for column in survey.spare(table) if table.grid.role else ():
        kinds = list(dict.fromkeys(survey.labels_in(table, column)))
        if 1 < len(kinds) <= min(_MOST_KINDS, len(table.rows) - 1) and "=" not in table.reference(column):
            yield column, kinds


def _offer(table: Table, column: int, kind: str, condition: str) -> str:
    choice = {f"{table.grid.role}.{table.reference(column)}": kind}
    return table.reading.offer(condition.format(f"{quoted(kind)} in {table.called(column)}"), only=choice)
