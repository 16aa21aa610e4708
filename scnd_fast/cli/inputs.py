"""The options that name a network, say how to read it, and set its rates and rules."""

import argparse
import math
import re
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scnd_fast.cli.main import tell
from scnd_fast.errors import InputError
from scnd_fast.io.reading import Reading
from scnd_fast.io.source import did_you_mean
from scnd_fast.model.field import Field
from scnd_fast.model.fields import declared
from scnd_fast.model.objectives import BUILT_IN

if TYPE_CHECKING:
    from scnd_fast.model.design import Design
    from scnd_fast.model.instance import Instance

TABLES = ("customers", "sites", "lanes", "settings", "plants", "inbound")
_READING = (
    (
        "table",
        "TABLE=NAME",
        'the sheet or file that holds a table or one field, such as lanes="Road km" or sites=Data!E:G',
    ),
    (
        "column",
        "FIELD=HEADER",
        "the column that holds a field, such as demand=POP2000, sites.id=#2 or sites.id=Plot+Size",
    ),
    ("max-lane", "HEADER=LIMIT", "ban the lanes that have more in that column, such as hours=1.5"),
    ("skip-rows", "TABLE=ROWS", "rows to leave out, such as customers=41,42"),
    ("only", "TABLE.HEADER=VALUE", "keep the rows that have this value, such as lanes.mode=road"),
)
_REPEATED = (
    ("limit", "OBJECTIVE=CAP", "cap an objective, such as emissions=900"),
    ("open", "SITE", "this site must be open"),
    ("close", "SITE", "this site must stay closed"),
    ("sites-open", "A,B", "these sites are open, and all others closed"),
    ("ban", "CUSTOMER=SITE", "this site may not serve this customer"),
    ("pin", "CUSTOMER=SITE", "only this site may serve this customer"),
)


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    """Add INPUT and every option that `read_network` reads."""
    parser.add_argument(
        "input", nargs="?", metavar="INPUT", help="a JSON file, a folder of CSV files, a workbook, or example:NAME"
    )
    tables = parser.add_argument_group("tables in separate files, in place of INPUT or of its table of that name")
    for name in TABLES:
        tables.add_argument(
            f"--{name}", action="append", metavar="FILE", help=f"the {name} table, as CSV or .xlsx; repeatable"
        )
    add_reading_arguments(parser)
    add_rule_arguments(parser)


def add_last_path(parser: argparse.ArgumentParser, name: str, summary: str) -> None:
    """Add an optional path after INPUT. Older argparse gives up on it at the first option, so pick it up later."""
    parser.add_argument(name, nargs="?", metavar=name.upper(), help=summary)
    parse = parser.parse_known_args

    def parse_known_args(args: Any = None, namespace: Any = None) -> tuple[argparse.Namespace, list[str]]:
        arguments, rest = parse(args, namespace)
        if getattr(arguments, name) is None and rest and not rest[0].startswith("-"):
            setattr(arguments, name, rest.pop(0))
        return arguments, rest

    parser.parse_known_args = parse_known_args  # type: ignore[method-assign,assignment]


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading")
    group.add_argument("--format", help="json, csv, xlsx, holmberg, diaz, orlib, pmedcap, voptlib or kong")
    for name, metavar, summary in _READING:
        group.add_argument(f"--{name}", action="append", metavar=metavar, help=f"{summary}; repeatable")
    group.add_argument("--matrix", metavar="FIELD", help="what a matrix of lanes holds, such as unit_cost")
    group.add_argument("--sum-rows", action="store_true", help="add up the demand of rows that repeat a customer")
    group.add_argument("--skip-unknown", action="store_true", help="leave out lanes whose ids are not in the network")
    group.add_argument("--no-lane", metavar="WORDS", help="the words that ban a lane in a matrix, such as x,n/a")
    group.add_argument("--in-order", action="store_true", help="a matrix's labels are not the ids; go by position")
    group.add_argument("--fill-down", action="store_true", help="a blank id stands for the one above")
    group.add_argument(
        "--candidates", type=int, metavar="N", help="without a table of sites: propose N among the customers' positions"
    )
    group.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark in tables: . or ,")
    group.add_argument("--encoding", help="the code page of text files, such as cp1250")


