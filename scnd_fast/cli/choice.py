"""The flags that pick the recommended design of a front."""

import argparse
from typing import Any

from scnd_fast.cli.inputs import cap_value
from scnd_fast.errors import InputError
from scnd_fast.model.goal import Weights
from scnd_fast.model.objectives import BUILT_IN

OBJECTIVE_NAMES = f"{', '.join(BUILT_IN)}, or one of your own"
WEIGHTS = "C,E,D|NAME=W,..."


def add_goal_arguments(parser: argparse.ArgumentParser, title: str = "goal") -> Any:
    """Add what `objective_of` reads, and --scale. Return their group."""
    group = parser.add_argument_group(title)
    goal = group.add_mutually_exclusive_group()
    goal.add_argument("--objective", type=objective_name, metavar="NAME", help=f"{OBJECTIVE_NAMES} (default: cost)")
    goal.add_argument("--weights", type=weights, metavar=WEIGHTS, help="minimise the sum of weight x objective / scale")
    group.add_argument(
        "--scale",
        type=weights,
        metavar=WEIGHTS,
        help="default: each objective with all sites open and every customer at its best site",
    )
    return group


def objective_of(arguments: argparse.Namespace) -> str | Weights:
    return arguments.weights or arguments.objective or "cost"


def add_choice_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("choosing a design (default: the best compromise)")
    goal = group.add_mutually_exclusive_group()
    goal.add_argument(
        "--minimise", "--minimize", type=objective_name, metavar="NAME", help="the least in one objective"
    )
    goal.add_argument("--weights", type=weights, metavar=WEIGHTS, help="the least weighted sum, as in solve")
    goal.add_argument("--carbon-price", type=float, metavar="P", help="the least cost + P x emissions")
    group.add_argument(
        "--cap",
        type=_cap,
        action="append",
        default=[],
        metavar="NAME=MAX",
        help="choose among designs within a cap; alone, emissions=900 picks the cheapest of those (repeatable)",
    )


def add_listing_arguments(parser: argparse.ArgumentParser) -> None:
    listing = parser.add_argument_group("listing")
    length = listing.add_mutually_exclusive_group()
    length.add_argument("--show", type=int, metavar="N", help="list N well-spread designs (default: 12)")
    length.add_argument("--all", action="store_true", help="list every design, with all its sites")
    listing.add_argument("--by-sites", action="store_true", help="list each set of open sites once, with its ranges")
    listing.add_argument("--details", action="store_true", help="add the recommended design's site loads and service")
    listing.add_argument("--abatement", action="store_true", help="add the cost per unit of emissions avoided")


def choice_criteria(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the given flags as arguments of `Front.choose`."""
    criteria = {name: getattr(arguments, name) for name in ("minimise", "weights", "carbon_price")}
    criteria["caps"] = dict(sorted(arguments.cap, key=lambda pair: -pair[1])) or None  # the tightest of a name is last
    return {name: value for name, value in criteria.items() if value is not None}


def objective_name(text: str) -> str:
    """The built-in names may come in any letter case. The user's own are as they were written."""
    name = text.strip()
    return name.lower() if name.lower() in BUILT_IN else name


def weights(text: str) -> Weights:
    try:
        if "=" not in text:
            cost, emissions, dissatisfaction = map(float, text.split(","))
            return cost, emissions, dissatisfaction
        pairs = [item.split("=") for item in text.split(",")]
        by_name = {objective_name(name): float(number) for name, number in pairs}
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not three numbers for cost, emissions and dissatisfaction, such as 0.6,0.2,0.2, "
            "or numbers by name, such as cost=0.8,sites_open=0.2"
        ) from None
    if len(by_name) < len(pairs):
        raise argparse.ArgumentTypeError(f"{text!r} names an objective twice")
    return by_name


def _cap(text: str) -> tuple[str, float]:
    name, equals, limit = text.partition("=")
    try:
        return objective_name(name), cap_value(objective_name(name), limit.strip(), repr(text))
    except InputError as error:
        cause = str(error) if equals else f"{text!r} is not an objective and a cap, such as emissions=900"
        raise argparse.ArgumentTypeError(cause) from None
