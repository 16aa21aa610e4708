"""Columns that may have been misread or passed over, and the flags that would read them."""

import unicodedata
from collections.abc import Collection, Iterator

import numpy as np

from scnd_fast.io.source import listed, quoted
from scnd_fast.io.tables.account import fallback
from scnd_fast.io.tables.cells import numerals
from scnd_fast.io.tables.cells.grid import GLANCE_ROWS, text_of
from scnd_fast.io.tables.columns import survey
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.study import Study
from scnd_fast.io.tables.vocabulary import names, schema, wording
from scnd_fast.model.checks import Floats

_MOST_WARNINGS, _MOST_OFFERS = 4, 3


def ranked(table: Table, fields: Collection[str], study: Study) -> list[tuple[int, str]]:
    """Return each spare column of numbers with those of the fields that it could hold, the likeliest pair first."""
    found = []
    for column in survey.spare_amounts(table):
        scores = [(_score(table, column, name, study), name) for name in fields if table.fields[name].kind == "amount"]
        best = sorted(((-score, column, name) for score, name in scores if score is not None), key=lambda one: one[0])
        found += [one for one in best if one[0] <= best[0][0] + 1][:_MOST_OFFERS]
    return [(column, name) for _, column, name in sorted(found, key=lambda one: one[0])]


def _score(table: Table, column: int, name: str, study: Study) -> float | None:
    """Rate a column as a field by its header's name, by what it measures, and by its numbers. `None` rules it out."""
    field, title, values = table.fields[name], table.titles[column], survey.numbers(table, column)
    said, needed, basis = wording.measure(title), wording.measure(name), wording.basis(title)
    by_name = wording.resembles(title, [name.removeprefix("unit_")])
    is_per_unit = any(name == other.per_unit for other in table.fields.values())
    if (field.is_recent and not (is_per_unit and needed) and not by_name) or (said and needed and said != needed):
        return None
    if (needed == "emissions" and not said) or (field.per_unit and basis == "unit"):
        return None
    if basis == "distance" and (field.per_unit or is_per_unit or "cost_rate" in table.fields):
        return None
    rivals = [one for one in (name, f"unit_{name}") if _is_read(table, one)]
    if any(names.key(table.headers[table.columns[one]]) == names.key(one) for one in rivals):
        return None
    if names.key(title) in ("fixedcost", "fixedemissions") and table.name != "sites":
        return None
    score = 3.0 * by_name + 2 * (said is not None and said == needed)
    if name == "capacity" and not score and len(values) == len(table.rows):
        return 0.25 if values.sum() >= study.amounts("customers", "demand", 1).sum() else None
    if is_per_unit:
        score += 0.5 if basis != "whole" or not _grows(table, column, study) else -0.5
    return score - 0.75 * _is_read(table, name)


def _is_read(table: Table, name: str) -> bool:
    return name in table.columns and bool(survey.sample(table, table.columns[name], 1))


def grows(prices: Floats, demands: Floats) -> bool:
    """Whether prices are nearer to being in step with the demands than to being independent of them."""
    known = (prices > 0) & (demands > 0) & np.isfinite(prices)
    if not known.any() or np.ptp(demands[known]) == 0:
        return False
    return bool(np.log(prices[known] / demands[known]).var() < np.log(prices[known]).var())


def _grows(table: Table, column: int, study: Study) -> bool:
    """Only a list of lanes can show that its prices do not grow."""
    if "customer" not in table.columns or "customers" not in study.places:
        return True
    ids, demand = study.places["customers"].ids, study.amounts("customers", "demand", 1)
    rows = zip(table.cells(table.columns["customer"])[:GLANCE_ROWS], table.cells(column), strict=False)
    known = [(survey.roughly(cell), ids.index(text_of(label))) for label, cell in rows if numerals.is_number(cell)]
    return grows(np.array([price for price, _ in known]), demand[[customer for _, customer in known]])


def offers_for(table: Table, fields: list[str], study: Study) -> str:
    """Return advice on the spare columns that could hold one of the fields, which the table needs."""
    numeric = [c for c in survey.spare(table) if len(survey.numbers(table, c)) and not wording.is_tag(table.titles[c])]
    found = ranked(table, fields, study) or [(c, fields[0]) for c in numeric if not wording.measure(table.titles[c])]
    if fields == ["id"]:
        found = [(column, "id") for column in survey.spare(table)[:1] if survey.is_unique(table, column)]
    return "".join(
        table.offer(f"if {table.called(column)} is the {name}", {name: column}) for column, name in found[:6]
    )


