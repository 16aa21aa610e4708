"""What a person reads first: sentences and small tables, before they are laid out as text or HTML."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scnd_fast.model import choosing, measures
from scnd_fast.model.design import Design
from scnd_fast.model.instance import OBJECTIVES
from scnd_fast.model.results import Front
from scnd_fast.reports.overview import Overview
from scnd_fast.reports.records import site_records
from scnd_fast.reports.text import counted, number, percent

SHOWN_DESIGNS = 12
_SHOWN_VIOLATIONS = 5


class Table(NamedTuple):
    """Formatted cells, with "<" or ">" per column. A cell that is a list of ids may be cut to fit."""

    header: Sequence[str]
    rows: Sequence[Sequence[str | list[str]]]
    align: str


Block = str | Table


def result_blocks(shown: Overview, *, most: int = SHOWN_DESIGNS, more: str = "records() has all") -> Iterator[Block]:
    """Describe a result. Of a long front, `most` designs are listed, and `more` says how to see the rest."""
    result, name = shown.result, shown.result.network.name
    found = f"{counted(len(result), 'design')} in" if isinstance(result, Front) else "Solved in"
    seconds = f"{result.seconds:,.{3 if result.seconds < 10 else 0}f}"
    yield f"{name}{': ' if name else ''}{shown.heading}. {found} {seconds} s."
    if isinstance(result, Front):
        indices = choosing.representatives(result, most, first=shown.recommended)
        yield _front_table(result, indices, shown.recommended)
        part = f" Shown: {len(indices)} well-spread designs of {len(result):,}; {more}."
        legend = "* recommended. Gap: above the best value on this front."
        yield legend + part if len(indices) < len(result) else legend
    else:
        indices = [0]
        yield from design_blocks(result.design, within=shown.within)
    if result.baseline is not None:
        yield from _baseline_blocks(shown, result.baseline, indices)
    yield shown.proof
    if shown.recommendation:
        yield shown.recommendation


def design_blocks(design: Design, *, within: float | None = None) -> Iterator[Block]:
    """Describe one design: its objectives and their parts, its sites, and its service."""
    found = measures.measures(design, within=within)
    parts = ["fixed", "transport"] + ["handling"] * bool(found["handling_cost"] or found["handling_emissions"])
    rows = []
    for name in OBJECTIVES:
        total = getattr(design, name)
        shares = [measures.ratio(found.get(f"{part}_{name}", math.nan), total) for part in parts]
        rows.append([name, number(total, like=total), *("" if share is None else percent(share) for share in shares)])
    yield Table(["objective", "value", *parts], rows, "<" + ">" * (1 + len(parts)))
    yield _site_table(design)
    reach = "" if within is None else f" {percent(found['demand_share_within'])} of demand is within {number(within)}."
    gini = "n/a" if found["distance_gini"] is None else f"{found['distance_gini']:.2f}"
    yield (
        f"Distance to customers: mean {number(found['mean_distance'])}, longest {number(found['longest_distance'])}, "
        f"Gini {gini} (0 is equal service).{reach}"
    )
    if design.violations:
        yield f"Not feasible. {broken_rules(design)}"


def abatement_blocks(front: Front, *, most: int | None = None) -> Iterator[Block]:
    steps = front.abatement()
    if not steps:
        yield "No step to price: the cheapest design of this front also emits least."
        return
    yield "Cost per unit of emissions avoided, from the cheapest design to the cleanest:"
    amounts = ("extra_cost", "emissions_avoided", "cost_per_unit_avoided")
    largest = {key: max(step[key] for step in steps) for key in amounts}
    rows = [
        [str(step["from_design"]), str(step["to_design"]), *(number(step[key], like=largest[key]) for key in amounts)]
        for step in steps[:most]
    ]
    yield Table(["from", "to", "extra cost", "avoided", "cost per unit"], rows, ">>>>>")
    if len(rows) < len(steps):
        yield f"Shown: the first {len(rows)} of {len(steps):,} steps; --all lists them."


def broken_rules(design: Design) -> str:
    listed, rest = design.violations[:_SHOWN_VIOLATIONS], len(design.violations) - _SHOWN_VIOLATIONS
    return f"It breaks {'; '.join(listed)}{f'; and {rest:,} more' if rest > 0 else ''}."


def _label(index: int, recommended: int) -> str:
    return f"{'*' if index == recommended else ''}{index}"


def _front_table(front: Front, indices: Sequence[int], recommended: int) -> Table:
    gaps, largest = choosing.relative_gaps(front, OBJECTIVES), front.objectives.max(axis=0)
    columns = [OBJECTIVES.index(name) for name in front.objective_names]
    rows = []
    for index in indices:
        row: list[str | list[str]] = [_label(index, recommended)]
        for column in columns:
            gap = gaps[index, column]
            row += [number(front.objectives[index, column], like=largest[column]), percent(gap) if gap else "best"]
        rows.append([*row, [front.network.site_ids[site] for site in front[index].open_sites]])
    titles = [title for name in front.objective_names for title in (name.replace("dissatisfaction", "dissat."), "gap")]
    return Table(["#", *titles, "open sites"], rows, ">" * (1 + len(titles)) + "<")


def _site_table(design: Design) -> Table:
    sites = [row for row in site_records(design) if row["open"] or row["customers"]]
    largest = max(max(row["load"], row["capacity"] or 0) for row in sites)
    whole = all(row["load"] % 1 == 0 and (row["capacity"] or 0) % 1 == 0 for row in sites) and largest < 1e12

    def amount(value: float | None) -> str:
        return "unlimited" if value is None else f"{value:,.0f}" if whole else number(value, like=largest)

    rows = [
        [
            row["site"],
            f"{row['customers']:,}",
            amount(row["load"]),
            amount(row["capacity"]),
            percent(row["utilisation"]),
        ]
        for row in sites
    ]
    return Table(["site", "customers", "load", "capacity", "utilisation"], rows, "<>>>>")


def _baseline_blocks(shown: Overview, baseline: Design, indices: Sequence[int]) -> Iterator[Block]:
    values = ", ".join(f"{name} {number(getattr(baseline, name))}" for name in OBJECTIVES)
    yield f"Change against the baseline ({values}):"
    rows = []
    for index in indices:
        change = measures.change(shown.front[index], baseline)
        shares = [percent(change[f"{name}_change_share"], signed=True) for name in OBJECTIVES]
        moves = [f"{change[key]:,}" for key in ("sites_opened", "sites_closed", "customers_moved")]
        rows.append([_label(index, shown.recommended), *shares, *moves])
    yield Table(["#", "cost", "emissions", "dissat.", "opened", "closed", "customers moved"], rows, ">" * 7)
    if baseline.violations:
        yield f"The baseline is not feasible. {broken_rules(baseline)}"
