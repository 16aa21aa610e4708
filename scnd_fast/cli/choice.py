"""The flags that pick the recommended design of a front."""

import argparse
from typing import Any

from scnd_fast.model.instance import OBJECTIVES


def add_choice_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("choosing a design (default: the best compromise)")
    goal = group.add_mutually_exclusive_group()
    goal.add_argument("--minimise", "--minimize", choices=OBJECTIVES, metavar="NAME", help=", ".join(OBJECTIVES))
    goal.add_argument("--weights", type=three_numbers, metavar="C,E,D", help="the least weighted sum, as in solve")
    goal.add_argument("--carbon-price", type=float, metavar="P", help="the least cost + P x emissions")
    group.add_argument(
        "--cap",
        type=_cap,
        action="append",
        default=[],
        metavar="NAME=MAX",
        help="choose among designs within a cap; alone, emissions=900 picks the cheapest of those (repeatable)",
    )
    listing = parser.add_argument_group("listing")
    length = listing.add_mutually_exclusive_group()
    length.add_argument("--show", type=int, metavar="N", help="list N well-spread designs (default: 12)")
    length.add_argument("--all", action="store_true", help="list every design, with all its sites")
    listing.add_argument("--details", action="store_true", help="add the recommended design's site loads and service")
    listing.add_argument("--abatement", action="store_true", help="add the cost per unit of emissions avoided")


def choice_criteria(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the given flags as arguments of `Front.choose`."""
    criteria = {name: getattr(arguments, name) for name in ("minimise", "weights", "carbon_price")}
    criteria["caps"] = dict(sorted(arguments.cap, key=lambda cap: -cap[1])) or None  # the tightest of a name is last
    return {name: value for name, value in criteria.items() if value is not None}


def three_numbers(text: str) -> tuple[float, float, float]:
    try:
        cost, emissions, dissatisfaction = map(float, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not three numbers for cost, emissions and dissatisfaction, such as 0.6,0.2,0.2"
        ) from None
    return cost, emissions, dissatisfaction


def _cap(text: str) -> tuple[str, float]:
    name, _, limit = text.partition("=")
    try:
        return name.strip().lower(), float(limit)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not an objective and a cap, such as emissions=900") from None
