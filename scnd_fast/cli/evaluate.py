"""`scnd-fast evaluate`: score a given assignment, and list the rules that it breaks."""

import argparse
import json
import math
from typing import Any

from scnd_fast.cli.inputs import add_input_arguments, read_assignment, read_network
from scnd_fast.errors import InputError
from scnd_fast.io.files import writable_folder, write_text
from scnd_fast.io.sheets import write_csv
from scnd_fast.model.design import Design
from scnd_fast.model.instance import OBJECTIVES
from scnd_fast.reports import text

_SITE_COLUMNS = ("site", "customers", "load", "capacity")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    parser.add_argument("assignment", nargs="?", metavar="ASSIGNMENT", help="a table with columns customer and site")
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print the result as JSON, and nothing else")
    group.add_argument("--out", metavar="DIR", help="write evaluation.json and loads.csv here")


def run(arguments: argparse.Namespace) -> int:
    """A design that breaks rules is a result too, so the exit code is 0."""
    if arguments.assignment is None and arguments.customers and arguments.sites:
        arguments.input, arguments.assignment = None, arguments.input  # the tables are the input
    if arguments.assignment is None:
        raise InputError("give an INPUT and then an ASSIGNMENT, a table with the columns customer and site")
    design = read_assignment(arguments.assignment, read_network(arguments), arguments)
    document = json.dumps(_document(design), allow_nan=False)
    if arguments.out is not None:
        folder = writable_folder(arguments.out)
        write_text(folder / "evaluation.json", f"{document}\n")
        write_csv(folder / "loads.csv", _SITE_COLUMNS, _sites(design))
    print(document if arguments.json else _report(design))
    return 0


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _sites(design: Design) -> list[tuple[str, int, float, float | None]]:
    network, loads = design.network, design.loads.tolist()
    return [
        (network.site_ids[site], int((design.assignment == site).sum()), loads[site], _finite(network.capacity[site]))
        for site in design.open_sites
    ]


def _document(design: Design) -> dict[str, Any]:
    sites = design.network.site_ids
    return {
        "format": "scnd-evaluation",
        "version": 1,
        "feasible": design.feasible,
        "violations": list(design.violations),
        "design": {
            **{name: _finite(getattr(design, name)) for name in OBJECTIVES},
            "open_sites": [sites[site] for site in design.open_sites],
            "assignment": dict(zip(design.network.customer_ids, (sites[s] for s in design.assignment), strict=True)),
        },
        "sites": [dict(zip(_SITE_COLUMNS, row, strict=True)) for row in _sites(design)],
    }


def _report(design: Design) -> str:
    used = [(*row, text.percent(row[2] / row[3]) if row[3] else "-") for row in _sites(design)]
    blocks = [
        text.table(OBJECTIVES, [[_finite(getattr(design, name)) for name in OBJECTIVES]]),
        text.table((*_SITE_COLUMNS, "used"), used),
    ]
    if math.isinf(design.cost):
        blocks.append("There is no score, because the design uses a lane whose distance is not known.")
    if design.feasible:
        blocks.append("The design meets every rule.")
    else:
        broken = [text.paragraph(f"- {violation}", indent="  ") for violation in design.violations]
        blocks.append("\n".join([f"The design is not feasible: {text.counted(len(broken), 'violation')}.", *broken]))
    return "\n\n".join(blocks)
