"""`scnd-fast front`: the Pareto front of a network, and a recommended design."""

import argparse

import scnd_fast as sf
from scnd_fast.cli.choice import add_choice_arguments, choice_criteria
from scnd_fast.cli.delivery import add_output_arguments, deliver, prepare
from scnd_fast.cli.inputs import add_input_arguments, read_network
from scnd_fast.cli.main import INTERRUPTED
from scnd_fast.cli.search import add_search_arguments, live_progress, search_options
from scnd_fast.model import checks
from scnd_fast.model.choosing import make_preference
from scnd_fast.model.instance import OBJECTIVES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument("--objectives", metavar="A,B", help=f"trade off only two of {', '.join(OBJECTIVES)}")
    add_search_arguments(parser)
    add_choice_arguments(parser)
    add_output_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    options, criteria = search_options(arguments), choice_criteria(arguments)
    objectives = None if arguments.objectives is None else _objectives(arguments.objectives)
    network = read_network(arguments)
    make_preference(network, objectives or OBJECTIVES, **criteria)
    baseline = prepare(arguments, network)
    with live_progress(exact_front=options["eps"] == 0) as progress:
        front = sf.pareto_front(network, objectives=objectives, progress=progress, **options)
    deliver(front.with_baseline(baseline), arguments, criteria)
    return INTERRUPTED if front.status == "interrupted" else 0


def _objectives(listed: str) -> tuple[str, ...]:
    names = tuple(checks.choice("--objectives", name.strip().lower(), OBJECTIVES) for name in listed.split(","))
    if len(names) < 2 or len(set(names)) < len(names):
        raise sf.InputError(
            "--objectives needs two or three different ones, such as cost,emissions; for one, use solve"
        )
    return names
