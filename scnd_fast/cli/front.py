"""`scnd-fast front`: the Pareto front of a network, and a recommended design."""

import argparse

import scnd_fast as sf
from scnd_fast.cli.choice import (
    OBJECTIVE_NAMES,
    add_choice_arguments,
    add_listing_arguments,
    choice_criteria,
    objective_name,
)
from scnd_fast.cli.delivery import add_output_arguments, deliver, prepare
from scnd_fast.cli.inputs import add_input_arguments, read_network
from scnd_fast.cli.main import INTERRUPTED
from scnd_fast.cli.search import add_search_arguments, live_progress, search_options
from scnd_fast.cli.uncertainty import add_uncertainty_arguments, with_uncertainty
from scnd_fast.model.choosing import make_preference
from scnd_fast.model.goal import front_objectives


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument(
        "--objectives", metavar="A,B,...", help=f"trade off one to five of {OBJECTIVE_NAMES} (default: the first three)"
    )
    add_uncertainty_arguments(parser, appraises=True)
    add_search_arguments(parser)
    add_choice_arguments(parser)
    add_listing_arguments(parser)
    add_output_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    options, criteria = search_options(arguments), choice_criteria(arguments)
    network = with_uncertainty(read_network(arguments), arguments)
    objectives = network.standard_objectives
    if arguments.objectives is not None:
        objectives = front_objectives(network, [*map(objective_name, arguments.objectives.split(","))], "--objectives")
    make_preference(network, objectives, **criteria)
    baseline = prepare(arguments, network)
    with live_progress(exact_front=options["eps"] == 0) as progress:
        front = sf.pareto_front(network, objectives=objectives, progress=progress, **options)
    deliver(front.with_baseline(baseline), arguments, criteria)
    return INTERRUPTED if front.status == "interrupted" else 0
