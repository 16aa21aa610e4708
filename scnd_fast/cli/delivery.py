"""How `front`, `solve` and `report` hand over a result: on standard output, and as files."""

import argparse
import shutil
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from scnd_fast.cli.main import say
from scnd_fast.cli.questions import answered, was_interrupted
from scnd_fast.cli.uncertainty import appraised
from scnd_fast.errors import InfeasibleError, InputError, NoDesignError, SolverError
from scnd_fast.io.result_json import result_lines
from scnd_fast.model import checks
from scnd_fast.model.design import Design
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Front, Solution, require_baseline
from scnd_fast.reports import summary, terminal, text
from scnd_fast.reports.answers import answer_blocks, answer_records
from scnd_fast.reports.blocks import Block
from scnd_fast.reports.design_summary import design_blocks
from scnd_fast.reports.figure_formats import FIGURE_FORMATS
from scnd_fast.reports.folder import prepare_folder, write_folder
from scnd_fast.reports.overview import Overview, overview
from scnd_fast.reports.records import strict


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print the result as JSON, and nothing else")
    group.add_argument("--out", metavar="DIR", help="write the JSON result, CSV tables and report.html here")
    group.add_argument("--workbook", action="store_true", help="with --out: also results.xlsx")
    group.add_argument("--geojson", action="store_true", help="with --out: also network.geojson (lat/lon networks)")
    group.add_argument("--figures", choices=FIGURE_FORMATS, help="with --out: also the comparison and network figures")
    group.add_argument("--baseline", metavar="FILE", help="today's assignment; show each design's change against it")
    group.add_argument("--within", type=float, metavar="D", help="report the share of demand served within distance D")
    group.add_argument("--explain", action="store_true", help="add each site's penalty and break-even fixed cost")
    parser.set_defaults(alternatives=None, show=None, all=False, details=False, abatement=False, by_sites=False)


def prepare(arguments: argparse.Namespace, network: Instance) -> Design | None:
    """Refuse, before any search, what could not be delivered after it. Return the baseline, if one is given."""
    if arguments.show is not None:
        checks.count("--show", arguments.show)
    if arguments.within is not None:
        checks.amount("--within", arguments.within)
    if arguments.alternatives is not None:
        checks.count("--alternatives", arguments.alternatives)
    baseline = None
    if arguments.baseline is not None:
        from scnd_fast.cli.inputs import read_assignment

        baseline = read_assignment(arguments.baseline, network, arguments)
        require_baseline(network, baseline)
    if arguments.out is not None:
        prepare_folder(arguments.out, network, geojson=arguments.geojson)
    elif extras := [flag for flag in ("workbook", "geojson", "figures") if getattr(arguments, flag)]:
        raise InputError(f"--{extras[0]} needs --out DIR, the folder to write to")
    return baseline


def deliver(result: Front | Solution, arguments: argparse.Namespace, criteria: Mapping[str, Any]) -> None:
    """Write and print the result. Unmet caps and failed questions are raised last, so that it is not lost."""
    choice = None
    unmet: BaseException | None = None
    if isinstance(result, Front):
        try:
            choice = result.choose(**criteria)
        except (InfeasibleError, NoDesignError) as error:
            unmet = error
    with suppress(KeyboardInterrupt):
        result = appraised(result, arguments, choice)
    shown = replace(overview(result, choice=choice, within=arguments.within), by_sites=arguments.by_sites)
    try:
        shown = answered(shown, arguments)
    except (InputError, SolverError, KeyboardInterrupt) as error:
        unmet = unmet or error
    try:
        written = _write(shown, arguments)
    finally:
        _print(shown, arguments)
    if written:
        say(f"wrote {', '.join(written)} in {arguments.out}")
    if unmet is not None:
        raise unmet
    if was_interrupted(shown):
        raise KeyboardInterrupt


def _write(shown: Overview, arguments: argparse.Namespace) -> list[str]:
    if arguments.out is None:
        return []
    extras = {name: getattr(arguments, name) for name in ("workbook", "geojson", "figures")}
    return [path.name for path in write_folder(shown, arguments.out, **extras)]


def _print(shown: Overview, arguments: argparse.Namespace) -> None:
    if arguments.json:
        answers = {name: list(map(strict, records)) for name, records in answer_records(shown).items()}
        sys.stdout.writelines(result_lines(shown.result, choice=shown.choice, more=answers))
    else:
        most = None if arguments.all else arguments.show or summary.SHOWN_DESIGNS
        asked = arguments.all or arguments.show is not None
        blocks = list(summary.result_blocks(shown, most=most, more="--all lists every one", designs=asked))
        if shown.choice is not None and (arguments.details or arguments.within is not None):
            blocks += design_blocks(shown.choice.design, within=shown.within, asked=shown.objectives)
        if shown.choice is not None and arguments.abatement:
            blocks += summary.abatement_blocks(shown, most=None if arguments.all else summary.SHOWN_DESIGNS * 2)
        if arguments.details and shown.result.route:
            blocks.append(f"Route: {shown.result.route}.")
        print_blocks([*blocks, *(block for _, answer in answer_blocks(shown) for block in answer)])
    sys.stdout.flush()


def print_blocks(blocks: Iterable[Block]) -> None:
    print(terminal.render(blocks, columns=shutil.get_terminal_size((text.WIDTH, 24)).columns))
