"""`scnd-fast cases`: named what-ifs side by side."""

import argparse
import json
import os
from pathlib import Path

import scnd_fast as sf
from scnd_fast.cli.choice import add_goal_arguments, objective_of
from scnd_fast.cli.delivery import print_blocks
from scnd_fast.cli.inputs import add_input_arguments, read_network, reading_of
from scnd_fast.cli.main import INTERRUPTED, say
from scnd_fast.cli.uncertainty import add_uncertainty_arguments, with_uncertainty
from scnd_fast.cli.workers import add_worker_arguments, worker_options
from scnd_fast.errors import InputError
from scnd_fast.io.network import format_of
from scnd_fast.io.reading import Reading
from scnd_fast.reports.case_summary import case_blocks
from scnd_fast.reports.records import strict


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    group = parser.add_argument_group("cases")
    group.add_argument(
        "--cases", metavar="FILE", help="a table of case, change, where and value (default: INPUT's table named cases)"
    )
    group.add_argument("--out", metavar="DIR", help="write the tables, a workbook and a report; running again resumes")
    group.add_argument("--retry-failed", action="store_true", help="solve again what is recorded as failed")
    group.add_argument("--json", action="store_true", help="print the cases as JSON, and nothing else")
    add_goal_arguments(parser)
    search = parser.add_argument_group("the search in each case")
    search.add_argument("--eps", type=float, default=0.0, metavar="E", help="prove a factor of 1 + E (default: exact)")
    search.add_argument("--time-limit", type=float, metavar="S", help="stop after S seconds with what is proven so far")
    search.add_argument("--threads", type=int, default=1, metavar="N", help="default: 1")
    add_worker_arguments(parser)
    add_uncertainty_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from scnd_fast.experiments.cases import from_table

    network, told = with_uncertainty(read_network(arguments), arguments), reading_of(arguments)
    reading = Reading(decimal=told.decimal, encoding=told.encoding, note=told.note, warn=told.warn)
    variants = from_table(network, _source(arguments), reading)
    names = ("scale", "eps", "time_limit", "threads", "out", "retry_failed")
    try:
        with worker_options(arguments, "cases") as options:
            options |= {name: getattr(arguments, name) for name in names}
            comparison = sf.cases(network, variants, objective_of(arguments), **options)
    except KeyboardInterrupt:
        say("interrupted" + "; finished cases are saved, and the same command resumes" * (arguments.out is not None))
        return INTERRUPTED
    if arguments.json:
        tables = {table: list(map(strict, comparison.records(table))) for table in ("cases", "sites")}
        print(json.dumps({"format": "scnd-cases", "version": 1, **tables}, allow_nan=False))
    else:
        print_blocks(case_blocks(list(comparison.values())))
    if arguments.out is not None:
        from scnd_fast.reports.case_files import FILES

        before = f"; {comparison.resumed:,} of {len(comparison):,} were solved before" * bool(comparison.resumed)
        say(f"wrote {', '.join(FILES)} in {arguments.out}{before}")
    return 0


def _source(arguments: argparse.Namespace) -> str:
    if arguments.cases is not None:
        return arguments.cases
    if arguments.input is None or not (os.path.isdir(arguments.input) or format_of(Path(arguments.input)) == "xlsx"):
        raise InputError("give the table of cases with --cases FILE; it has the columns case, change, where and value")
    return arguments.input
