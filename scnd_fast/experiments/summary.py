"""One line per point of the grid, with the time of its repeats as a median and an interval."""

import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from typing import cast

from scnd_fast.experiments import runs
from scnd_fast.experiments.runs import Row
from scnd_fast.reports.blocks import Block, Table
from scnd_fast.reports.quantities import Quantity
from scnd_fast.reports.text import number

CONFIDENCE = 0.95
SHOWN_LINES = 30
_WORST_FIRST = ("failed", "no_design", "time_limit", "heuristic", "infeasible", "proven")


def summarise(rows: Sequence[Row]) -> list[Row]:
    """Group the repeats of each run. The status and figures are those of the repeat that ended worst."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(runs.identity(row["input"], row["parameters"], 0), []).append(row)
    further = further_objectives(rows)
    return [_line(group, further) for group in groups.values()]


def summary_blocks(summary: Sequence[Row], objectives: Mapping[str, Quantity]) -> Iterator[Block]:
    """The first lines as a table, with the parameters that vary."""
    parameters = list(summary[0])[: list(summary[0]).index("status")]
    varying = [name for name in parameters if len({line[name] for line in summary}) > 1]
    columns = [*varying, "status", "designs", *objectives, "seconds"]
    largest = {name: max(line[name] or 0 for line in summary) for name in objectives}

    def cell(name: str, value: object) -> str:
        if name in objectives:
            return objectives[name].number(cast(float, value), like=largest[name])
        if value is None:
            return "none" if name in varying else "-"
        return f"{value:.4f}" if name == "seconds" else number(value) if isinstance(value, float) else str(value)

    yield Table(
        [objectives[name].heading if name in objectives else name for name in columns],
        [[cell(name, line[name]) for name in columns] for line in summary[:SHOWN_LINES]],
        "".join("<" if isinstance(summary[0][name], str) else ">" for name in columns),
        [objectives[name].unit if name in objectives else "" for name in columns],
    )
    more = f"... and {len(summary) - SHOWN_LINES:,} more in the summary. " * (len(summary) > SHOWN_LINES)
    yield f"{more}Each objective is the least among the run's designs."


def further_objectives(rows: Sequence[Row]) -> list[str]:
    """Return the objectives that some run has beside the standard ones."""
    return list(dict.fromkeys(name for row in rows for name in row.get("values", ())))


def median_interval(values: Sequence[float]) -> tuple[float, float]:
    """Return the narrowest pair of order statistics that holds the true median with 95 % confidence.

    The number of values below the median is binomial, whatever their distribution. Up to eight values this is
    their whole range, and below six even that has less confidence.
    """
    ordered, count = sorted(values), len(values)
    dropped, tail = 0, 1 + count
    while 2 * tail / 2**count <= 1 - CONFIDENCE:
        dropped += 1
        tail += math.comb(count, dropped + 1)
    return ordered[dropped], ordered[-1 - dropped]


def _line(repeats: list[Row], further: Sequence[str]) -> Row:
    worst = min(repeats, key=lambda row: _WORST_FIRST.index(row["status"]) if row["status"] in _WORST_FIRST else 0)
    times = [row["seconds"] for row in repeats if row["seconds"] is not None and row["status"] != "failed"]
    spread = (statistics.median(times), *median_interval(times)) if times else (None, None, None)
    return {
        "input": worst["input"],
        **worst["parameters"],
        "status": worst["status"],
        **{name: worst[name] for name in runs.FIGURES},
        **{name: worst.get(name) for name in further},
        "repeats": len(repeats),
        **dict(zip(("seconds", "seconds_low", "seconds_high"), spread, strict=True)),
        "message": worst.get("message"),
    }
