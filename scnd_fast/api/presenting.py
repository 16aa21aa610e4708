"""The `Presenter` of designs and results."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scnd_fast.io.files import PathLike
from scnd_fast.io.result_json import save_result
from scnd_fast.model.design import Design
from scnd_fast.model.results import Front, Solution
from scnd_fast.reports import folder, notebook, terminal
from scnd_fast.reports import records as tables
from scnd_fast.reports.overview import overview
from scnd_fast.reports.shown import Shown, blocks_of


def text(shown: Shown) -> str:
    return terminal.render(blocks_of(shown))


def html(shown: Shown) -> str:
    return notebook.render(blocks_of(shown))


def records(shown: Design | Front | Solution, table: str, within: float | None = None) -> list[dict[str, Any]]:
    if isinstance(shown, Design):
        return list(tables.design_records(shown, table))
    return list(tables.records(overview(shown, within=within), table))


def save(result: Front | Solution, path: PathLike) -> None:
    save_result(result, path)


def write(result: Front | Solution, path: PathLike, shown: Mapping[str, Any], **extras: Any) -> list[Path]:
    return folder.write_folder(overview(result, **shown), path, **extras)
