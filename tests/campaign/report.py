"""Failing seeds and the tally, as text."""

import itertools

from tests.campaign.trial import Settings


def replay(seed, settings):
    forced = f" --with {','.join(settings.forced)}" if settings.forced else ""
    engine = f" --engine {settings.engine}" if settings.engine != Settings().engine else ""
    return f"python -m tests.campaign {seed}{forced}{engine}"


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