def add_rule_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("rates and rules, which replace those in the input")
    for field in _flagged():
        group.add_argument(*_flags(field), dest=field.column, **_form(field))
    for name, metavar, summary in _REPEATED:
        group.add_argument(f"--{name}", action="append", metavar=metavar, help=f"{summary}; repeatable")


def _flagged() -> list[Field]:
    return sorted((field for field in declared() if field.flag), key=lambda field: field.table != "settings")


def _flags(field: Field) -> list[str]:
    """A list of names is also given one at a time, as in `--resource cube`."""
    flag = f"--{field.column.replace('_', '-')}"
    return [flag.removesuffix("s"), flag] if field.kind == "names" else [flag]


def _form(field: Field) -> dict[str, Any]:
    summary = field.help.replace("%", "%%")
    if field.table != "settings":
        summary = f"for every {field.table.removesuffix('s')}: {summary}"
    if field.kind == "switch":
        return {"action": "store_const", "const": True, "help": summary}
    if field.kind == "names":
        return {"action": "append", "metavar": field.flag, "help": f"{summary}; repeatable"}
    return {"type": {"amount": float, "count": int}.get(field.kind, str), "metavar": field.flag, "help": summary}


def given_options(arguments: argparse.Namespace) -> list[str]:
    """Return the names of the options for reading, rates and rules that were given."""
    parser = argparse.ArgumentParser()
    add_reading_arguments(parser)
    add_rule_arguments(parser)
    return [name for name, unset in vars(parser.parse_args([])).items() if getattr(arguments, name) != unset]


def read_network(arguments: argparse.Namespace) -> "Instance":
    """Read the network that `add_input_arguments` describes."""
    tables = {name: getattr(arguments, name) for name in TABLES if getattr(arguments, name) is not None}
    if not tables:
        if arguments.input is None:
            raise InputError("give an INPUT, such as example:paper, or --customers FILE and --sites FILE")
        return read_input(arguments.input, arguments)
    from scnd_fast.io.network import format_of
    from scnd_fast.io.tables.read import read_tables

    source = None if arguments.input is None else Path(arguments.input)
    if source is not None and (arguments.format or format_of(source)) not in ("csv", "xlsx"):
        raise InputError(f"--{next(iter(tables))} goes with a folder of CSV files, a workbook, or no INPUT")
    return _with_rules(read_tables(source, tables, reading_of(arguments), _changes(arguments)), arguments)


def read_input(source: str, arguments: argparse.Namespace) -> "Instance":
    """Read one of several inputs, under whichever reading and rule options the command has."""
    from scnd_fast.io.network import read_path

    network = read_path(source, getattr(arguments, "format", None), reading_of(arguments), _changes(arguments))
    return _with_rules(network, arguments)


def read_assignment(path: str, network: "Instance", arguments: argparse.Namespace | None = None) -> "Design":
    """Read and score a table of customers and their sites. `arguments` supplies --column and --encoding."""
    from scnd_fast.io.assignment import read_design

    return read_design(path, network, reading_of(arguments or argparse.Namespace()))


def reading_of(arguments: argparse.Namespace) -> Reading:
    """Return the options for tables that the command has, with standard error as the listener."""

    def pairs(name: str, form: str) -> list[tuple[str, str]]:
        return [_pair(f"--{name}", form, text) for text in _repeated(arguments, name.replace("-", "_"))]

    tables, columns, limits, rows, only = (pairs(name, form) for name, form, _ in _READING)
    skipped: dict[str, list[int]] = {}
    for table, numbers in rows:
        if not re.fullmatch(r"[0-9]{1,9}( *, *[0-9]{1,9})*", numbers):
            raise InputError(f"--skip-rows {table}={numbers}: give row numbers, with commas between")
        skipped.setdefault(table, []).extend(map(int, numbers.split(",")))
    named: dict[str, list[str]] = {}
    for table, name in tables:
        named[table] = [*named.get(table, ()), name] if name else []
    plain = (
        "decimal",
        "encoding",
        "matrix",
        "sum_rows",
        "skip_unknown",
        "fill_down",
        "candidates",
        "no_lane",
        "in_order",
    )
    return Reading(
        columns=dict(columns),
        tables={table: names[0] if len(names) == 1 else names or "" for table, names in named.items()},
        max_lane={title: _number(f"--max-lane {title}={limit}", limit) for title, limit in limits},
        skip_rows=skipped,
        only=dict(only),
        tell=partial(tell, "read"),
        note=partial(tell, "note:"),
        warn=partial(tell, "warning:"),
        **{name: value for name in plain if (value := getattr(arguments, name, None)) is not None},
    )


