"""Columns that may have been misread or passed over, and the flags that would read them."""

import unicodedata
from collections.abc import Collection, Iterator
from typing import NamedTuple

from scnd_fast.io.source import listed, quoted
from scnd_fast.io.tables.cells.grid import text_of
from scnd_fast.io.tables.columns import survey
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.vocabulary import names, schema, wording
from scnd_fast.io.tables.vocabulary.schema import Column

_BY_NAME, _BY_MEASURE = 3, 2
_MOST_WARNINGS, _MOST_OFFERS = 4, 3
_ROOMIEST = 3
"""A site that holds the whole demand more often than this is a less likely reading than a cost."""


class Context(NamedTuple):
    """What the rest of the input says.

    Attributes:
        closed: the fields that come from elsewhere.
        demand: the total.
        located: the places have positions.
        idle: the fields that seem to play no part, so that only a header can speak for them.
        explained: the spare columns of which enough has been said.
    """

    closed: Collection[str] = ()
    demand: float | None = None
    located: bool = False
    idle: Collection[str] = ()
    explained: Collection[int] = ()


def candidates(table: Table, column: int, context: Context, *, hint: str = "") -> list[tuple[float, str]]:
    """Return the fields that a spare column of numbers could hold, each with its score, the likeliest first.

    `hint` speaks for a header that says nothing, as the name of its sheet may.
    """
    title = table.titles[column]
    title = title if wording.measure(title) else f"{hint} {title}".strip()
    if column in context.explained:
        return []
    if wording.basis(title) == "distance" and "cost_rate" in table.fields:
        return []
    if any(names.key(title) in table.fields[field].spellings for field in table.settled & table.columns.keys()):
        return []  # the caller chose another column over this one
    closed = {*table.settled, *context.closed}
    fields = [field for field in table.fields.values() if field.kind == "amount" and field.name not in closed]
    scores = [(_score(table, column, title, field, context), field.name) for field in fields]
    best = sorted(((score, name) for score, name in scores if score is not None), key=lambda pair: -pair[0])
    return [pair for pair in best if pair[0] >= best[0][0] - 1][:_MOST_OFFERS]


def _score(table: Table, column: int, title: str, field: Column, context: Context) -> float | None:
    said, needed, basis = wording.measure(title), wording.measure(field.name), wording.basis(title)
    by_name = wording.resembles(title, (field.name, *(word for word in field.synonyms if len(word) > 4)))
    first = field.name.partition("_")[0]
    by_name |= field.is_recent and first not in ("unit", "demand") and any(map(first[:5].startswith, _stems(title)))
    is_per_unit = any(field.name == other.per_unit for other in table.fields.values())
    if field.is_recent and not by_name and not (is_per_unit and needed):
        return None
    if (said and needed and said != needed) or (field.name in context.idle and not said and not by_name):
        return None
    if (field.per_unit and basis in ("unit", "distance")) or (is_per_unit and basis == "distance"):
        return None
    score = float(_BY_NAME * by_name + _BY_MEASURE * (said is not None and said == needed))
    if is_per_unit:
        score += 0.5 if basis != "whole" else -0.5
    if needed == "emissions" and not said:
        score -= 0.75
    if field.name == "capacity" and not score and context.demand and len(table.rows) <= survey.GLANCE_ROWS:
        values = survey.numbers(table, column)
        if len(values) == len(table.rows) and values.sum() < context.demand:
            return None
        score += 0.25 if values.max() <= _ROOMIEST * context.demand else -0.25
    if field.name in table.columns and survey.sample(table, table.columns[field.name]):
        is_named = names.key(table.headers[table.columns[field.name]]) == names.key(field.name)
        return None if is_named and score < 1 else score - 0.75
    return score


def _stems(title: str) -> list[str]:
    """By these, "Minimum tonnes" speaks for min_load, and "Closure fee" for closing_cost."""
    return [
        word[:3] if word.startswith("min") else word[:4]
        for word in wording.words(title)
        if len(word) > 3 or word == "min"
    ]


