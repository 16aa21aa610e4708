"""The files of a result, written into one folder."""

import re
from pathlib import Path

from scnd_fast.errors import InputError
from scnd_fast.io.files import PathLike, writable_folder, write_text
from scnd_fast.io.result_json import save_result
from scnd_fast.io.sheets import write_csv_blocks, write_workbook
from scnd_fast.model import checks
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Front
from scnd_fast.reports.figure_formats import FIGURE_FORMATS
from scnd_fast.reports.overview import Overview
from scnd_fast.reports.records import blocks, table_names
from scnd_fast.reports.workbook import result_sheets


def prepare_folder(path: PathLike, network: Instance, *, geojson: bool = False) -> Path:
    """Create the folder, and raise if the result could not be written there or would replace a user's table."""
    if geojson and not (network.geographic and network.site_xy is not None):
        raise InputError("GeoJSON needs a network with latitudes and longitudes")
    folder = writable_folder(path)
    tables = [f"{table}.csv" for table in table_names(network)]
    for file in folder.iterdir():
        if file.name in (*tables, "front.json", "solution.json", "report.html") and file.is_dir():
            raise InputError(f"cannot write {file}: it is a folder")
        if file.name.lower() in tables and not _is_result_table(file):
            raise InputError(f"{file} is not from an earlier result, and would be replaced; write to another folder")
    return folder


def write_folder(
    shown: Overview, path: PathLike, *, workbook: bool = False, geojson: bool = False, figures: str | None = None
) -> list[Path]:
    """Write the result and return the paths. The JSON file comes first: all others can be redrawn from it."""
    from scnd_fast.reports.page import report_html

    if figures is not None:
        checks.choice("figures", figures, FIGURE_FORMATS)
    folder, names = prepare_folder(path, shown.result.network, geojson=geojson), []

    def file(name: str) -> Path:
        names.append(name)
        return folder / name

    name = "front.json" if isinstance(shown.result, Front) else "solution.json"
    save_result(shown.result, file(name), choice=shown.choice)
    for table in table_names(shown.result.network):
        write_csv_blocks(file(f"{table}.csv"), blocks(shown, table))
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
    return [folder / name for name in names]


def _is_result_table(file: Path) -> bool:
    try:
        with file.open("rb") as stream:
            return re.match(rb'(\xef\xbb\xbf)?"?design"?[,;\t]', stream.read(16)) is not None
    except OSError:
        return False
