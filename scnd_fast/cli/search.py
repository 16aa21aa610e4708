"""What `front` and `solve` share before and during the search: its options, and the live progress line."""

import argparse
import math
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO, get_args

import scnd_fast as sf
from scnd_fast.model import checks
from scnd_fast.model.choosing import rounded_up
from scnd_fast.model.results import Progress, TieRule
from scnd_fast.reports.text import counted

LARGE_FRONT, LONG_SEARCH = 1000, 3.0
"""From this many designs or seconds on, the search for an exact front says how to get an answer sooner."""


def add_search_arguments(parser: argparse.ArgumentParser, *, limits_only: bool = False) -> None:
    group = parser.add_argument_group("search")
    group.add_argument(
        "--eps", type=float, default=0.0, metavar="E", help="prove a factor of 1 + E, such as 0.01 (default: exact)"
    )
    group.add_argument("--time-limit", type=float, metavar="S", help="stop after S seconds with what is proven so far")
    group.add_argument("--threads", type=int, metavar="N", help="default: every core")
    if limits_only:
        return
    group.add_argument(
        "--ties",
        choices=get_args(TieRule),
        default="quick",
        help="how long to seek, among designs that tie, the best in the other objectives (default: quick)",
    )
    group.add_argument("--start", metavar="RESULT", help="begin from the designs of a saved result, also of a variant")


def search_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the solver's options, checked under the names of their flags."""
    limit, threads = arguments.time_limit, arguments.threads
    options: dict[str, Any] = {
        "eps": checks.amount("--eps", arguments.eps),
        "time_limit": None if limit is None else checks.amount("--time-limit", limit),
        "threads": None if threads is None else checks.count("--threads", threads),
    }
    if "ties" in arguments:
        options |= {
            "ties": arguments.ties,
            "start": None if arguments.start is None else sf.load_result(arguments.start),
        }
    return options


@contextmanager
def live_progress(*, exact_front: bool, stream: TextIO | None = None) -> Iterator[Callable[[Progress], None] | None]:
    """Yield a callback that redraws one line, which is wiped at the end; `None` when not on a terminal."""
    terminal = stream or sys.stderr
    if not terminal.isatty():
        yield None
        return
    drawn, may_suggest = 0, exact_front

    def draw(line: str) -> None:
        nonlocal drawn
        line = line[: shutil.get_terminal_size().columns - 1]
        if line or drawn:
            terminal.write(f"\r{line:<{drawn}}\r")
            terminal.flush()
        drawn = len(line)

    def show(progress: Progress) -> None:
        nonlocal may_suggest
        proven = f"proven within {rounded_up(progress.eps)}" if math.isfinite(progress.eps) else "nothing proven yet"
        so_far = f"{counted(progress.designs, 'design')}, {proven}"
        if may_suggest and progress.eps > 0 and (progress.designs >= LARGE_FRONT or progress.seconds >= LONG_SEARCH):
            may_suggest = False
            draw("")
            terminal.write(
                f"scnd-fast: so far {so_far}.\n"
                "  The exact front may be huge, and take very long.\n"
                "  Ctrl-C stops and keeps what is proven.\n"
                "  With --eps 0.01 or --time-limit 60, the search ends by itself.\n"
            )
        draw(f"{progress.seconds:.1f} s: {so_far} (Ctrl-C keeps them)")

    try:
        yield show
    finally:
        draw("")
