"""`scnd-fast evaluate`: score a given assignment, and list the rules that it breaks."""

import argparse
import json
import math

from scnd_fast.cli.choice import objective_name
from scnd_fast.cli.inputs import add_input_arguments, add_last_path, read_assignment, read_network
from scnd_fast.cli.uncertainty import add_uncertainty_arguments, with_uncertainty
from scnd_fast.errors import InputError
from scnd_fast.io.design_json import design_to_dict
from scnd_fast.io.files import writable_folder, write_text
from scnd_fast.model.design import Design
from scnd_fast.model.measures import reported_objectives
from scnd_fast.reports import terminal, text
from scnd_fast.reports.blocks import Block
from scnd_fast.reports.design_summary import scenario_blocks, score_blocks


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add_last_path(parser, "assignment", "a table with the columns customer and site, and quantity for split flows")
    add_uncertainty_arguments(parser)
    group = parser.add_argument_group("output")
    group.add_argument("--objectives", metavar="A,B,...", help="also score these objectives")
    group.add_argument("--json", action="store_true", help="print the result as JSON, and nothing else")
    group.add_argument("--out", metavar="DIR", help="write evaluation.json here")


def run(arguments: argparse.Namespace) -> int:
    """A design that breaks rules is a result too, so the exit code is 0."""
    if arguments.assignment is None and arguments.customers and arguments.sites:
        arguments.input, arguments.assignment = None, arguments.input  # the tables are the input
    if arguments.assignment is None:
        raise InputError("give an INPUT and then an ASSIGNMENT, a table with the columns customer and site")
    network = with_uncertainty(read_network(arguments), arguments)
    listed = () if arguments.objectives is None else map(objective_name, arguments.objectives.split(","))
    names = reported_objectives(
        network, [network.objective(name, "an objective in --objectives").name for name in listed]
    )
    design = read_assignment(arguments.assignment, network, arguments)
    verdict = {"feasible": design.feasible, "violations": design.violations, "design": design_to_dict(design, names)}
    document = json.dumps({"format": "scnd-evaluation", "version": 1, **verdict}, allow_nan=False)
    if arguments.out is not None:
        write_text(writable_folder(arguments.out) / "evaluation.json", f"{document}\n")
    print(document if arguments.json else _report(design, names))
    return 0


def _report(design: Design, names: tuple[str, ...]) -> str:
    blocks: list[Block] = ["There is no score: the design uses a lane whose distance is not known."]
    if math.isfinite(design.cost):
        blocks = [*score_blocks(design, asked=names), *scenario_blocks(design, names)]
    broken = [text.paragraph(f"- {violation}", indent="  ") for violation in design.violations]
    verdict = f"Not feasible: {text.counted(len(broken), 'violation')}." if broken else "The design meets every rule."
    return "\n\n".join([terminal.render(blocks), "\n".join([verdict, *broken])])
