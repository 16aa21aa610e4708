"""How a table of pairs, such as the lanes, is laid out: as a list with a column for each end, or as a matrix."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

from scnd_fast.io.cells import escape
from scnd_fast.io.reading import Reading
from scnd_fast.io.source import Faults
from scnd_fast.io.tables.cells.grid import Grid, is_blank, text_of
from scnd_fast.io.tables.columns import header, matrix, survey
from scnd_fast.io.tables.columns.ids import Ids
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.vocabulary import names, schema, wording

Ends = tuple[Ids, Ids]
_SHAPE_ROWS = 50
"""The shape of a matrix is judged by this many rows."""
_CLEAR_LEAD = 0.2
"""One way to pair columns with ends is taken over another if it fits this much better."""


class Matrix(NamedTuple):
    """The header is row `at`. When `turned`, the second end runs down the side."""

    at: int
    turned: bool


def find_layout(trial: Table, ends: Ends) -> Matrix | list[dict[str, int]]:
    """Return a matrix, or the ways to give each end a column: one if the table is clear, none if it has no ends."""
    kinds = [ids.kind for ids in ends]
    named = {kind: trial.columns[kind] for kind in kinds if kind in trial.columns}
    if len(named) == 2 and all(
        kind in trial.settled or survey.fit(trial, named[kind], ids) for kind, ids in zip(kinds, ends, strict=True)
    ):
        return [named]
    ways = _ends_by_content(trial, ends)
    if len(named) == 2:
        return ways if len(ways) == 1 else [named]
    if ways and not any(survey.is_unique(trial, column) for column in ways[0].values()):
        return ways
    first, second = (_header_of(trial.grid, *order) for order in permutations(ends))
    if not (first[0] or second[0]):
        return ways
    turned = first[0] > second[0] or (first == second and _runs_down(trial, second[1], ends))
    return Matrix((first if turned else second)[1], turned)


def holds_both(trial: Table, ends: Ends) -> bool:
    """The table has known ids at both ends."""
    found = find_layout(trial, ends)
    if isinstance(found, Matrix):
        return survey.best_fit(Table(trial.grid, found.at, Reading(), Faults()), ends[found.turned]) is not None
    return bool(found) and all(survey.fit(trial, found[0][ids.kind], ids) for ids in ends)


def _header_of(grid: Grid, across: Ids, down: Ids) -> tuple[int, int]:
    """A row of distances can pass for numeric ids, but it starts with an id, and is not the first."""
    count, at = matrix.header_of_ids(grid, across)
    is_record = count and down.index(text_of(grid.rows[at][0])) >= 0 and at > header.first_full_row(grid)
    return (0, 0) if is_record else (count, at)


def _runs_down(trial: Table, at: int, ends: Ends) -> bool:
    """Whether the rows are the second end's, where the header fits both: by the corner, or else by the side."""
    side = [text_of(row[0]) for row in trial.grid.rows[at + 1 :]]
    is_shown = _fit(side, ends[1]) and len(side) == len(ends[1].ids) and not _fit(side, ends[0])
    return _corner_says(trial, at, ends[1].kind) or (is_shown and not _corner_says(trial, at, ends[0].kind))


def _corner_says(trial: Table, at: int, kind: str) -> bool:
    is_chosen = kind in trial.settled and kind in trial.columns
    return is_chosen or names.key(trial.grid.rows[at][0]) in trial.fields[kind].synonyms


def _ends_by_content(trial: Table, ends: Ends) -> list[dict[str, int]]:
    kinds = [ids.kind for ids in ends]
    free = [*survey.spare(trial), *(trial.columns[kind] for kind in kinds if kind in trial.columns)]
    fits = []
    for ids in ends:
        is_chosen = ids.kind in trial.settled and ids.kind in trial.columns
        scores = {trial.columns[ids.kind]: 1.0} if is_chosen else {c: survey.fit(trial, c, ids) for c in free}
        bonus = {column: _CLEAR_LEAD * (trial.columns.get(ids.kind) == column) for column in scores}
        fits.append({column: score + bonus[column] for column, score in scores.items() if score})
    pairs = {(a, b): fits[0][a] + fits[1][b] for a in fits[0] for b in fits[1] if a != b}
    ranked = sorted(pairs, key=lambda pair: -pairs[pair])[:3]
    return [
        dict(zip(kinds, pair, strict=True)) for pair in ranked if pairs[ranked[0]] - pairs[pair] < _CLEAR_LEAD * 0.99
    ]


def own_matrix(trial: Table) -> tuple[Table, int, list[int]] | None:
    """Return the table, its side column and its columns of numbers, if its shape alone says that it is a matrix."""
    table = Table(trial.grid, header.first_full_row(trial.grid), Reading(), Faults())
    table.skip_units()
    top = Table(replace(table.grid, rows=table.rows[:_SHAPE_ROWS]), -1, Reading(), Faults())
    filled = [column for column in range(len(table.headers)) if table.headers[column] or survey.sample(top, column)]
    across = [column for column in filled[1:] if table.headers[column] and _holds_numbers(top, column)]
    corner, last = (names.key(table.headers[column]) for column in (filled[0], filled[-1]))
    if corner and corner not in schema.known_words() and last in schema.TABLES["lanes"].ends:
        return None  # its ids are on the right, and the first column holds numbers
    titles = [table.headers[column] for column in across[: survey.MOST_COLUMNS]]
    meant = sum(
        names.key(title) in schema.known_words() or bool(title[2:] and wording.measure(title)) for title in titles
    )
    if len(across) < max(2, 0.6 * (len(filled) - 1)) or 3 * meant >= len(titles):
        return None
    return table, filled[0], across


