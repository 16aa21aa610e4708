"""One line per point of the grid, with the time of its repeats as a median and an interval."""

import math
import statistics
from collections.abc import Sequence

from scnd_fast.experiments import runs
from scnd_fast.experiments.runs import Row

CONFIDENCE = 0.95
_WORST_FIRST = ("failed", "no_design", "time_limit", "heuristic", "infeasible", "proven")


def summarise(rows: Sequence[Row]) -> list[Row]:
    """Group the repeats of each run. The status and figures are those of the repeat that ended worst."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(runs.identity(row["input"], row["parameters"], 0), []).append(row)
    further = further_objectives(rows)
    return [_line(group, further) for group in groups.values()]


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
