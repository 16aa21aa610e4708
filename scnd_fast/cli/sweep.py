"""`scnd-fast sweep`: every input with every combination of parameters."""

import argparse
import json
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import scnd_fast as sf
from scnd_fast.cli.inputs import add_reading_arguments, add_rule_arguments, given_options, read_input
from scnd_fast.cli.main import INTERRUPTED, say
from scnd_fast.cli.uncertainty import FLAGS, add_uncertainty_arguments, with_uncertainty
from scnd_fast.cli.workers import add_worker_arguments, worker_options
from scnd_fast.errors import InputError
from scnd_fast.experiments.grid import known_parameters
from scnd_fast.experiments.methods import METHODS
from scnd_fast.model.instance import Instance
from scnd_fast.reports import text

_SHORTCUTS = ("method", "objective", "objectives", "eps", "time_limit", "threads")
_RATES = ("cost_rate", "emission_rate", "inbound_cost_rate", "inbound_emission_rate")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"Parameters: {', '.join(known_parameters())}. Methods: {', '.join(METHODS)}."
    parser.add_argument("inputs", nargs="*", metavar="INPUT", help="networks to sweep; with none, they are generated")
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="NAME=VALUES",
        help="a parameter and its values, such as max_open=5,6,7 or seed=1..20; repeatable",
    )
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder of results; running again resumes")
    parser.add_argument("--repeats", type=int, default=1, metavar="N", help="time each run N times")
    parser.add_argument("--retry-failed", action="store_true", help="run again what is recorded as failed")
    parser.add_argument("--json", action="store_true", help="print the summary as JSON, and nothing else")
    fixed = parser.add_argument_group("one value for every run")
    for name in _SHORTCUTS:
        fixed.add_argument(_flag(name), metavar="VALUE", help=f"short for --vary {name}=VALUE")
    add_worker_arguments(parser)
    add_reading_arguments(parser)
    add_rule_arguments(parser)
    add_uncertainty_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    vary: dict[str, Any] = {}
    for name, values in _axes(arguments):
        if name in vary:
            raise InputError(f"{name} is given twice; list all its values in one --vary, with commas between")
        vary[name] = values
    uncertain = partial(with_uncertainty, arguments=arguments, varies_reliability="reliability" in vary)
    inputs = {os.path.normpath(source): uncertain(_read(source, arguments, vary)) for source in arguments.inputs}
    settings = {name: getattr(arguments, name) for name in ("out", "repeats", "retry_failed")}
    try:
        with worker_options(arguments, "runs") as options:
            result = sf.sweep(inputs or None, vary=vary, **settings, **options)
    except KeyboardInterrupt:
        say("interrupted; finished runs are saved, and the same command resumes")
        return INTERRUPTED
    if arguments.json:
        print(json.dumps({"format": "scnd-sweep", "version": 1, "summary": result.summary}, allow_nan=False))
    else:
        print(result)
    counts = Counter(row["status"] for row in result.rows)
    notes = [
        f"{text.counted(len(result.rows), 'run')}, {result.resumed:,} of them from before: "
        + ", ".join(f"{count:,} {status}" for status, count in counts.most_common()),
        *[f"the first failure: {row.get('message')}" for row in result.rows if row["status"] == "failed"][:1],
        f"wrote results.jsonl, summary.csv and summary.png in {arguments.out}",
    ]
    for note in notes:
        say(note)
    return 0


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _axes(arguments: argparse.Namespace) -> Iterator[tuple[str, Iterable[Any]]]:
    listed = list(arguments.vary)
    for name in _SHORTCUTS:
        if (value := getattr(arguments, name)) is not None:  # `front --objectives` has commas between one front's names
            listed.append(f"{name}={value.replace(',', ':') if name == 'objectives' else value}")
    if not arguments.inputs:  # a generated network takes its rules as parameters
        given, known = given_options(arguments), known_parameters()
        stray = [name for name in given if name not in (*known, "limit")]
        if stray := stray + [name for name in FLAGS if getattr(arguments, name) is not None]:
            raise InputError(f"{_flag(stray[0])} needs an INPUT; it does not apply to generated networks")
        listed += [f"{name}={getattr(arguments, name)}" for name in given if name != "limit"]
        listed += [cap.replace("=", "_limit=", 1) for cap in arguments.limit or []]
    for item in listed:
        name, equals, values = item.partition("=")
        if not equals:
            raise InputError(f"expected NAME=VALUES, such as max_open=5,6,7, not {item!r}")
        yield name.strip().replace("-", "_"), _values(values)


def _values(listed: str) -> Iterator[Any]:
    for word in map(str.strip, listed.split(",")):
        if span := re.fullmatch(r"(\d{1,18})\.\.(\d{1,18})", word):
            if int(span[1]) > int(span[2]):
                raise InputError(f"the range {word} is empty; put the smaller number first")
            yield from range(int(span[1]), int(span[2]) + 1)
        elif re.fullmatch(r"\d{1,30}", word):
            yield int(word)
        else:
            try:
                yield None if word.lower() == "none" else float(word)
            except ValueError:
                yield word


def _read(source: str, arguments: argparse.Namespace, vary: dict[str, Any]) -> Instance:
    try:
        return read_input(source, arguments)
    except InputError:
        # The input need not hold a rate that every run sets.
        placeholders = {name: 0.0 for name in _RATES if name in vary}
        if not placeholders:
            raise
        return read_input(source, argparse.Namespace(**vars(arguments) | placeholders))