def _number(option: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{option}: {text!r} is not a plain number, such as 1200.5") from None


def cap_value(name: str, text: str, place: str) -> float:
    """Read a cap on an objective. A share may be a percentage; one above 1 would cap nothing, and is a mistake."""
    is_share = name in BUILT_IN and BUILT_IN[name].unit == "share"
    value = _number(place, text[:-1]) / 100 if is_share and text.endswith("%") else _number(place, text)
    if is_share and 1 < value < math.inf:
        raise InputError(f"{place}: a share runs from 0 to 1, so write 0.2 or 20% for a fifth")
    return value


def _changes(arguments: argparse.Namespace) -> dict[str, Any]:
    given = {field: value for field in _flagged() if (value := getattr(arguments, field.column, None)) is not None}
    return {field.column: ",".join(value) if field.kind == "names" else value for field, value in given.items()}


def _repeated(arguments: argparse.Namespace, name: str) -> list[str]:
    return getattr(arguments, name, None) or []


def _pair(flag: str, form: str, text: str) -> tuple[str, str]:
    left, equals, right = text.partition("=")
    if not equals or not left:
        raise InputError(f"{flag} takes {form}, not {text!r}")
    return left.strip(), right.strip()


def _with_rules(network: "Instance", arguments: argparse.Namespace) -> "Instance":
    """Apply the rules that add to the network's own, or that name its ids."""
    changes: dict[str, Any] = {}
    for text in _repeated(arguments, "limit"):
        objective, cap = _pair("--limit", "OBJECTIVE=CAP", text)
        name = objective if objective in network.extra else objective.lower()
        changes.setdefault("limits", dict(network.limits))[name] = cap_value(name, cap, f"--limit {text}")
    opened, closed = (_sites(network, flag, _repeated(arguments, flag)) for flag in ("open", "close"))
    if both := opened & closed:
        raise InputError(f"site {network.site_ids[min(both)]!r} is given to both --open and --close")
    if only := _sites(network, "sites-open", _repeated(arguments, "sites_open")):
        if both := only & closed:
            raise InputError(f"site {network.site_ids[min(both)]!r} is given to both --sites-open and --close")
        opened |= only
        closed = set(range(network.num_sites)) - opened
    if opened or closed:
        words = dict.fromkeys(opened, "open") | dict.fromkeys(closed, "closed")
        changes["status"] = [words.get(site, word) for site, word in enumerate(network.status)]
    for flag in ("ban", "pin"):
        for text in _repeated(arguments, flag):
            customer, site = _lane(network, flag, text)
            allowed = changes.setdefault("allowed", network.allowed.copy())
            allowed[customer] &= [(other == site) == (flag == "pin") for other in range(network.num_sites)]
    return network.replace(**changes) if changes else network


def _sites(network: "Instance", flag: str, texts: list[str]) -> set[int]:
    """Each text is one id, or several with commas between."""
    names = [name for text in texts for name in ([text] if text in network.site_ids else text.split(","))]
    return {_index(flag, "site", network.site_ids, name) for name in names}


def _lane(network: "Instance", flag: str, text: str) -> tuple[int, int]:
    splits = [(text[:at], text[at + 1 :]) for at, letter in enumerate(text) if letter == "="]  # an id may hold "="
    known = [pair for pair in splits if pair[0] in network.customer_ids and pair[1] in network.site_ids]
    customer, site = known[0] if known else _pair(f"--{flag}", "CUSTOMER=SITE", text)
    return _index(flag, "customer", network.customer_ids, customer), _index(flag, "site", network.site_ids, site)


def _index(flag: str, kind: str, ids: tuple[str, ...], name: str) -> int:
    for spelling in (name, name.strip()):
        if spelling in ids:
            return ids.index(spelling)
    raise InputError(f"--{flag}: there is no {kind} with id {name!r}.{did_you_mean(name, ids)}")
