"""Why each site is open or closed: in one table, and for single sites in full."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from scnd_fast.model import measures
from scnd_fast.model.choosing import rounded_up
from scnd_fast.model.design import Design
from scnd_fast.model.explanation import Explanation
from scnd_fast.reports import site_changes
from scnd_fast.reports.blocks import Alternatives, Block, Table
from scnd_fast.reports.quantities import Quantity, quantity, unit, with_unit
from scnd_fast.reports.records import Record
from scnd_fast.reports.text import counted, number, percent
from scnd_kernels.tolerance import EQUAL

IN_FULL = 3
"""An explanation of up to so many sites shows each of them in full."""
_ENDINGS = {"time_limit": "The time limit", "interrupted": "Ctrl-C", "heuristic": "A search that failed"}


def explanation_blocks(explanation: Explanation, *, in_full: bool | None = None, wide: bool = False) -> Iterator[Block]:
    """`wide` adds a column for each objective and each part of cost that changes."""
    choice = explanation.choice
    which = "this design" if choice is None else f"design {choice.index}, {choice.rule.partition(':')[0]}"
    yield f"Each site forced the other way, against {which}. Penalty: the rise in {_measure(explanation)}."
    ways = [(True, 40)] if wide else [(False, most) for most in (40, 4, 3, 2, 1)]
    yield Alternatives([[_table(explanation, *way)] for way in ways])
    yield " ".join(_legend(explanation))
    if len(explanation) <= IN_FULL if in_full is None else in_full:
        for record in explanation:
            yield from _site_blocks(explanation, record)


def _single(explanation: Explanation) -> Quantity | None:
    """The goal, if it is counted in the unit of one objective, as cost with a price on carbon is too."""
    ones = [name for name, factor in (explanation.mix or {}).items() if factor == 1]
    is_priced = explanation.choice is not None and "carbon_price" in explanation.choice.criteria
    return (
        quantity(explanation.design.network, ones[0])
        if is_priced or len(ones) == len(explanation.mix or "") == 1
        else None
    )


def _measure(explanation: Explanation) -> str:
    if explanation.mix is None:
        return "the largest gap to a best value"
    if _single(explanation) is None:
        return "the weighted sum"
    return "cost, with emissions at their price" if len(explanation.mix) > 1 else next(iter(explanation.mix))


def _penalty(explanation: Explanation) -> tuple[Callable[[float], str], str]:
    """Return a way to write penalties that lines up, and their unit."""
    if explanation.mix is None:
        return (lambda value: f"{100 * value:.2f}"), "points"
    kind = _single(explanation) or Quantity("", "", "amount", "")
    largest = max((abs(one["penalty"]) for one in explanation if one["penalty"] not in (None, math.inf)), default=0)
    return (lambda value: kind.number(value, like=largest)), kind.unit


def _table(explanation: Explanation, wide: bool, most_sites: int) -> Table:
    """Open sites come first, the most needed at the top; then the closed ones, the nearest miss at the top."""
    network, (write, penalty_unit) = explanation.design.network, _penalty(explanation)
    records = sorted(explanation, key=lambda one: (not one["open"], (one["penalty"] or 0) * (-1 if one["open"] else 1)))
    money, largest = quantity(network, "cost"), float(network.fixed_cost.max())

    def penalty(value: float | None) -> str:
        return "unknown" if value is None else "impossible" if value == math.inf else write(value)

    def fixed_cost(value: float | None) -> str:
        return {math.inf: "any", -math.inf: "none"}.get(value or 0) or money.number(value, like=largest or None)

    columns = {
        ("site", "", "<"): [one["site"] for one in records],
        ("now", "", "<"): ["open" if one["open"] else "closed" for one in records],
        ("penalty", penalty_unit, ">"): [penalty(one["penalty"]) for one in records],
    }
    if any(one["eps"] for one in records):
        columns["at least", penalty_unit, ">"] = [penalty(one["penalty_at_least"]) for one in records]
        columns["eps", "", ">"] = [rounded_up(one["eps"]) if one["eps"] < math.inf else "-" for one in records]
    if any(one["break_even_fixed_cost"] is not None for one in records):
        columns["fixed cost", money.unit, ">"] = [fixed_cost(one["fixed_cost"]) for one in records]
        columns["break-even", money.unit, ">"] = [fixed_cost(one["break_even_fixed_cost"]) for one in records]
    for key in _changing(explanation) if wide else ():
        kind, values = quantity(network, key), [one[f"{key}_change"] for one in records]
        size = max(abs(value) for value in values if value is not None and math.isfinite(value))
        columns[f"± {kind.label.lower()}", kind.unit, ">"] = [_signed(kind, value, size) for value in values]
    columns["then", "", "<"] = [_then(one, most_sites) for one in records]
    header, units, align = zip(*columns, strict=True)
    return Table(header, list(zip(*columns.values(), strict=True)), "".join(align), units)


def _changing(explanation: Explanation) -> list[str]:
    keys = [key.removesuffix("_change") for key in explanation[0] if key.endswith("_change")]
    return [key for key in keys if any(0 < abs(one[f"{key}_change"] or 0) < math.inf for one in explanation)]


def _signed(kind: Quantity, value: float | None, like: float) -> str:
    return "" if not value else kind.step(value, like=like)


def _then(record: Record, most: int) -> str:
    opens, closes = _others(record)
    return site_changes.signed(opens, closes, most) if opens or closes else ""


def _others(record: Record) -> list[list[str]]:
    """The other sites that open, and those that close."""
    return [[site for site in record[key] if site != record["site"]] for key in ("opens", "closes")]


def _legend(explanation: Explanation) -> Iterator[str]:
    if any(one["break_even_fixed_cost"] is not None for one in explanation):
        yield "Break-even: a site opens at a lower fixed cost, and closes at a higher one."
        if explanation.mix is None:
            yield "For this, the best values stay those of the front."
    if any(one["break_even_fixed_cost"] == -math.inf for one in explanation):
        yield "None: no fixed cost would open it."
    if any(-math.inf < (one["break_even_fixed_cost"] or 0) < 0 for one in explanation):
        yield "Below 0, it would take a grant."
    yield "Then: the other sites that open (+) and close (-)."
    if not any(one["eps"] for one in explanation):
        yield "Every figure is proven exact."
    else:
        yield "Eps: the values behind a row are within this of the best possible. At least: proven for its penalty."
    if any((one["penalty"] or 0) < 0 for one in explanation):
        yield "A negative penalty is a better design than the result's."
    if explanation.mix is None:
        yield "For penalties in money, choose the design by cost or by a carbon price."
    for status, cause in _ENDINGS.items():
        if count := sum(one["status"] == status for one in explanation):
            yield f"{cause} left {counted(count, 'site')} unfinished."


def _site_blocks(explanation: Explanation, record: Record) -> Iterator[Block]:
    design, site = explanation.design, record["site"]
    network, other = design.network, explanation.designs.get(site)
    way = "closed" if record["open"] else "open"
    if other is None:
        status = network.status[network.site_ids.index(site)]
        why = f"its status is {status}" if status != "candidate" else "no such design meets every rule"
        yield f"{site} cannot be {way}: {why}." if record["penalty"] else f"No design with {site} {way} was found."
        return
    demand = measures.mean_demand(network)
    share = measures.ratio(float(demand[other.assignment != design.assignment].sum()), float(demand.sum()))
    pairs = zip(("opens", "closes"), _others(record), strict=True)
    moves = "".join(f"{verb} {', '.join(sites)}. It " for verb, sites in pairs if sites)
    moves += f"moves {counted(record['customers_moved'], 'customer')}, with {percent(share)} of demand"
    yield f"With {site} {way}, the best design{' found' * bool(record['eps'])} {moves}.{_verdict(record, design)}"
    yield _parts_table(design, other, record, f"{site} {way}")
    yield _load_table(design, other)


def _load_table(design: Design, other: Design) -> Table:
    """The sites whose load changes."""
    network, largest = design.network, float(max(design.loads.max(), other.loads.max()))
    differs = ~np.isclose(other.loads, design.loads, rtol=EQUAL, atol=0) | (other.is_open != design.is_open)

    def load(one: Design, site: int) -> str:
        return number(one.loads[site], like=largest) if one.is_open[site] else "closed"

    rows = [[network.site_ids[at], load(design, at), load(other, at)] for at in np.flatnonzero(differs).tolist()]
    return Table(["site", "load now", "load then"], rows, "<>>", ["", *[unit(network, "demand_unit")] * 2])


def _verdict(record: Record, design: Design) -> str:
    money, even = quantity(design.network, "cost"), record["break_even_fixed_cost"]
    if even is None or even == math.inf:
        return ""
    if even < 0 and not record["open"]:
        grant = f", but only with a grant of {money.text(-even)}" * (even > -math.inf)
        return f" It would not open even without a fixed cost{grant}."
    way = "close at a fixed cost above" if record["open"] else "open at a fixed cost below"
    return f" It would {way} {money.text(even)}; now that is {with_unit(number(record['fixed_cost']), money.unit)}."


def _parts_table(design: Design, other: Design, record: Record, title: str) -> Table:
    before, after = (measures.parts(one, "cost") for one in (design, other))
    names = [key.removesuffix("_change") for key in record if key.endswith("_change")]
    keys = ["cost", *(key for key in before if before[key] or after[key])]
    rows = []
    for key in (*keys, *(name for name in names if name not in ("cost", *before))):
        kind = quantity(design.network, key)
        now, then = (before[key], after[key]) if key in before else (design.value(key), other.value(key))
        like = design.cost if key in before else now
        change = _signed(kind, record[f"{key}_change"], like)
        rows.append(
            [
                ("  " if key in before else "") + kind.title,
                kind.number(now, like=like),
                kind.number(then, like=like),
                change,
            ]
        )
    return Table(["", "now", title, "change"], rows, "<>>>")
