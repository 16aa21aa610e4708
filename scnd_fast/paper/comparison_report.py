"""A comparison as text, as JSON and as figures."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scnd_fast.io.result_json import design_to_dict, result_to_dict
from scnd_fast.model.design import Design
from scnd_fast.model.instance import OBJECTIVES
from scnd_fast.model.results import Solution
from scnd_fast.paper.comparison import FRONT, TARGETS, Comparison, Row
from scnd_fast.paper.ilp import STAR, WEIGHTS
from scnd_fast.reports.text import counted, number, paragraph, percent, shortened, table
from scnd_kernels.tolerance import EQUAL

_SHOWN = 10  # designs of one method
_FORMS = {"printed": "load <= capacity, as printed", "strong": "load <= capacity x open"}


def comparison_text(comparison: Comparison) -> str:
    network, settings = comparison.network, comparison.settings
    size = f"{counted(network.num_customers, 'customer')}, {counted(network.num_sites, 'site')}"
    parts = [
        paragraph(f"{network.name or 'Network'}: {size}; engine {settings.engine}, eps {settings.eps:g}."),
        _designs_table(comparison),
        _ratio_table(comparison),
        relaxation_table(comparison),
        timing_table(comparison),
        "\n".join(paragraph(note, indent="  ") for note in _notes(comparison)),
    ]
    return "\n\n".join(filter(None, parts))


def relaxation_table(comparison: Comparison) -> str:
    lines = [(_FORMS[form], value, comparison.integrality_gap(form)) for form, value in comparison.relaxations.items()]
    header = ("capacity rows", "LP value", "integrality gap")
    return f"LP relaxation of {STAR}\n{table(header, lines)}" if lines else ""


def timing_table(comparison: Comparison, printed: dict[str, float] | None = None) -> str:
    """Lay out the times, beside the paper's if they are given."""
    lines = []
    for label, row in comparison.rows.items():
        if row.timing:
            beside = [] if printed is None else [f"{printed[label] * 1e3:g}" if label in printed else "-"]
            lines.append([label, *(f"{spent * 1e3:,.3f}" for spent in row.timing.values()), len(row.seconds), *beside])
    header = ["method", "median", "fastest", "slowest", "runs"] + ["printed"] * (printed is not None)
    return f"Times in ms, of the whole call, without compilation\n{table(header, lines)}" if lines else ""


def comparison_to_dict(comparison: Comparison) -> dict[str, Any]:
    front = comparison.front
    return {
        "format": "scnd-comparison",
        "version": 1,
        "name": comparison.network.name,
        "engine": comparison.settings.engine,
        "eps": comparison.settings.eps,
        "interrupted": comparison.interrupted,
        "ratios_proven": comparison.exact,
        "methods": [_row_to_dict(comparison, row) for row in comparison.rows.values()],
        "relaxations": {
            form: {"value": value, "integrality_gap": _finite(comparison.integrality_gap(form))}
            for form, value in comparison.relaxations.items()
        },
        "front": None if front is None else result_to_dict(front),
    }


def write_figures(comparison: Comparison, folder: Path, kind: str) -> list[Path]:
    """Draw the paper's two figures, as far as there are designs to draw."""
    from scnd_fast.reports import figures

    rows = [
        (label, row.group, design)
        for row in comparison.rows.values()
        for label, design in _labelled(row)
        if row.label != FRONT
    ]
    if not rows:
        return []
    star = rows[0][2] if comparison.balanced is None else comparison.balanced.design
    paths = [folder / f"comparison.{kind}", folder / f"network.{kind}"]
    figures.save_figure(figures.comparison_figure(rows, star=star, front=comparison.front), paths[0])
    figures.save_figure(figures.network_figure(star), paths[1])
    return paths


def _labelled(row: Row) -> list[tuple[str, Design]]:
    """Return a method's designs under labels of their own; of many, an even sample from first to last."""
    designs, shown = row.designs, min(len(row.designs), _SHOWN)
    if shown <= 1:
        return [(row.label, design) for design in designs]
    indices = (step * (len(designs) - 1) // (shown - 1) for step in range(shown))
    return [(f"{row.label} #{index}", designs[index]) for index in indices]


def _designs_table(comparison: Comparison) -> str:
    shown = [pair for row in comparison.rows.values() for pair in _labelled(row)]
    if not shown:
        return ""
    lines, largest = [], [max(getattr(design, name) for _, design in shown) for name in OBJECTIVES]
    for label, design in shown:
        values = [number(getattr(design, name), like=like) for name, like in zip(OBJECTIVES, largest, strict=True)]
        gaps = [percent(round(gap, 9), signed=True) for gap in comparison.gaps(design) or [math.nan] * 3]
        sites = ",".join(design.network.site_ids[site] for site in design.open_sites)
        lines.append([label + " *" * (label == STAR), *values, *gaps, shortened(sites, 32)])
    header = ("method", "cost", "emissions", "dissat.", "cost", "emis.", "dissat.", "open sites")
    return f"Designs, and their gaps to {STAR} (*)\n{table(header, lines, align='<>>>>>><')}"


def _ratio_table(comparison: Comparison) -> str:
    lines, promise = [], 1 + comparison.settings.eps
    for label, targets in TARGETS.items():
        if (ratio := comparison.true_ratio(label)) is not None:
            verdict = "no" if ratio > promise * (1 + EQUAL) else "yes" if comparison.exact else "unknown"
            lines.append((label, " and ".join(OBJECTIVES[index] for index in targets), f"{ratio:.4f}", verdict))
    title = "True ratios, to the proven front"
    if not comparison.exact:
        title = "Ratios to the best designs known; the true ones may be higher"
    return f"{title}\n{table(('method', 'target', 'ratio', f'within {promise:g}'), lines)}" if lines else ""


def _notes(comparison: Comparison) -> Iterator[str]:
    failures: dict[str, list[str]] = {}
    for label, row in comparison.rows.items():
        if row.failure:
            failures.setdefault(row.failure, []).append(label)
        if len(row.designs) > _SHOWN:
            yield f"{label}: {_SHOWN} of {len(row.designs):,} designs are shown; --json lists them all."
        if row.status in ("time_limit", "interrupted"):
            eps = getattr(row.result, "eps", math.inf)
            proven = f"proven within a factor of {math.ceil((1 + eps) * 1e4) / 1e4:g}" if eps < math.inf else "unproven"
            yield f"{label}: stopped early ({row.status}); {proven}."
        if row.group == "baseline":
            yield from (f"{label} breaks {violation}." for design in row.designs for violation in design.violations)
    for failure, labels in failures.items():
        yield f"{', '.join(labels)}: {failure}."


def _row_to_dict(comparison: Comparison, row: Row) -> dict[str, Any]:
    entry: dict[str, Any] = {"label": row.label, "group": row.group, "status": row.status}
    entry |= {"failure": row.failure or None, "seconds": row.timing, "runs": len(row.seconds)}
    if isinstance(row.result, Solution):
        entry |= {"weights": WEIGHTS[row.label], "value": row.result.value, "lower_bound": row.result.lower_bound}
    if row.label in TARGETS:
        entry["ratio"] = _finite(comparison.true_ratio(row.label))
    if row.label != FRONT:
        entry["designs"] = [_design_to_dict(comparison, design) for design in row.designs]
    return entry


def _design_to_dict(comparison: Comparison, design: Design) -> dict[str, Any]:
    gaps = comparison.gaps(design)
    named = None if gaps is None else dict(zip(OBJECTIVES, map(_finite, gaps), strict=True))
    return design_to_dict(design) | {"gaps": named, "violations": design.violations}


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