def doubt_columns(table: Table, study: Study) -> None:
    spellings = () if study.account.is_own else _spellings(table)
    for remark in (*spellings, *_misread(table), *_passed_over(table, study)):
        table.reading.warn(f"{table.grid.source}: {remark}")


def _spellings(table: Table) -> Iterator[str]:
    """Labels, such as those of groups, that differ only as one name does when it is typed twice."""
    for field in [field for field in table.columns if table.fields[field].kind == "text"]:
        first: dict[str, str] = {}
        for label in dict.fromkeys(map(text_of, table.cells(table.columns[field]))):
            plain = " ".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip(".")
            if plain and first.setdefault(plain, label) != label:
                yield f"{quoted(first[plain])} and {quoted(label)} are spelt differently, so each is its own {field}"
                break


def _passed_over(table: Table, study: Study) -> Iterator[str]:
    """Numbers that no field can hold are some other model's rule, unless the caller chose another demand."""
    closed = {*table.settled, *study.given(table.name), *study.single[table.name]}
    declined = {word for name in closed & table.fields.keys() for word in table.fields[name].spellings}
    table.shared.update(column for column, title in enumerate(table.headers) if names.key(title) in declined)
    found: dict[int, list[str]] = {}
    for column, field in ranked(table, [field for field in table.fields if field not in closed], study):
        found.setdefault(column, []).append(field)
    shown = list(found)[:_MOST_WARNINGS]
    for column in shown:
        fields = found[column]
        states = " and ".join(dict.fromkeys(_state(table, field, study) for field in fields))
        offers = "".join(table.offer(f"if it is the {field}", {field: column}) for field in fields)
        if (kept := table.columns.get(fields[0])) is not None:
            offers += table.offer(f"if {table.called(kept)} is right", {fields[0]: kept})
        yield f"{table.called(column)} holds numbers that the result leaves out, while {states}{offers}"
    answered = {column for column, _ in ranked(table, closed & {"demand"}, study)} - found.keys()
    if rest := [column for column in survey.spare_amounts(table) if column not in (*shown, *answered)]:
        offers = ""
        for column in [c for c in rest if table.name == "lanes" and wording.measure(table.titles[c]) == "time"]:
            limit = {table.reference(column): float(f"{survey.numbers(table, column).max():.6g}")}
            offers += table.reading.offer("to ban the lanes over this, or over a limit of your own", max_lane=limit)
        numbers = listed(map(table.called, rest), len(rest))
        ways = f"--column {table.name}.FIELD=HEADER reads a field, --resource or --extra-objective one of your own"
        yield f"the result leaves out the numbers in {numbers}, and any rule that they stand for; {ways}{offers}"


def _state(table: Table, name: str, study: Study) -> str:
    """Say where a field comes from now."""
    for field in dict.fromkeys([name, name.removeprefix("unit_"), f"unit_{name}"]):
        if _is_read(table, field):
            return f"{field} is read from {table.called(table.columns[field])}"
    if "id" in table.fields or (table.name == "inbound" and name != "distance"):
        return fallback(table.fields[name])
    if name == "distance":
        is_located = f"{schema.TABLES[table.name].ends[0]}_xy" in study.values
        return "distance comes from the positions" if is_located else "there are no distances"
    return f"{name.removeprefix('unit_')} comes from the rate"


def _misread(table: Table) -> Iterator[str]:
    """Headers that are read as whole amounts, or as amounts per unit, and that suggest the other."""
    for field in table.fields.values():
        whole, each = table.columns.get(field.name), table.columns.get(field.per_unit)
        if whole is not None and field.per_unit:
            basis = wording.basis(table.titles[whole])
            if basis == "unit" or (basis == "unknown" and field.name not in table.settled):
                offer = table.offer("if it is per unit of demand", {field.name: None, field.per_unit: whole})
                yield f"{table.called(whole)} is read as {field.name}, which is not per unit{offer}"
        if each is not None and field.per_unit not in table.settled and wording.basis(table.titles[each]) == "unknown":
            offers = table.offer("if that is right", {field.per_unit: each})
            offers += table.offer(f"if it is the whole {field.name}", {field.name: each})
            yield f"{table.called(each)} is read as {field.per_unit}, and so multiplied by demand{offers}"
