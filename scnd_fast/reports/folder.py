"""The files of a result, written into one folder."""

import re
from pathlib import Path

from scnd_fast.errors import InputError
from scnd_fast.io.files import PathLike, together, writable_folder, write_text
from scnd_fast.io.result_json import save_result
from scnd_fast.io.sheets import write_csv, write_csv_blocks, write_workbook
from scnd_fast.model import checks
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Front
from scnd_fast.reports.answers import answer_records
from scnd_fast.reports.figure_formats import FIGURE_FORMATS
from scnd_fast.reports.overview import Overview
from scnd_fast.reports.records import blocks, table_names
from scnd_fast.reports.workbook import record_sheet, result_sheets

_ALWAYS = ("front.json", "solution.json", "report.html")


def prepare_folder(path: PathLike, network: Instance, *, geojson: bool = False) -> Path:
    """Create the folder, and raise if the result could not be written there or would replace a user's table."""
    if geojson and not (network.geographic and network.site_xy is not None):
        raise InputError("GeoJSON needs a network with latitudes and longitudes")
    folder = writable_folder(path)
    tables = [f"{table}.csv" for table in table_names(network)]
    for file in folder.iterdir():
        if file.name in (*tables, *_ALWAYS) and file.is_dir():
            raise InputError(f"cannot write {file}: it is a folder")
        if file.name.lower() in tables and not is_result_table(file):
            raise InputError(f"{file} is not from an earlier result, and would be replaced; write to another folder")
    return folder


def write_folder(
    shown: Overview, path: PathLike, *, workbook: bool = False, geojson: bool = False, figures: str | None = None
) -> list[Path]:
    """Write the result and return the paths.

    If any file fails, an earlier result stays whole. The new one is then saved alone: the rest can be redrawn from it.
    """
    if figures is not None:
        checks.choice("figures", figures, FIGURE_FORMATS)
    folder = prepare_folder(path, shown.result.network, geojson=geojson)
    saved = folder / ("front.json" if isinstance(shown.result, Front) else "solution.json")
    try:
        with together():
            save_result(shown.result, saved, choice=shown.choice)
            return [saved, *_write_drawn(shown, folder, workbook, geojson, figures)]
    except InputError as error:
        raise InputError(f"{error}. Nothing in {folder} was replaced{_rescue(shown, saved)}") from None
    except (Exception, KeyboardInterrupt):
        _rescue(shown, saved)
        raise


def _rescue(shown: Overview, path: Path) -> str:
    """Save the result where it mixes with no earlier one, and return the words that say so."""
    if any(path.with_name(name).exists() for name in _ALWAYS):
        path = path.with_suffix(".new.json")
    try:
        save_result(shown.result, path, choice=shown.choice)
    except InputError:
        return ""
    return f"; the new result is in {path}, from which `scnd-fast report` writes the other files"


def _write_drawn(shown: Overview, folder: Path, workbook: bool, geojson: bool, figures: str | None) -> list[Path]:
    from scnd_fast.reports.page import report_html

    paths = []

    def file(name: str) -> Path:
        paths.append(folder / name)
        return paths[-1]

    for table in table_names(shown.result.network):
        write_csv_blocks(file(f"{table}.csv"), blocks(shown, table))
    for table, records in answer_records(shown).items():
        if (folder / f"{table}.csv").exists() and not is_result_table(folder / f"{table}.csv"):
            raise InputError(f"{folder / table}.csv is not from an earlier result, and would be replaced")
        write_csv(file(f"{table}.csv"), *record_sheet(records))
    write_text(file("report.html"), report_html(shown))
    if workbook:
        write_workbook(file("results.xlsx"), result_sheets(shown))
    if geojson:
        from scnd_fast.reports.geojson import geojson_text

        write_text(file("network.geojson"), geojson_text(shown))
    if figures is not None:
        from scnd_fast.reports.figures import comparison_figure, network_figure, save_figure

        star = shown.front[shown.recommended]
        save_figure(comparison_figure(front=shown.front, star=star), file(f"comparison.{figures}"))
        save_figure(network_figure(star), file(f"network.{figures}"))
    return paths


def is_result_table(file: Path, first_column: bytes = b"design|rank") -> bool:
    try:
        with file.open("rb") as stream:
            return re.match(rb'(\xef\xbb\xbf)?"?(%b)"?[,;\t]' % first_column, stream.read(16)) is not None
    except OSError:
        return False
