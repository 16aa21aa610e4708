"""`scnd-fast reproduce`: the paper's tables, computed, beside its printed values."""

import argparse

import scnd_fast as sf
from scnd_fast.cli.compare import add_shared_arguments, deliver, run_methods


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_shared_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    comparison = run_methods(sf.example("paper"), arguments)
    if comparison.interrupted:
        raise KeyboardInterrupt
    for row in comparison.rows.values():
        if row.failure:
            raise sf.NoDesignError(f"{row.label}: {row.failure}")
    from scnd_fast.paper.reproduction import reproduce, reproduction_text, reproduction_to_dict

    reproduction = reproduce(comparison)
    deliver(comparison, arguments, "reproduction", reproduction_to_dict(reproduction), reproduction_text(reproduction))
    return 0
