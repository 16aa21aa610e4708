"""What a person reads first about a result: its designs, what they change, and what is proven."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from scnd_fast.model import choosing, measures, site_sets
from scnd_fast.model.design import Design
from scnd_fast.model.results import Front
from scnd_fast.reports import site_changes
from scnd_fast.reports.appraisal_summary import appraisal_blocks
from scnd_fast.reports.blocks import Alternatives, Block, Table
from scnd_fast.reports.design_summary import broken_rules, design_blocks, scenario_blocks
from scnd_fast.reports.overview import SHOWN_DESIGNS, Overview
from scnd_fast.reports.quantities import quantity, unit
from scnd_fast.reports.text import counted, number, percent

_RANGES = " #: the set's best compromise. Each value is the least among the set's designs."


class _Column(NamedTuple):
    title: str
    unit: str
    cells: list[str]


def result_blocks(
    shown: Overview, *, most: int | None = SHOWN_DESIGNS, more: str = "records() has all", designs: bool = False
) -> Iterator[Block]:
    """Describe a result.

    Args:
        most: how many designs of a long front to list; `None` for every design, with all its sites.
        more: says how to see the rest.
        designs: list designs even where the sets of sites lead.
    """
    result, name = shown.result, shown.result.network.name
    found = f"{counted(len(result), 'design')} in" if isinstance(result, Front) else "Solved in"
    seconds = f"{result.seconds:,.{3 if result.seconds < 10 else 0}f}"
    yield f"{name}{': ' if name else ''}{shown.heading}. {found} {seconds} s."
    count, whole = most or len(shown.front), most is None
    indices = shown.shortlist(count)
    if isinstance(result, Front) and shown.leads_with_sites:
        sets = len(shown.site_sets)
        yield f"They open {counted(sets, 'set')} of sites. Within a set, they differ in who serves whom."
        part = f" Shown: {len(indices)} well-spread sets of {sets:,}." * (len(indices) < sets)
        rest = f" For the designs, {more}." * (not designs)
        yield Alternatives(list(_listings(shown, indices, part + rest, whole=whole, by_sites=True)))
    if isinstance(result, Front) and (designs or not shown.leads_with_sites):
        indices = choosing.representatives(result, count, first=shown.recommended)
        part = f" Shown: {len(indices)} well-spread designs of {len(result):,}; {more}."
        yield Alternatives(list(_listings(shown, indices, part * (len(indices) < len(result)), whole=whole)))
    if not isinstance(result, Front):
        yield from design_blocks(result.design, within=shown.within, asked=shown.objectives)
        yield from scenario_blocks(result.design, shown.listed)
    if result.baseline is not None:
        yield from _baseline_blocks(shown, result.baseline, indices)
    yield shown.proof
    yield from shown.notes
    if shown.recommendation:
        yield shown.recommendation
    if isinstance(result, Front) and result.network.scenarios is not None:
        yield f"Design {shown.recommended} in each scenario:"
        yield from scenario_blocks(result[shown.recommended], shown.listed)
    yield from appraisal_blocks(shown)


def abatement_blocks(shown: Overview, *, most: int | None = None) -> Iterator[Block]:
    """Where the sets of sites lead, so do the steps between them; all the others follow only without `most`."""
    if shown.leads_with_sites and shown.front.abatement():
        yield from _step_blocks(shown.front, most, by_sites=True)
        if most is not None:
            return
    yield from _step_blocks(shown.front, most, by_sites=False)


def _step_blocks(front: Front, most: int | None, *, by_sites: bool) -> Iterator[Block]:
    steps = front.abatement(by_sites=by_sites)
    if not steps:
        yield "No step to price: the cheapest design of this front also emits least."
        return
    way = ", one set of sites at a time" * by_sites
    yield f"Cost per unit of emissions avoided, from the cheapest design to the cleanest{way}:"
    amounts = ("extra_cost", "emissions_avoided", "cost_per_unit_avoided")
    largest = {key: max(step[key] for step in steps) for key in amounts}
    rows = [
        [str(step["from_design"]), str(step["to_design"]), *(number(step[key], like=largest[key]) for key in amounts)]
        for step in steps[:most]
    ]
    money, mass = unit(front.network, "money_unit"), unit(front.network, "emissions_unit")
    units = ["", "", money, mass, f"{money} per {mass}" if money and mass else ""]
    header = ["from", "to", "extra cost", "avoided", "cost per unit"]
    if by_sites:
        moves = (site_sets.changed_sites(front[step["to_design"]], front[step["from_design"]]) for step in steps)
        rows = [[*row, site_changes.signed(*move)] for row, move in zip(rows, moves, strict=False)]
        header, units = [*header, "sites"], [*units, ""]
    yield Table(header, rows, ">>>>><"[: len(header)], units)
    if len(rows) < len(steps):
        yield f"Shown: the first {len(rows)} of {len(steps):,} steps; --all lists them."


def _label(index: int, recommended: int) -> str:
    return f"{'*' if index == recommended else ''}{index}"


def _listings(
    shown: Overview, indices: list[int], part: str, *, whole: bool, by_sites: bool = False
) -> Iterator[list[str | Table]]:
    """Yield ever narrower tables of the designs, or of their sets. The gaps give way before the names of sites do."""
    front, names = shown.front, shown.listed
    if whole:
        notations = [site_changes.whole_lists(front, indices)]
    else:
        notations = list(site_changes.notations(front, indices, shown.recommended))
    for notation in notations:
        for gaps in (True,) if whole or by_sites else (True, False):
            columns = [_Column("#", "", [_label(index, shown.recommended) for index in indices])]
            if by_sites:
                columns += _ranges(shown, [shown.site_sets[index] for index in indices])
            else:
                columns += [column for name in names for column in _columns(shown, name, indices, gaps)]
            columns.append(_Column(notation.title, "", notation.cells))
            titles, units, cells = zip(*columns, strict=True)
            table = Table(titles, list(zip(*cells, strict=True)), ">" * (len(columns) - 1) + "<", units)
            legend = "* recommended." + " Gap: above the best value on this front." * ("gap" in titles)
            legend += _RANGES * by_sites
            legend += " Mean: the distance that dissatisfaction stands for." * ("mean" in titles)
            yield [table, *notation.key, legend + part]


def _columns(shown: Overview, name: str, indices: list[int], gaps: bool) -> Iterator[_Column]:
    def column(name: str, values: Sequence[float | None]) -> _Column:
        kind = quantity(shown.front.network, name)
        largest = max((value for value in values if value is not None and np.isfinite(value)), default=0.0)
        return _Column(kind.heading, kind.unit, [kind.number(value, like=largest) for value in values])

    yield column(name, shown.values[name][indices].tolist())
    if name == "dissatisfaction":
        yield column("mean_distance", [measures.mean_distance(shown.front[index]) for index in indices])
    if gaps and quantity(shown.front.network, name).kind not in ("count", "share"):
        yield _Column("gap", "", [percent(gap) if gap else "best" for gap in shown.gaps[name][indices].tolist()])


def _ranges(shown: Overview, groups: list[list[int]]) -> Iterator[_Column]:
    yield _Column("designs", "", [f"{len(group):,}" for group in groups])
    for name in shown.listed:
        kind, values = quantity(shown.front.network, name), shown.values[name]
        ends = [(float(values[group].min()), float(values[group].max())) for group in groups]
        largest = max((low for low, _ in ends if np.isfinite(low)), default=0.0)
        yield _Column(kind.heading, kind.unit, [kind.number(low, like=largest) for low, _ in ends])
        if any(low < high for low, high in ends):
            yield _Column("up to", "", [kind.change(high, low) if low < high else "" for low, high in ends])


def _baseline_blocks(shown: Overview, baseline: Design, indices: Sequence[int]) -> Iterator[Block]:
    network = baseline.network
    kinds = {name: quantity(network, name) for name in shown.objectives}
    values = ", ".join(f"{name} {kind.text(baseline.value(name))}" for name, kind in kinds.items())
    yield f"Change against the baseline ({values}):"
    rows = []
    for index in indices:
        change = shown.change(index)
        steps = [kind.change(shown.front[index].value(name), baseline.value(name)) for name, kind in kinds.items()]
        moves = [f"{change[key]:,}" for key in ("sites_opened", "sites_closed", "customers_moved")]
        rows.append([_label(index, shown.recommended), *steps, *moves])
    header = ["#", *(kind.heading for kind in kinds.values()), "opened", "closed", "customers moved"]
    yield Table(header, rows, ">" * len(header))
    if baseline.violations:
        yield f"The baseline is not feasible. {broken_rules(baseline)}"
