"""`scnd-fast solve`: the best design for one objective or one weighted sum."""

import argparse

import scnd_fast as sf
from scnd_fast.cli.choice import three_numbers
from scnd_fast.cli.delivery import add_output_arguments, deliver, prepare
from scnd_fast.cli.inputs import add_input_arguments, read_network
from scnd_fast.cli.main import INTERRUPTED
from scnd_fast.cli.search import add_search_arguments, live_progress, search_options
from scnd_fast.model.goal import make_goal
from scnd_fast.model.instance import OBJECTIVES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    group = parser.add_argument_group("goal")
    goal = group.add_mutually_exclusive_group()
    goal.add_argument("--objective", choices=OBJECTIVES, help="default: cost")
    goal.add_argument(
        "--weights", type=three_numbers, metavar="C,E,D", help="minimise the sum of weight x objective / scale"
    )
    group.add_argument(
        "--scale",
        type=three_numbers,
        metavar="C,E,D",
        help="default: each objective with all sites open and every customer at its best site",
    )
    group.add_argument("--engine", choices=("native", "cbc", "highs"), default="native", help="default: native")
    add_search_arguments(parser)
    add_output_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    options, objective = search_options(arguments), arguments.weights or arguments.objective or "cost"
    network = read_network(arguments)
    make_goal(network, objective, arguments.scale)
    baseline = prepare(arguments, network)
    with live_progress(exact_front=False) as progress:
        best = sf.solve(
            network, objective, scale=arguments.scale, engine=arguments.engine, progress=progress, **options
        )
    deliver(best.with_baseline(baseline), arguments, {})
    return INTERRUPTED if best.status == "interrupted" else 0