def _holds_numbers(table: Table, column: int) -> bool:
    cells = survey.sample(table, column, 20)
    return 2 * sum(survey.is_amount(cell) for cell in cells) >= len(cells)


def own_ends(trial: Table, known: Mapping[str, Ids]) -> dict[str, list[str]] | None:
    """Return the ids at each end, for places that have no table of their own. `known` are those that have."""
    kinds = schema.TABLES[trial.name].ends
    if trial.columns.keys() >= set(kinds):
        return {kind: _distinct(survey.labels_in(trial, trial.columns[kind])) for kind in kinds}
    if (shape := own_matrix(trial)) is None:
        return None
    table, side, across = shape
    axes = _distinct(survey.labels_in(table, side)), _distinct([table.headers[column] for column in across])
    ways = [dict(zip(kinds, order, strict=True)) for order in permutations(axes)]
    if _corner_says(trial, table.at, kinds[1]):
        ways.reverse()
    return max(ways, key=lambda way: sum(ids.index(label) >= 0 for kind, ids in known.items() for label in way[kind]))


def with_ids(trial: Table, ends: Ends, *, relabel: bool) -> tuple[Grid, Matrix] | None:
    """Give ids, in the order of their tables, to a matrix that has a row and a column for each.

    It has numbers alone. Or, to `relabel` it, it has labels along the top or down the side that are not the ids.
    """
    grid, at = trial.grid, header.first_full_row(trial.grid)
    top, side = list(map(text_of, grid.rows[at][1:])), [text_of(row[0]) for row in grid.rows[at + 1 :]]
    is_bare = survey.is_amount(grid.rows[at][0]) and 2 * sum(map(survey.is_amount, top)) >= sum(map(bool, top))
    is_bare &= not grid.headed and all(is_blank(cell) for title in grid.rows[:at] for cell in title[1:])
    is_bare &= not any(_fit(top, one) and _fit(side, other) for one, other in permutations(ends))
    is_bare &= not any(trial.fields[name].kind != "label" for name in trial.settled & trial.columns.keys())
    if is_bare:
        filled = {column for row in grid.rows[at:] for column, cell in enumerate(row) if not is_blank(cell)}
        first, corner, across = at, "", list(range(max(filled) + 1))
        top, side = [""] * len(across), [""] * (len(grid.rows) - at)
    elif relabel and (shape := own_matrix(trial)):
        table, column, across = shape
        first, corner = len(grid.rows) - len(table.rows), table.headers[column]
        top, side = [table.headers[c] for c in across], list(map(text_of, table.cells(column)))
    else:
        return None
    ways = [turned for turned in (0, 1) if (len(side), len(top)) == (len(ends[turned].ids), len(ends[1 - turned].ids))]
    fits = {turned: (_fit(side, ends[turned]), _fit(top, ends[1 - turned])) for turned in ways}
    if not ways or any(map(all, fits.values())):
        return None
    turned = max(ways, key=lambda way: (any(fits[way]), way == _corner_says(trial, at, ends[1].kind)))
    side = side if fits[turned][0] else list(ends[turned].ids)
    top = top if fits[turned][1] else list(ends[1 - turned].ids)
    rows = [[corner, *map(escape, top)]]
    for label, row in zip(side, grid.rows[first:], strict=True):
        rows.append([escape(label), *(row[c] for c in across[: len(row)] if c < len(row))])
    numbers = [*grid.numbers[: at + 1], *grid.numbers[first:]]
    return replace(grid, rows=[*grid.rows[:at], *rows], numbers=numbers, by_order=True), Matrix(at, bool(turned))


def _fit(labels: Sequence[str], ids: Ids) -> bool:
    """Each label is an id, and none repeats."""
    return len({ids.index_in_header(label) for label in labels} - {-1}) == len(labels) > 0


def _distinct(labels: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(labels))


def mismatch(trial: Table, ends: Ends) -> str | None:
    """Say what is wrong with a table that has the shape of a matrix, and no ids along its top."""
    if (shape := own_matrix(trial)) is None:
        return None
    table, side, across = shape
    down = max(ends, key=lambda ids: survey.fit(table, side, ids))
    top = table.headers[across[0]]
    if not survey.fit(table, side, down):
        down = ends[top in ends[0].aliases]
    other = ends[down is ends[0]]
    if other.index_in_header(top) >= 0:
        return None
    causes = [other.mismatch("along the top", top)]
    if survey.sample(table, side) and survey.fit(table, side, down) < 0.5:
        causes.insert(0, down.mismatch("down the side", text_of(survey.sample(table, side, 1)[0])))
    return f"{table.place}: the ids of the matrix do not match. " + "\n  ".join(c[0].upper() + c[1:] for c in causes)
