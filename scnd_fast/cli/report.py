"""`scnd-fast report`: show a saved result again, or write its files, without solving."""

import argparse
from collections.abc import Mapping
from typing import Any

from scnd_fast.cli.choice import add_choice_arguments, add_listing_arguments, choice_criteria
from scnd_fast.cli.delivery import add_output_arguments, deliver, prepare
from scnd_fast.cli.inputs import add_reading_arguments, add_rule_arguments, read_input
from scnd_fast.cli.uncertainty import add_uncertainty_arguments, with_uncertainty
from scnd_fast.errors import InputError
from scnd_fast.io.result_json import read_result
from scnd_fast.model.results import Front, Solution


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_choice_arguments(parser)
    add_listing_arguments(parser)
    add_output_arguments(parser)
    add_result_arguments(parser)


def add_result_arguments(parser: argparse.ArgumentParser) -> None:
    """Add what `saved_result` reads."""
    parser.add_argument("result", metavar="RESULT", help="front.json, solution.json, or the folder that --out wrote")
    parser.add_argument(
        "--network", metavar="INPUT", help="the network of a result printed by --json, with the rates and rules it had"
    )
    add_reading_arguments(parser)
    add_rule_arguments(parser)
    add_uncertainty_arguments(parser)


def saved_result(arguments: argparse.Namespace) -> tuple[Front | Solution, Mapping[str, Any]]:
    """Return the result, and the criteria by which a design was chosen when it was saved."""
    if arguments.network is None and (rule := _given_rule(arguments)):
        raise InputError(f"{rule} changes the network, which needs a new search: use front or solve")
    network = (
        None if arguments.network is None else with_uncertainty(read_input(arguments.network, arguments), arguments)
    )
    return read_result(arguments.result, network)


def run(arguments: argparse.Namespace) -> int:
    result, saved_criteria = saved_result(arguments)
    criteria = choice_criteria(arguments)
    if isinstance(result, Solution) and (criteria or arguments.abatement or arguments.by_sites):
        raise InputError(f"{arguments.result} holds one design, not a front to choose from")
    baseline = prepare(arguments, result.network) or result.baseline
    deliver(result.with_baseline(baseline), arguments, criteria or saved_criteria)
    return 0


def _given_rule(arguments: argparse.Namespace) -> str | None:
    rules = argparse.ArgumentParser()
    add_rule_arguments(rules)
    add_uncertainty_arguments(rules)
    given = (name for name in vars(rules.parse_args([])) if getattr(arguments, name) is not None)
    return next((f"--{name.replace('_', '-')}" for name in given), None)
