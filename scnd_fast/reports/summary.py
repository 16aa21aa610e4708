"""What a person reads first about a result: its designs, what they change, and what is proven."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from scnd_fast.model import choosing, measures
from scnd_fast.model.design import Design
from scnd_fast.model.results import Front
from scnd_fast.reports import site_changes
from scnd_fast.reports.appraisal_summary import appraisal_blocks
from scnd_fast.reports.blocks import Alternatives, Block, Table
from scnd_fast.reports.design_summary import broken_rules, design_blocks, scenario_blocks
from scnd_fast.reports.overview import Overview
from scnd_fast.reports.quantities import quantity, unit
from scnd_fast.reports.text import counted, number, percent

SHOWN_DESIGNS = 12


class _Column(NamedTuple):
    title: str
    unit: str
    cells: list[str]


def result_blocks(
    shown: Overview, *, most: int | None = SHOWN_DESIGNS, more: str = "records() has all"
) -> Iterator[Block]:
    """Describe a result.

    Args:
        most: how many designs of a long front to list; `None` for every design, with all its sites.
        more: says how to see the rest.
    """
    result, name = shown.result, shown.result.network.name
    found = f"{counted(len(result), 'design')} in" if isinstance(result, Front) else "Solved in"
    seconds = f"{result.seconds:,.{3 if result.seconds < 10 else 0}f}"
    yield f"{name}{': ' if name else ''}{shown.heading}. {found} {seconds} s."
    indices = choosing.representatives(shown.front, most or len(shown.front), first=shown.recommended)
    if isinstance(result, Front):
        part = f" Shown: {len(indices)} well-spread designs of {len(result):,}; {more}."
        yield Alternatives(list(_listings(shown, indices, part * (len(indices) < len(result)), whole=most is None)))
    else:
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
    money, mass = unit(front.network, "money_unit"), unit(front.network, "emissions_unit")
    units = ["", "", money, mass, f"{money} per {mass}" if money and mass else ""]
    yield Table(["from", "to", "extra cost", "avoided", "cost per unit"], rows, ">>>>>", units)
    if len(rows) < len(steps):
        yield f"Shown: the first {len(rows)} of {len(steps):,} steps; --all lists them."


def _label(index: int, recommended: int) -> str:
    return f"{'*' if index == recommended else ''}{index}"


def _listings(shown: Overview, indices: list[int], part: str, *, whole: bool) -> Iterator[list[str | Table]]:
    """Yield ever narrower tables of the designs. The gaps give way before the names of sites do."""
    front, names = shown.front, shown.listed
    if whole:
        notations = [site_changes.whole_lists(front, indices)]
    else:
        notations = list(site_changes.notations(front, indices, shown.recommended))
    for notation in notations:
        for gaps in (True,) if whole else (True, False):
            columns = [_Column("#", "", [_label(index, shown.recommended) for index in indices])]
            columns += [column for name in names for column in _columns(shown, name, indices, gaps)]
            columns.append(_Column(notation.title, "", notation.cells))
            titles, units, cells = zip(*columns, strict=True)
            table = Table(titles, list(zip(*cells, strict=True)), ">" * (len(columns) - 1) + "<", units)
            legend = "* recommended." + " Gap: above the best value on this front." * ("gap" in titles)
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
