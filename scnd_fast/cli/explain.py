"""`scnd-fast explain`: why each site of a saved result is open or closed."""

import argparse
import json

import scnd_fast as sf
from scnd_fast.cli.choice import add_choice_arguments, choice_criteria
from scnd_fast.cli.delivery import print_blocks
from scnd_fast.cli.main import INTERRUPTED
from scnd_fast.cli.report import add_result_arguments, saved_result
from scnd_fast.cli.workers import counting
from scnd_fast.errors import InputError
from scnd_fast.model.results import Front
from scnd_fast.reports.explanation_summary import explanation_blocks
from scnd_fast.reports.records import strict


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("question")
    group.add_argument(
        "--site", action="append", metavar="ID", help="only this site, in full; repeatable (default: every site)"
    )
    group.add_argument("--eps", type=float, metavar="E", help="for each search (default: what the result has proven)")
    group.add_argument("--time-limit", type=float, metavar="S", help="stop after S seconds with what is proven so far")
    group.add_argument("--threads", type=int, metavar="N", help="default: every core")
    group.add_argument("--json", action="store_true", help="print the records as JSON, and nothing else")
    add_choice_arguments(parser)
    add_result_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    (result, saved_criteria), criteria = saved_result(arguments), choice_criteria(arguments)
    if criteria and not isinstance(result, Front):
        raise InputError(f"{arguments.result} holds one design, not a front to choose from")
    choice = result.choose(**(criteria or saved_criteria)) if isinstance(result, Front) else None
    ids = result.network.site_ids
    sites = arguments.site and [one for text in arguments.site for one in ([text] if text in ids else text.split(","))]
    options = {name: getattr(arguments, name) for name in ("eps", "time_limit", "threads")}
    with counting("sites", quiet_seconds=1) as progress:
        explanation = sf.explain(result, sites, choice=choice, progress=progress, **options)
    if arguments.json:
        records = list(map(strict, explanation))
        print(json.dumps({"format": "scnd-explanation", "version": 1, "sites": records}, allow_nan=False))
    else:
        print_blocks(explanation_blocks(explanation, in_full=bool(sites)))
    return INTERRUPTED if any(record["status"] == "interrupted" for record in explanation) else 0
