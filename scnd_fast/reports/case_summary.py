"""What a person reads about cases: their figures side by side, their sites, and what each of them is."""

from collections.abc import Iterator, Sequence

from scnd_fast.model.choosing import rounded_up
from scnd_fast.model.what_if import WhatIf
from scnd_fast.reports import site_changes
from scnd_fast.reports.blocks import Alternatives, Block, Table
from scnd_fast.reports.case_tables import Figure, case_records, figures, site_records
from scnd_fast.reports.overview import goal_phrase
from scnd_fast.reports.records import Record
from scnd_fast.reports.text import counted, percent, printable, shortened

_NAME_WIDTH = 24


def case_blocks(cases: Sequence[WhatIf]) -> Iterator[Block]:
    """A narrow terminal gets a row per case in place of a column."""
    rows = case_records(cases)
    goals = [goal_phrase(case.solution.goal) for case in cases if case.solution is not None]
    yield f"{counted(len(cases) - 1, 'case')} beside the base" + (f", each solved for {goals[0]}." if goals else ".")
    yield Alternatives([[comparison_table(cases, rows), *site_grid(cases)], [_row_per_case(cases, rows)]])
    yield from case_notes(cases)


def comparison_table(cases: Sequence[WhatIf], rows: Sequence[Record]) -> Table:
    lines = [["Status", *map(_status, rows)]]
    for figure in figures(cases):
        if any(row[figure.key] is not None for row in rows):
            lines.append([figure.kind.title, *_cells(figure, rows)])
    return Table(["", *map(_name, cases)], lines, "<" + ">" * len(cases))


def site_grid(cases: Sequence[WhatIf]) -> Iterator[Table]:
    """Only the sites that are open in some case."""
    words = {True: "open", False: "-", None: ""}
    rows = [[row["site"], *(words[row[case.name]] for case in cases)] for row in site_records(cases)]
    if rows := [row for row in rows if "open" in row[1:]]:
        yield Table(["Site", *map(_name, cases)], rows, "<" + ">" * len(cases))


def case_notes(cases: Sequence[WhatIf]) -> Iterator[str]:
    for case in cases:
        said = [f"{'; '.join(case.changes)}."] * bool(case.changes)
        if case.reason is not None:
            said.append(
                f"{case.status.replace('_', ' ').capitalize()}: {'; '.join(map(str.strip, case.reason.splitlines()))}."
            )
        if said:
            yield f"{case.name}: {' '.join(said)}"


def _name(case: WhatIf) -> str:
    return shortened(printable(case.name), _NAME_WIDTH)


def _status(row: Record) -> str:
    return f"within {rounded_up(row['eps'])}" if row["eps"] else row["status"].replace("_", " ")


def _cells(figure: Figure, rows: Sequence[Record]) -> list[str]:
    values, total = [row[figure.key] for row in rows], figure.key.removesuffix("_change")
    largest = max((abs(row[total]) for row in rows if row[total] is not None), default=0.0)
    if figure.key.endswith("_change_share"):
        return ["" if value is None else percent(value, signed=True) for value in values]
    write = figure.kind.step if figure.is_change else figure.kind.number
    return ["" if value is None else write(value, like=largest) for value in values]


def _row_per_case(cases: Sequence[WhatIf], rows: Sequence[Record]) -> Table:
    keys = ("cost", "cost_change_share", "emissions", "emissions_change_share")
    listed = [figure for figure in figures(cases) if figure.key in keys]
    moves = ["" if row["opens"] is None else site_changes.signed(row["opens"], row["closes"], 4) for row in rows]
    columns = [list(map(_name, cases)), list(map(_status, rows)), *(_cells(figure, rows) for figure in listed), moves]
    header = ["case", "status", *("change" if figure.is_change else figure.key for figure in listed), "sites"]
    units = ["", "", *(figure.kind.unit for figure in listed), ""]
    return Table(header, list(zip(*columns, strict=True)), "<<" + ">" * len(listed) + "<", units)
