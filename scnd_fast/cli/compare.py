"""`scnd-fast compare`: every method of the paper on one network, beside the proven front."""

import argparse
import json
import sys
from typing import TYPE_CHECKING, Any

from scnd_fast.cli.inputs import add_input_arguments, read_network
from scnd_fast.cli.main import INTERRUPTED
from scnd_fast.cli.search import search_options
from scnd_fast.errors import NoDesignError
from scnd_fast.io.files import together, writable_folder, write_text
from scnd_fast.model import checks
from scnd_fast.model.instance import Instance
from scnd_fast.reports.figure_formats import FIGURE_FORMATS
from scnd_fast.reports.text import printable

if TYPE_CHECKING:
    from scnd_fast.paper.comparison import Comparison


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    group = parser.add_argument_group("search")
    group.add_argument("--eps", type=float, default=0.15, metavar="E", help="of B1, B2 and B3 (default: 0.15)")
    group.add_argument("--time-limit", type=float, default=60, metavar="S", help="for each method (default: 60)")
    group.add_argument("--threads", type=int, metavar="N", help="default: each method's own choice")
    add_shared_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    options = search_options(arguments)
    comparison = run_methods(read_network(arguments), arguments, **options)
    from scnd_fast.paper.comparison_report import comparison_text, comparison_to_dict

    deliver(comparison, arguments, "comparison", comparison_to_dict(comparison), comparison_text(comparison))
    if comparison.interrupted:
        return INTERRUPTED
    if not any(row.designs for row in comparison.rows.values()):
        raise NoDesignError("no method found one")
    return 0


def add_shared_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options that `reproduce` has too."""
    group = parser.add_argument_group("methods and output")
    group.add_argument("--engine", choices=("cbc", "highs"), default="cbc", help="of the weight sweep (default: cbc)")
    group.add_argument(
        "--repeats", type=int, default=5, metavar="N", help="timed runs of a method, within a second (default: 5)"
    )
    group.add_argument("--json", action="store_true", help="print the result as JSON, and nothing else")
    group.add_argument("--out", metavar="DIR", help="write the result as JSON and text, and two figures, here")
    group.add_argument("--figures", choices=FIGURE_FORMATS, default="png", help="their format (default: png)")


def run_methods(network: Instance, arguments: argparse.Namespace, **options: Any) -> "Comparison":
    repeats = checks.count("--repeats", arguments.repeats)
    if arguments.out is not None:
        writable_folder(arguments.out)
    from scnd_fast.paper.comparison import Settings, compare

    def announce(label: str) -> None:
        if sys.stderr.isatty():
            print(f"{label and f'running {label}':<40}", end="\r", file=sys.stderr, flush=True)

    try:
        return compare(network, Settings(engine=arguments.engine, repeats=repeats, **options), announce)
    finally:
        announce("")


def deliver(comparison: "Comparison", arguments: argparse.Namespace, name: str, document: Any, text: str) -> None:
    """Write the files, and print the result even if that fails."""
    from scnd_fast.paper.comparison_report import write_figures

    encoded = json.dumps(document, allow_nan=False)
    try:
        if arguments.out is not None:
            folder = writable_folder(arguments.out)
            with together():
                write_text(folder / f"{name}.json", encoded + "\n")
                write_text(folder / f"{name}.txt", text + "\n")
                figures = write_figures(comparison, folder, arguments.figures)
            names = ", ".join([f"{name}.json", f"{name}.txt", *(path.name for path in figures)])
            print(printable(f"scnd-fast: wrote {names} in {folder}"), file=sys.stderr)
    finally:
        print(encoded if arguments.json else text)
