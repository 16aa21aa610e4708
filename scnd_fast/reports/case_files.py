"""The files of a comparison of cases: two tables, one workbook, and one report that switches between the cases."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.io.files import PathLike, together, writable_folder, write_text
from scnd_fast.io.sheets import SHEET_ROWS, write_csv, write_workbook
from scnd_fast.model.evaluation import evaluate
from scnd_fast.model.what_if import WhatIf
from scnd_fast.reports import page
from scnd_fast.reports.case_summary import case_notes, comparison_table, site_grid
from scnd_fast.reports.case_tables import case_records, comparison_records, figures, site_records
from scnd_fast.reports.folder import is_result_table
from scnd_fast.reports.overview import overview
from scnd_fast.reports.page_data import page_data
from scnd_fast.reports.records import design_records
from scnd_fast.reports.text import printable
from scnd_fast.reports.workbook import Sheet, figure_cell, record_sheet

FILES = ("comparison.csv", "sites_by_case.csv", "comparison.xlsx", "report.html")


def prepare_folder(path: PathLike) -> Path:
    """Create the folder, and raise if the files could not be written there or would replace others."""
    folder = writable_folder(path)
    is_ours = is_result_table(folder / FILES[0], b"figure")
    for name in () if is_ours else FILES:
        if (folder / name).exists():
            raise InputError(
                f"{folder / name} is not from earlier cases, and would be replaced; write to another folder"
            )
    return folder


def write_cases(cases: Sequence[WhatIf], path: PathLike) -> list[Path]:
    folder = prepare_folder(path)
    comparison, sites, workbook, report = files = [folder / name for name in FILES]
    with together():
        write_csv(comparison, *record_sheet(comparison_records(cases)))
        write_csv(sites, *record_sheet(site_records(cases)))
        write_workbook(workbook, _sheets(cases))
        write_text(report, _report(cases))
    return files


def _sheets(cases: Sequence[WhatIf]) -> dict[str, Sheet]:
    names, known, rows = [case.name for case in cases], {figure.key: figure for figure in figures(cases)}, []
    for record in comparison_records(cases):
        key, *values = record.values()
        if (figure := known.get(key)) is None:
            rows.append([key.capitalize(), *values])
        else:
            rows.append(
                [figure.kind.title, *(figure_cell(figure.kind.kind, one, signed=figure.is_change) for one in values)]
            )
    words = {True: "open", False: "closed", None: None}
    grid = [[row["site"], *(words[row[name]] for name in names)] for row in site_records(cases)]
    sheets: dict[str, Sheet] = {"comparison": (["figure", *names], rows), "sites": (["site", *names], grid)}
    for sheet, table in (("loads", "sites"), ("assignments", "assignments")):
        records = list(_of_each_case(cases, table))
        header = list(dict.fromkeys(key for record in records for key in record))
        if len(records) >= SHEET_ROWS:
            sheets[sheet] = ["note"], [[f"{len(records):,} rows are more than a sheet holds."]]
        elif records:
            sheets[sheet] = header, [list(map(record.get, header)) for record in records]
    return sheets


def _of_each_case(cases: Sequence[WhatIf], table: str) -> Iterator[dict[str, Any]]:
    for case in cases:
        if case.solution is not None:
            records = design_records(case.solution.design, table)
            yield from ({"case": case.name} | record for record in records if record.get("open", True))


def _report(cases: Sequence[WhatIf]) -> str:
    lead = page.card("Cases side by side", [comparison_table(cases, case_records(cases))])
    lead += page.card("Sites by case", [*site_grid(cases), *case_notes(cases)])
    pages = [_page(case, cases[0]) for case in cases if case.solution is not None]
    return page.page_html(cases[0].network.name, pages, lead=lead)


def _page(case: WhatIf, base: WhatIf) -> dict[str, Any]:
    """The case's own report. Its baseline is the base's design, wherever that can be scored in the case."""
    assert case.solution is not None
    solution, notes = case.solution, []
    if base.solution is not None and case is not base:
        with suppress(InputError):
            solution = solution.with_baseline(evaluate(case.network, base.solution.design))
            notes.append("The baseline below is the base's design, kept as it is, under this case's data.")
    if case.constant_cost:
        notes.append("The figures below leave out this case's constant cost.")
    data = page_data(overview(solution))
    return data | {"case": printable(case.name), "notes": [*data["notes"], *notes]}
