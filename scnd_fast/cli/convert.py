"""`scnd-fast convert`: any network, with its rules, as JSON, CSV files or a workbook; or its MILP."""

import argparse
import os
import sys
from typing import TYPE_CHECKING

from scnd_fast.cli.choice import add_goal_arguments, objective_of
from scnd_fast.cli.inputs import TABLES, add_input_arguments, add_last_path, read_network, reading_of
from scnd_fast.cli.main import say
from scnd_fast.cli.uncertainty import add_uncertainty_arguments, with_uncertainty
from scnd_fast.errors import InputError
from scnd_fast.io.reading import several
from scnd_fast.io.source import split_path
from scnd_fast.reports.text import counted

if TYPE_CHECKING:
    from scnd_fast.model.instance import Instance


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add_uncertainty_arguments(parser)
    add_target_arguments(parser)


def add_target_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = "NAME.json, NAME.xlsx, a folder for CSV files, or NAME.mps or NAME.lp for the MILP"
    add_last_path(parser, "output", f"{kinds} (default: print JSON)")
    group = parser.add_argument_group("output")
    group.add_argument("--out", metavar="OUTPUT", help="the same as OUTPUT")
    group.add_argument(
        "--to", choices=("json", "csv", "xlsx", "mps", "lp"), help="the format, if the name does not tell it"
    )
    group.add_argument("--json", action="store_true", help="print the network as JSON, also when writing OUTPUT")
    add_goal_arguments(parser, "the goal of a MILP")


def run(arguments: argparse.Namespace) -> int:
    has_places = arguments.customers and (arguments.sites or arguments.candidates)
    if has_places and arguments.output is None and arguments.out is None:
        arguments.input, arguments.output = None, arguments.input  # the tables are the input
    target = target_of(arguments)
    sources = [source for name in ("input", "scenarios", *TABLES) for source in several(getattr(arguments, name))]
    sources += reading_of(arguments).table_names
    if target is not None and any(_replaces(target, split_path(source)[0]) for source in sources):
        raise InputError(f"writing {target} would replace the input, with any columns that are not read; name another")
    return deliver(with_uncertainty(read_network(arguments), arguments), arguments)


def target_of(arguments: argparse.Namespace) -> str | None:
    if arguments.output is not None and arguments.out is not None:
        raise InputError("give OUTPUT or --out, not both")
    target = arguments.out if arguments.output is None else arguments.output
    if target is None and arguments.to not in (None, "json"):
        raise InputError(f"--to {arguments.to} needs an OUTPUT to write to")
    return target


def deliver(network: "Instance", arguments: argparse.Namespace) -> int:
    from scnd_fast.io.instance_json import instance_text
    from scnd_fast.io.milp.write import FORMATS, model_format, save_model
    from scnd_fast.io.network import save

    target = target_of(arguments)
    is_model = target is not None and (arguments.to or model_format(target)) in FORMATS
    if not is_model and (stray := [flag for flag in ("objective", "weights", "scale") if getattr(arguments, flag)]):
        raise InputError(f"--{stray[0]} goes with a MILP, such as model.mps or model.lp")
    if target is not None:
        if is_model:
            save_model(network, target, objective_of(arguments), scale=arguments.scale, format=arguments.to)
        else:
            save(network, target, format=arguments.to)
        size = f"{counted(network.num_customers, 'customer')} and {counted(network.num_sites, 'site')}"
        say(f"wrote {size} to {target}")
    if target is None or arguments.json:
        sys.stdout.write(instance_text(network, ascii_only=True))
    return 0


def _replaces(target: str, source: str) -> bool:
    written = [target, *(os.path.join(target, f"{table}.csv") for table in (*TABLES, "scenarios"))]
    return os.path.exists(source) and any(os.path.exists(path) and os.path.samefile(path, source) for path in written)
