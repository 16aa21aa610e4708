"""`scnd-fast stress`: the designs of a front under uncertain demand."""

import argparse
import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import scnd_fast as sf
from scnd_fast.cli.choice import objective_name
from scnd_fast.cli.inputs import add_input_arguments, read_assignment, read_network
from scnd_fast.cli.main import say
from scnd_fast.cli.search import add_search_arguments, live_progress, search_options
from scnd_fast.cli.uncertainty import add_scenario_arguments, drawing, scenario_reading
from scnd_fast.cli.workers import add_worker_arguments, worker_options
from scnd_fast.errors import InputError
from scnd_fast.experiments.robustness import StressTest, require_few_tests
from scnd_fast.io.files import together, writable_folder, write_text
from scnd_fast.io.sheets import write_csv
from scnd_fast.model import checks
from scnd_fast.model.design import Design
from scnd_fast.model.instance import OBJECTIVES, Instance
from scnd_fast.model.results import Solution
from scnd_fast.reports import text
from scnd_fast.reports.quantities import quantity

SHOWN_DESIGNS = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add_scenario_arguments(parser.add_argument_group("demand"), required=True)
    designs = parser.add_argument_group("designs to test (default: the front of INPUT)").add_mutually_exclusive_group()
    designs.add_argument("--result", metavar="FILE", help="a saved front or solution; it may stand in for INPUT")
    designs.add_argument("--assignment", metavar="FILE", help="one design, as a table of customers and their sites")
    add_search_arguments(parser, limits_only=True)
    again = parser.add_argument_group("re-optimising each scenario")
    again.add_argument(
        "--objective", type=objective_name, metavar="NAME", default="cost", help="what to minimise (default: cost)"
    )
    again.add_argument("--scenario-eps", type=float, default=0.0, metavar="E", help="accept a factor of 1 + E")
    again.add_argument("--scenario-time-limit", type=float, metavar="S", help="seconds per design and scenario")
    add_worker_arguments(parser)
    output = parser.add_argument_group("output")
    output.add_argument("--quantile", type=float, default=0.95, metavar="Q", help="the high quantile (default: 0.95)")
    output.add_argument("--json", action="store_true", help="print the summary as JSON, and nothing else")
    output.add_argument("--out", metavar="DIR", help="write stress.json, stress.csv and outcomes.csv here")


def run(arguments: argparse.Namespace) -> int:
    search, settings = search_options(arguments), _settings(arguments)
    network, designs = _given_designs(arguments)
    network.objective(arguments.objective, "--objective")
    scenarios = _scenarios(arguments, network)
    folder = None if arguments.out is None else writable_folder(arguments.out)
    with worker_options(arguments, "assignments") as options:
        designs = designs or _front(network, search)
        result = sf.stress_test(designs, scenarios, **settings, **options)
    if folder:
        _write(result, folder)
    print(_document(result) if arguments.json else _report(result, arguments.objective))
    for error in result.errors:
        say(f"a re-optimisation failed, and is counted as undecided or unproven: {error}")
    return 0


def _settings(arguments: argparse.Namespace) -> dict[str, Any]:
    """Check what can be checked before the search for the front."""
    limit = arguments.scenario_time_limit
    if checks.amount("--quantile", arguments.quantile) > 1:
        raise InputError(f"--quantile is {arguments.quantile:g}; it must be between 0 and 1, such as 0.95")
    return {
        "quantile": arguments.quantile,
        "objective": arguments.objective,
        "eps": checks.amount("--scenario-eps", arguments.scenario_eps),
        "time_limit": None if limit is None else checks.amount("--scenario-time-limit", limit),
    }


def _given_designs(arguments: argparse.Namespace) -> tuple[Instance, Sequence[Design]]:
    if arguments.result is None:
        network = read_network(arguments)
        return network, [read_assignment(arguments.assignment, network, arguments)] if arguments.assignment else []
    named = arguments.input is not None or arguments.customers is not None
    saved = sf.load_result(arguments.result, network=read_network(arguments) if named else None)
    designs = [saved.design] if isinstance(saved, Solution) else saved.designs
    return designs[0].network, designs


