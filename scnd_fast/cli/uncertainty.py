"""The flags that describe uncertain demand: to test designs against it, or to design for it."""

import argparse
from dataclasses import replace
from typing import Any

from scnd_fast.cli.inputs import reading_of
from scnd_fast.cli.main import say
from scnd_fast.errors import InputError
from scnd_fast.io.reading import TABLE_OPTIONS, Reading
from scnd_fast.model import checks
from scnd_fast.model.choosing import Choice
from scnd_fast.model.dimensions.scenarios import require_scenario_size
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Front, Solution
from scnd_fast.model.scenarios import MOST_DRAWN, Scenarios

FRESH = 200
_DRAWING = {"count": 100, "correlation": 0.0, "seed": 0}
FLAGS = ("scenarios", "noise", *_DRAWING, "hold", "reliability")


def add_scenario_arguments(group: Any, *, required: bool) -> None:
    source = group.add_mutually_exclusive_group(required=required)
    source.add_argument("--scenarios", metavar="FILE", help="a table of each customer's demand in each scenario")
    source.add_argument(
        "--noise", type=float, metavar="SHARE", help="each demand's standard deviation, as a share such as 0.1"
    )
    group.add_argument("--count", type=int, metavar="N", help="with --noise: how many scenarios (default: 100)")
    group.add_argument(
        "--correlation", type=float, metavar="R", help="with --noise: between customers, 0 (default) to 1"
    )
    group.add_argument("--seed", type=int, metavar="N", help="with --noise (default: 0)")


def add_uncertainty_arguments(parser: argparse.ArgumentParser, *, appraises: bool = False) -> None:
    """Add what `with_uncertainty` reads, and for a command that `appraises` what `appraised` reads."""
    group = parser.add_argument_group("designing for uncertain demand")
    add_scenario_arguments(group, required=False)
    group.add_argument("--hold", action="store_true", default=None, help="one assignment must fit all scenarios")
    group.add_argument(
        "--reliability",
        type=float,
        metavar="P",
        help="each site holds its normal demand with this probability; from a demand_sd column, or --noise",
    )
    if appraises:
        group.add_argument(
            "--fresh", type=int, metavar="N", help=f"score the design on N newly drawn scenarios (default: {FRESH})"
        )
        group.add_argument("--no-appraisal", action="store_true", help="skip that, and the design for mean demand")


def drawing(arguments: argparse.Namespace) -> dict[str, Any] | None:
    """Return the options of `Scenarios.draw`, or `None` without --noise."""
    given = {name: value for name in _DRAWING if (value := getattr(arguments, name)) is not None}
    if arguments.noise is None and given:
        raise InputError(f"--{next(iter(given))} goes with --noise")
    return None if arguments.noise is None else {"noise": checks.amount("--noise", arguments.noise)} | _DRAWING | given


def scenario_reading(arguments: argparse.Namespace) -> Reading:
    """Of the options for the network's tables, those that name sheets, rows and lanes do not apply."""
    reading = reading_of(arguments)
    unset = {name: getattr(Reading(), name) for name in TABLE_OPTIONS}
    columns = {field: header for field, header in reading.columns.items() if field.startswith("scenarios.")}
    return replace(replace(reading, **unset), columns=columns)


def with_uncertainty(network: Instance, arguments: argparse.Namespace, *, varies_reliability: bool = False) -> Instance:
    """Return the network with the demand that the flags describe, which replaces the input's description."""
    draw = drawing(arguments)
    if getattr(arguments, "fresh", None) is not None:
        from scnd_fast.experiments.robustness import MOST_TESTED

        if checks.count("--fresh", arguments.fresh, least=0) > MOST_TESTED:
            raise InputError(f"--fresh is {arguments.fresh:,}, past the limit of {MOST_TESTED:,}")
        if draw is None or arguments.reliability is not None:
            raise InputError("--fresh goes with scenarios drawn by --noise")
    if arguments.reliability is not None or varies_reliability:
        return _with_reliability(network, arguments)
    scenarios = network.scenarios
    if draw is not None:
        require_scenario_size(network, draw["count"])
        scenarios = Scenarios.draw(network, **draw)
    elif arguments.scenarios is not None:
        from scnd_fast.io.scenarios import load_scenarios

        scenarios = load_scenarios(arguments.scenarios, network, reading=scenario_reading(arguments))
    if arguments.hold:
        if scenarios is None:
            raise InputError("--hold goes with --scenarios FILE or --noise")
        scenarios = replace(scenarios, reassign=False)
    return network if scenarios is network.scenarios else network.replace(scenarios=scenarios, reliability=None)


def _with_reliability(network: Instance, arguments: argparse.Namespace) -> Instance:
    for name in ("scenarios", "hold", *_DRAWING):
        if getattr(arguments, name) is not None:
            raise InputError(f"--{name} is for scenarios; a reliability takes independent normal demands instead")
    spread = network.demand_sd if arguments.noise is None else network.demand * arguments.noise
    return network.replace(demand_sd=spread, reliability=arguments.reliability, scenarios=None)


def appraised(result: Front | Solution, arguments: argparse.Namespace, choice: Choice | None) -> Front | Solution:
    """Compare a result for uncertain demand with the design for the mean, within another --time-limit at most."""
    network = result.network
    is_certain = network.scenarios is None and network.reliability is None
    if is_certain or result.status == "interrupted" or getattr(arguments, "no_appraisal", True):
        return result
    from scnd_fast.experiments.appraisal import LEAST_SECONDS, appraise

    draw, fresh = drawing(arguments), None
    count = min(FRESH if arguments.fresh is None else arguments.fresh, MOST_DRAWN // network.num_customers)
    if draw is not None and network.scenarios is not None and count:
        draw |= {"count": count, "seed": draw["seed"] + 1}
        fresh = Scenarios.draw(network, **draw)
    seconds = max(LEAST_SECONDS, result.seconds)
    seconds = seconds if arguments.time_limit is None else min(seconds, arguments.time_limit)
    say(f"comparing with the design for mean demand, for at most {seconds:.3g} s; Ctrl-C skips that")
    return appraise(result, fresh=fresh, choice=choice, time_limit=seconds, threads=arguments.threads)