def ranked(table: Table, context: Context, *, hint: str = "") -> list[tuple[int, str]]:
    """Return each spare column of numbers with each field that it could hold, the likeliest pair first."""
    columns = survey.spare_amounts(table)
    found = [(score, c, name) for c in columns for score, name in candidates(table, c, context, hint=hint)]
    return [(column, name) for _, column, name in sorted(found, key=lambda entry: -entry[0])]


def offers_for(table: Table, fields: Collection[str]) -> str:
    """Return advice on the spare columns that could hold one of the fields, which the table needs."""
    found = ranked(table, Context([name for name in table.fields if name not in fields]))
    mute = [c for c in survey.spare(table) if len(survey.numbers(table, c)) and not wording.measure(table.titles[c])]
    found = found or [(c, name) for c in mute if not wording.is_tag(table.titles[c]) for name in list(fields)[:1]]
    return "".join(table.offer(f"if {table.called(c)} is the {name}", {name: c}) for c, name in found[:6])


def doubt_columns(table: Table, context: Context) -> None:
    for remark in (*_misread(table), *_rates(table), *_passed_over(table, context)):
        table.reading.warn(f"{table.grid.source}: {remark}")


def doubt_spellings(table: Table, field: str) -> None:
    """Warn of labels, such as those of groups, that differ only as one name does when it is typed twice."""
    first: dict[str, str] = {}
    for label in dict.fromkeys(map(text_of, table.cells(table.columns[field]))):
        plain = " ".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip(".")
        if plain and first.setdefault(plain, label) != label:
            remark = f"{quoted(first[plain])} and {quoted(label)} are spelt differently, so each is its own {field}"
            table.reading.warn(f"{table.grid.source}: {remark}")
            return


def _passed_over(table: Table, context: Context) -> Iterator[str]:
    found = {column: best for column in survey.spare_amounts(table) if (best := candidates(table, column, context))}
    order = sorted(found, key=lambda column: -found[column][0][0])
    for column in order[:_MOST_WARNINGS]:
        fields = [field for _, field in found[column]]
        states = " and ".join(dict.fromkeys(_state(table, field, context) for field in fields))
        offers = "".join(table.offer(f"if it is the {field}", {field: column}) for field in fields)
        if fields[0] in table.columns:
            kept = table.columns[fields[0]]
            offers += table.offer(f"if {table.called(kept)} is right", {fields[0]: kept})
        yield f"{table.called(column)} is ignored though it holds numbers, while {states}{offers}"
    if rest := order[_MOST_WARNINGS:]:
        yield f"the numbers in {listed(map(table.called, rest), len(rest))} are ignored too"


def _state(table: Table, name: str, context: Context) -> str:
    if name in table.columns and survey.sample(table, table.columns[name], 1):
        return f"{name} is read from {table.called(table.columns[name])}"
    whole = next((field for field in table.fields.values() if field.per_unit == name), None)
    if table.fields[name].field is None and whole is not None:
        return _state(table, whole.name, context)
    if "id" in table.fields:
        return fallback(table.fields[name])
    if name == "distance":
        return "distance comes from the positions" if context.located else "there are no distances"
    return f"{name} is 0" if name.startswith("unit_") else f"{name} comes from the rate"


def fallback(column: Column) -> str:
    """Say what a field of a place is when it has no column."""
    assert column.field is not None
    default = column.field.default
    if column.field.unlimited:
        return f"{column.name} is unlimited"
    return f"{column.name} is " + ("not set" if default is None else f"{default:g}" if column.is_numeric else default)


def _rates(table: Table) -> Iterator[str]:
    """Columns of a lane's cost or emissions per distance, where the lanes have none of their own."""
    for whole, rate in schema.RATES.items():
        if rate not in table.fields or {whole, rate, f"unit_{whole}"} & {*table.columns, *table.settled}:
            continue
        for column in survey.spare_amounts(table):
            title = table.titles[column]
            if wording.basis(title) == "distance" and wording.measure(title) in (wording.measure(whole), None):
                offers = table.offer("if it is per unit of demand and of distance", {rate: column})
                offers += table.offer(f"if it is the lane's whole {whole}", {whole: column})
                yield f"{table.called(column)} is ignored, as it is per distance; {whole} comes from the rate{offers}"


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
