"""`scnd-fast generate`: a seeded random network."""

import argparse

from scnd_fast.cli.convert import add_target_arguments, deliver
from scnd_fast.model.generate import DEFAULT_TIGHTNESS, LAYOUTS, generate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("network")
    group.add_argument("--customers", type=int, required=True, metavar="N")
    group.add_argument("--sites", type=int, required=True, metavar="N")
    group.add_argument("--max-open", type=int, metavar="N", help="the most sites that may open (default: all)")
    group.add_argument("--seed", type=int, default=0, metavar="N", help="the same seed gives the same network")
    group.add_argument("--layout", choices=LAYOUTS, default=LAYOUTS[0], help="of the customers (default: %(default)s)")
    group.add_argument(
        "--tightness",
        type=float,
        default=DEFAULT_TIGHTNESS,
        metavar="SHARE",
        help="demand as a share of what the --max-open largest sites hold, at most 1 (default: %(default)s)",
    )
    group.add_argument("--cost-rate", type=float, metavar="RATE", help="in place of the paper's 0.05")
    group.add_argument("--emission-rate", type=float, metavar="RATE", help="in place of the paper's 0.02")
    add_target_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    options = ("customers", "sites", "max_open", "seed", "layout", "tightness")
    network = generate(**{name: getattr(arguments, name) for name in options})
    rates = {name: rate for name in ("cost_rate", "emission_rate") if (rate := getattr(arguments, name)) is not None}
    return deliver(network.replace(**rates) if rates else network, arguments)
