"""Failing seeds and the tally, as text."""

import itertools

from tests.campaign.trial import Settings

MISHAPS = ("error", "crash", "status")
"""The kinds of fault that show nothing of the judging: the product failed, or gave up."""


def replay(seed, settings):
    return " ".join([f"python -m tests.campaign {seed}", *flags(settings)])


def flags(settings):
    words = [f"--with={','.join(settings.forced)}"] if settings.forced else []
    words += [f"--engine={settings.engine}"] if settings.engine != Settings().engine else []
    return words + ["--mixed"] * settings.mixed + ["--board"] * settings.board


def failure(outcome, settings):
    lines = [f"seed {outcome.seed} fails; replay: {replay(outcome.seed, settings)}"]
    return "\n".join(lines + [f"  {kind}: {text}" for kind, text in outcome.faults])


def tally(counts):
    """A line for each group of counts; a key such as "strategy: scan" is in the group "strategy"."""
    rows = sorted((*key.rpartition(": ")[::2], count) for key, count in counts.items())
    return "\n".join(
        f"{group or 'total'}: " + ", ".join(f"{name} {count:,.0f}" for _, name, count in members)
        for group, members in itertools.groupby(rows, key=lambda row: row[0])
    )
