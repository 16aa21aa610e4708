"""Load and save a network, in whichever format its path or the caller names."""

import os
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any, Literal, get_args

import numpy as np

from scnd_fast.errors import InputError, InputWarning
from scnd_fast.io import instance_json
from scnd_fast.io.files import PathLike
from scnd_fast.io.reading import Reading
from scnd_fast.model import checks
from scnd_fast.model.fields import as_arguments
from scnd_fast.model.instance import Instance
from scnd_fast.model.plants import Plants
from scnd_fast.model.scenarios import Scenarios

OwnFormat = Literal["json", "csv", "xlsx"]
Format = Literal[OwnFormat, "holmberg", "diaz", "orlib", "pmedcap", "voptlib", "kong"]
DecimalMark = Literal[".", ","]
OWN_FORMATS: tuple[OwnFormat, ...] = get_args(OwnFormat)
_EXAMPLE = "example:"


def load(
    path: PathLike,
    *,
    format: Format | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    tables: Mapping[str, Any] | None = None,
    matrix: str | None = None,
    sum_rows: bool = False,
    max_lane: Mapping[str, float] | None = None,
    skip_rows: Mapping[str, Collection[int]] | None = None,
    skip_unknown: bool = False,
    fill_down: bool = False,
    only: Mapping[str, Any] | None = None,
    no_lane: str | None = None,
    in_order: bool = False,
    candidates: int | None = None,
    **changes: Any,
) -> Instance:
    """Read a network from a JSON file, a folder of CSV files, a workbook, or "example:NAME".

    `network.origin` says how tables were read. Whatever was probably misread raises an `InputWarning`.

    Args:
        format: "json", "csv", "xlsx" or a benchmark format such as "holmberg". By default the path decides.
        columns: the header that holds a field, such as `{"demand": "POP2000", "sites.id": "#2"}`. An id may be made of
            several columns, as in "Plot+Size".
        decimal: "." or ",", for tables whose numbers can be read both ways.
        encoding: of text files without a byte-order mark.
        tables: the sheet or file that holds a table or one field, such as `{"lanes": "Road km"}`. It may be a
            sheet of a folder's workbook ("haulage.xlsx!Road km"), a range ("Data!E1:G5"), or a list, whose rows join.
        matrix: what a matrix of lanes holds, such as "unit_cost"; by default "distance".
        sum_rows: add up the demand of rows that repeat a customer's id.
        max_lane: ban the lanes that have more in a column, such as `{"hours": 1.5}`.
        skip_rows: rows to leave out, such as `{"customers": [42]}`.
        skip_unknown: leave out the lanes whose ids are no customer's or site's.
        fill_down: a blank id stands for the one above, as in a pivot table.
        only: keep the rows that have a value in a column, such as `{"lanes.mode": "road"}`.
        no_lane: the words that ban a lane in a matrix, such as "x,n/a".
        in_order: a matrix whose labels are not the ids has the places in the order of their tables.
        candidates: where there is no table of sites, propose this many among the customers' positions.
        changes: arguments of `Instance` that replace or complete the file's, such as `cost_rate=0.05`.
    """
    with _reading(locals()) as reading:
        return read_path(path, format, reading, changes)


def from_tables(
    customers: Any,
    sites: Any = None,
    lanes: Any = None,
    *,
    settings: Any = None,
    plants: Any = None,
    inbound: Any = None,
    scenarios: Any = None,
    columns: Mapping[str, str] | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    tables: Mapping[str, Any] | None = None,
    matrix: str | None = None,
    sum_rows: bool = False,
    max_lane: Mapping[str, float] | None = None,
    skip_rows: Mapping[str, Collection[int]] | None = None,
    skip_unknown: bool = False,
    fill_down: bool = False,
    only: Mapping[str, Any] | None = None,
    no_lane: str | None = None,
    in_order: bool = False,
    candidates: int | None = None,
    **changes: Any,
) -> Instance:
    """Build a network from tables. Each is a data frame, a dict of columns, a list of dicts, or a file's path.

    `settings` may also be a dict of arguments of `Instance`. `plants` and `scenarios` may also be
    records, such as an `sf.Plants`. The options are those of `load`.
    """
    from scnd_fast.io.tables.read import read_tables

    if isinstance(settings, Mapping) and not all(np.ndim(value) for value in settings.values()):
        changes, settings = {**settings, **changes}, None
    given = {"customers": customers, "sites": sites, "lanes": lanes, "settings": settings, "inbound": inbound}
    for name, value, records in (("plants", plants, Plants), ("scenarios", scenarios, Scenarios | str)):
        if isinstance(value, records):
            changes[name] = value
        else:
            given[name] = value
    with _reading(locals()) as reading:
        return read_tables(None, given, reading, changes)


@contextmanager
def _reading(arguments: Mapping[str, Any]) -> Iterator[Reading]:
    """Take a call's options for `Reading`, and raise its warnings at the caller's line, even before an error."""
    doubts: list[str] = []
    given = {field.name: value for field in fields(Reading) if (value := arguments.get(field.name)) is not None}
    try:
        yield Reading(**given, warn=doubts.append, in_python=True)
    finally:
        for doubt in doubts:
            warnings.warn(doubt, InputWarning, stacklevel=4)


def save(network: Instance, path: PathLike, *, format: OwnFormat | None = None) -> None:
    """Write a network without loss: to a .json file, an .xlsx workbook, or a folder of CSV files (no suffix)."""
    if not isinstance(network, Instance):
        raise InputError(f"save takes a network and then a path, not a {type(network).__name__} first")
    target = _path(path)
    if format is None:
        by_suffix: dict[str, OwnFormat] = {".json": "json", ".xlsx": "xlsx", "": "csv"}
        format = "csv" if os.path.isdir(target) else by_suffix.get(target.suffix.lower())
        if format is None:
            raise InputError(f"{target}: end the name in .json or .xlsx, or name a folder for CSV files")
    if checks.choice("the format to write", format, OWN_FORMATS) == "json":
        instance_json.write_instance(network, target)
        return
    from scnd_fast.io.tables import write

    (write.write_folder if format == "csv" else write.write_book)(network, target)


def read_path(path: PathLike, format: str | None, reading: Reading, changes: Mapping[str, Any]) -> Instance:
    """`load`, with the options for tables gathered."""
    source = _path(path)
    is_example = str(source).startswith(_EXAMPLE)
    format = "example" if is_example else format or format_of(source)
    if format in ("csv", "xlsx"):
        from scnd_fast.io.tables.read import read_tables

        return read_tables(source, {}, reading, changes)
    reading.refuse_table_options(source)
    if format == "json":
        return instance_json.read_instance(source, encoding=reading.encoding, changes=changes)
    if is_example:
        from scnd_fast.io.examples import NAMES, example

        network = example(checks.choice("the example", str(source).removeprefix(_EXAMPLE), NAMES))
    else:
        from scnd_fast.io.benchmarks import READERS

        network = READERS[checks.choice("format", format, (*OWN_FORMATS, *READERS))](source)
    return network.replace(**as_arguments(network, changes)) if changes else network


def format_of(path: Path) -> str:
    """Tell the format from the path. What is neither a folder nor named like a table is taken for JSON."""
    if os.path.isdir(path):
        return "csv"
    suffix = path.suffix.lower()
    if suffix in (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods"):
        return "xlsx"
    return "csv" if suffix in (".csv", ".tsv") else "json"


def _path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike) or path == "":
        raise InputError(f"expected the path of a file or folder, not {'an empty one' if path == '' else type(path)}")
    return Path(path)
