"""`scnd-fast solve`: the best design for one objective or one weighted sum."""

import argparse

import scnd_fast as sf
from scnd_fast.cli.choice import add_goal_arguments, objective_of
from scnd_fast.cli.delivery import add_output_arguments, deliver, prepare
from scnd_fast.cli.inputs import add_input_arguments, read_network
from scnd_fast.cli.main import INTERRUPTED
from scnd_fast.cli.search import add_search_arguments, live_progress, search_options
from scnd_fast.cli.uncertainty import add_uncertainty_arguments, with_uncertainty
from scnd_fast.model.goal import make_goal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    group = add_goal_arguments(parser)
    group.add_argument("--engine", choices=("native", "cbc", "highs"), default="native", help="default: native")
    group.add_argument("--alternatives", type=int, metavar="N", help="also list the N best distinct sets of sites")
    add_uncertainty_arguments(parser, appraises=True)
    add_search_arguments(parser)
    add_output_arguments(parser)
    parser.add_argument("--details", action="store_true", help="also say which route the search took")


def run(arguments: argparse.Namespace) -> int:
    options, objective = search_options(arguments), objective_of(arguments)
    network = with_uncertainty(read_network(arguments), arguments)
    make_goal(network, objective, arguments.scale)
    baseline = prepare(arguments, network)
    with live_progress(exact_front=False) as progress:
        best = sf.solve(
            network, objective, scale=arguments.scale, engine=arguments.engine, progress=progress, **options
        )
    deliver(best.with_baseline(baseline), arguments, {})
    return INTERRUPTED if best.status == "interrupted" else 0
