"""results.xlsx: the decision on the first sheet, and the tables behind it on the others."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from scnd_fast.io.sheets import Columns, Formatted, cells
from scnd_fast.model import measures, site_sets
from scnd_fast.model.design import Design
from scnd_fast.reports.answers import answer_records
from scnd_fast.reports.appraisal_summary import appraisal_blocks
from scnd_fast.reports.design_summary import broken_rules
from scnd_fast.reports.overview import SHOWN_DESIGNS, Overview
from scnd_fast.reports.quantities import headline_figures, quantity, units
from scnd_fast.reports.records import blocks, flat, table_names
from scnd_fast.reports.text import printable

SHEET_ROWS = 100_000
"""The shortlist is cut further where a sheet would be longer. The CSV files always hold every design."""

Sheet = tuple[list[str], Iterable[Sequence[Any]]]
Row = list[Any]


def result_sheets(shown: Overview) -> dict[str, Sheet]:
    front, notes = shown.front, _notes(shown)
    sheets: dict[str, Sheet] = {}
    if shown.leads_with_sites:
        sheets["networks"] = record_sheet(front.networks(), without=["designs"])
    sheets |= {name: record_sheet(records) for name, records in answer_records(shown).items()}
    sheets["designs"] = column_sheet(blocks(shown, "designs"))
    for table in table_names(front.network)[1:]:
        rows_each = len(next(blocks(shown, table, [shown.recommended]))["design"]) or 1
        kept = shown.shortlist(min(max(SHEET_ROWS // rows_each, 1), SHOWN_DESIGNS))
        sheets[table] = column_sheet(blocks(shown, table, sorted(kept, key=lambda at: at != shown.recommended)))
        if len(kept) < len(front):
            notes.append([table, f"This sheet holds {len(kept):,} of {len(front):,} designs; {table}.csv holds all."])
    if (appraisal := shown.result.appraisal) is not None:
        sheets["appraisal"] = record_sheet([vars(one) | dict(one.values) for one in appraisal.scores], ["values"])
        notes += [["appraisal", block] for block in appraisal_blocks(shown) if isinstance(block, str)]
    if steps := front.abatement(by_sites=shown.leads_with_sites):
        moves = (site_sets.changed_sites(front[step["to_design"]], front[step["from_design"]]) for step in steps)
        named = (dict(zip(("opens", "closes"), move, strict=True)) for move in moves)
        sheets["abatement"] = record_sheet([step | move for step, move in zip(steps, named, strict=True)])
    header = ["about", "value" if shown.choice is None else f"design {shown.recommended}"]
    header += [] if front.baseline is None else ["baseline", "change", "change (%)"]
    return {"summary": (header, [*_totals(shown), [], *_sites(shown), [], *notes]), **sheets}


def record_sheet(records: Sequence[Mapping[str, Any]], without: Sequence[str] = ()) -> Sheet:
    header = [key for key in records[0] if key not in without]
    return header, [[row[key] for key in header] for row in map(flat, records)]


def column_sheet(parts: Iterator[Columns]) -> Sheet:
    first = next(parts)
    columns = (map(cells, part.values()) for part in itertools.chain([first], parts))
    return list(first), (row for block in columns for row in zip(*block, strict=True))


def figure_cell(kind: str, value: float | None, *, signed: bool = False) -> Any:
    """A number with every digit, which shows as a person would write one of this `Quantity.kind`."""
    if value is None or not math.isfinite(value):
        return value
    whole = kind == "count" or abs(value) >= 1000 or value % 1 == 0
    pattern = "0.0%" if kind == "share" else "#,##0" if whole else "#,##0.00##"
    return Formatted(value, f"+{pattern};-{pattern};{pattern}" if signed else pattern)


def _totals(shown: Overview) -> Iterator[Row]:
    network, baseline = shown.front.network, shown.front.baseline
    ours = shown.figures[shown.recommended]
    theirs = {} if baseline is None else shown.figures_of(baseline)
    further = ["sites_open", *["mean_distance"] * network.has_distances]
    for key in dict.fromkeys([*headline_figures(shown.objectives, [ours, theirs]), *further]):
        kind, after, before = quantity(network, key), ours[key], theirs.get(key)
        row = [kind.title, figure_cell(kind.kind, after)]
        if before is not None and after is not None:
            change = measures.difference(after, before)
            row += [figure_cell(kind.kind, before), figure_cell(kind.kind, change, signed=True)]
            row += [None if kind.kind == "share" else figure_cell("share", measures.ratio(change, before), signed=True)]
        yield row
    if baseline is not None:
        opens, closes = site_sets.changed_sites(shown.front[shown.recommended], baseline)
        yield ["Sites opened", " | ".join(opens) or "none"]
        yield ["Sites closed", " | ".join(closes) or "none"]
        yield ["Customers moved", shown.change(shown.recommended)["customers_moved"]]


def _sites(shown: Overview) -> Iterator[Row]:
    """A row for each site that is open in the design or in the baseline."""
    design, baseline = shown.front[shown.recommended], shown.front.baseline
    compared: list[Design] = [design] if baseline is None else [design, baseline]
    for site, name in enumerate(design.network.site_ids):
        if any(flags := [bool(one.is_open[site]) for one in compared]):
            verb = "opens" if flags == [True, False] else "closes" if flags == [False, True] else "stays"
            yield [name, *("open" if flag else "closed" for flag in flags), *[verb] * (baseline is not None)]


def _notes(shown: Overview) -> list[Row]:
    front, network = shown.front, shown.front.network
    notes = [["network", printable(network.name)], ["size", shown.heading], ["status", front.status]]
    notes += [["proof", shown.proof]] + [["choice", shown.recommendation]] * bool(shown.recommendation)
    notes += [["note", note] for note in shown.notes]
    if front.baseline is not None and front.baseline.violations:
        notes.append(["note", f"The baseline is not feasible. {broken_rules(front.baseline)}"])
    return notes + [[f"unit of {what}", label] for what, label in units(network).items() if label]