def _scenarios(arguments: argparse.Namespace, network: Instance) -> Any:
    if (draw := drawing(arguments)) is not None:
        require_few_tests(draw["count"])
        return sf.Scenarios.draw(network, **draw)
    from scnd_fast.io.scenarios import read_scenarios

    return dict(zip(*read_scenarios(arguments.scenarios, network, reading=scenario_reading(arguments)), strict=True))


def _front(network: Instance, search: dict[str, Any]) -> Sequence[Design]:
    with live_progress(exact_front=search["eps"] == 0) as progress:
        front = sf.pareto_front(network, progress=progress, **search)
    if front.status == "interrupted":
        raise KeyboardInterrupt
    if front.status != "proven":
        say("the time limit ended the search for the front; testing the designs found so far")
    return front.designs


def _report(result: StressTest, objective: str) -> str:
    total, level = len(result.scenarios), f"{result.held.level * 100:g}%"
    rows = result.summary[: 2 * SHOWN_DESIGNS]
    labels = [[row["design"], row["assignment"].replace("reopt", "re-opt")] for row in rows]
    served = [
        [held["design"], text.shortened(", ".join(held["open_sites"]), 32)]
        + [f"{count:,} ({text.percent(count / total)})" for count in (held["served"], again["served"])]
        + [again["undecided"]]
        for held, again in zip(rows[::2], rows[1::2], strict=True)
    ]
    columns = [f"{name}_{statistic}" for name in OBJECTIVES for statistic in ("mean", "quantile")]
    largest = {column: max(row[column] or 0 for row in rows) for column in columns}
    values = [[text.number(row[column], like=largest[column]) for column in columns] for row in rows]
    network = result.designs[0].network
    kinds = [quantity(network, name) for name in OBJECTIVES]
    titles = ["", "", *(title for kind in kinds for title in (kind.heading, level))]
    units = ["", "", *(unit for kind in kinds for unit in (kind.unit, ""))]
    parts = [
        f"Scenarios served, of {total:,}, with the assignment held and re-optimised for {objective}:",
        text.table(["design", "open sites", "held", "re-optimised", "undecided"], served, align="><>>>"),
        f"Mean and {level} quantile over the scenarios served:",
        text.table(titles, [label + line for label, line in zip(labels, values, strict=True)], units=units),
    ]
    if network.shortage_cost is not None:
        parts.append("Served includes leaving demand unserved at its shortage_cost.")
    if unproven := sum(row["unproven"] for row in result.summary):
        parts.append(f"{text.counted(unproven, 'assignment')} served the demand but could not be proven best.")
    if len(result.designs) > SHOWN_DESIGNS:
        parts.append(
            f"These are the first {SHOWN_DESIGNS} of {len(result.designs):,} designs; --out and --json have all."
        )
    return "\n\n".join(parts)


def _document(result: StressTest) -> str:
    fields = {"format": "scnd-stress", "version": 1, "scenarios": len(result.scenarios), "quantile": result.held.level}
    return json.dumps(fields | {"errors": result.errors, "summary": result.summary}, allow_nan=False)


def _write(result: StressTest, folder: Path) -> None:
    rows = [row | {"open_sites": ", ".join(row["open_sites"])} for row in result.summary]
    outcomes = (
        [design, mode, scenario, str(status), *(None if math.isnan(value) else value for value in values.tolist())]
        for design in range(len(result.designs))
        for mode, found in (("held", result.held), ("reoptimised", result.reoptimised))
        for scenario, status, values in zip(
            result.scenarios, found.status[design], found.objectives[design], strict=True
        )
    )
    with together():
        write_text(folder / "stress.json", _document(result) + "\n")
        write_csv(folder / "stress.csv", list(rows[0]), [list(row.values()) for row in rows])
        write_csv(folder / "outcomes.csv", ["design", "assignment", "scenario", "status", *OBJECTIVES], outcomes)
    say(f"wrote stress.json, stress.csv and outcomes.csv in {folder}")
