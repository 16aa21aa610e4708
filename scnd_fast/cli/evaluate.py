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
from scnd_fast.reports.design_summary import scenario_blocks
from scnd_fast.reports.quantities import quantity, unit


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
    units, size = [quantity(design.network, name).unit for name in names], unit(design.network, "demand_unit")
    sites = [_site(design, site) for site in design.open_sites]
    blocks = [
        text.table(names, [[design.value(name) for name in names]], units=units)
        if math.isfinite(design.cost)
        else "There is no score: the design uses a lane whose distance is not known.",
        text.table(("site", "customers", "load", "capacity", "used"), sites, units=("", "", size, size, "")),
    ]
    if design.inbound:
        plants, ids = design.network.plants.ids, design.network.site_ids
        lanes = [(plants[plant], ids[site], amount) for plant, site, amount in design.inbound]
        blocks.append(text.table(("plant", "site", "quantity"), lanes, units=("", "", size)))
    if design.scenarios:
        blocks.append(terminal.render(scenario_blocks(design, names)))
    broken = [text.paragraph(f"- {violation}", indent="  ") for violation in design.violations]
    verdict = f"Not feasible: {text.counted(len(broken), 'violation')}." if broken else "The design meets every rule."
    return "\n\n".join([*blocks, "\n".join([verdict, *broken])])


def _site(design: Design, site: int) -> tuple[object, ...]:
    load, capacity = float(design.loads[site]), float(design.network.capacity[site])
    room = (capacity, text.percent(load / capacity if capacity else None)) if capacity < math.inf else (None, None)
    return design.network.site_ids[site], int((design.legs.sites == site).sum()), load, *room
