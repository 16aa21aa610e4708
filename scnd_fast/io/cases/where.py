"""The rows that a text such as `region=North; demand>100` picks."""

import operator
import re
import unicodedata
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnd_fast.errors import InputError
from scnd_fast.io.source import did_you_mean, listed, quoted
from scnd_fast.io.tables.cells import numerals
from scnd_fast.io.tables.vocabulary.names import key
from scnd_fast.model.fields import declared_for
from scnd_fast.model.instance import Instance

_ENDS = {"lanes": ("customers", "sites"), "inbound": ("plants", "sites")}
_CONDITION = re.compile(r"(.+?)\s*(>=|<=|!=|<>|==?|>|<)\s*(.*)", re.DOTALL)
_ORDERS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}

Mask = NDArray[np.bool_]


def picked(network: Instance, table: str, text: str, decimal: str | None = None) -> Mask:
    """Return a flag for each row of the table, or each pair of "lanes" or "inbound". A blank text picks all."""
    rows = np.ones([len(_ids(network, end)) for end in _ENDS.get(table, [table])], np.bool_)
    if not text:
        return rows
    is_one_id = any(text in _ids(network, end) for end in _ENDS.get(table, [table]))
    for condition in [f"id={text}"] if is_one_id else filter(None, re.split(r"\s*;\s*|\s+and\s+(?=.*[=<>])", text)):
        match = _CONDITION.fullmatch(condition)
        name, sign, wanted = match.groups() if match else ("id", "=", condition)
        rows &= _meeting(_column(network, table, name, wanted), name, sign, wanted, decimal)
    if not rows.any():
        raise InputError(f"none of the {table} has {quoted(text)}")
    return rows


def _ids(network: Instance, table: str) -> tuple[str, ...]:
    if table == "plants":
        return () if network.plants is None else network.plants.ids
    return network.site_ids if table == "sites" else network.customer_ids


def _columns(network: Instance, table: str) -> dict[str, Any]:
    """The ids, positions and fields of a table of places, and the columns that its file had besides."""
    ids = _ids(network, table)
    spare = network.origin.columns.get(table, {})
    columns: dict[str, Any] = {header: [cells.get(one, "") for one in ids] for header, cells in spare.items()}
    xy = network.plants.xy if table == "plants" else network.site_xy if table == "sites" else network.customer_xy
    if xy is not None:
        columns |= zip(("lon", "lat") if network.geographic else ("x", "y"), xy.T, strict=True)
    for field in declared_for(network):
        if field.table == table and np.ndim(values := field.value_in(network)) == 1:
            columns[field.column] = values
    return columns | {"id": ids, table.removesuffix("s"): ids}


def _column(network: Instance, table: str, name: str, wanted: str) -> NDArray[Any]:
    """Return the column, in a shape that broadcasts over the table. That of a pair may be either end's."""
    if table in _ENDS and key(name) == "distance" and network.has_distances:
        distance = network.distance if table == "lanes" else network.plants.distance
        if distance is not None:
            return distance
    known: dict[str, NDArray[Any]] = {}
    found = []
    for axis, end in enumerate(_ENDS.get(table, [table])):
        for header, cells in _columns(network, end).items():
            column = cells if isinstance(cells, np.ndarray) else np.array(cells, object)
            title = f"{end.removesuffix('s')}.{header}"
            known[title] = np.expand_dims(column, 1 - axis) if table in _ENDS else column
            if key(name) in (key(header), key(title), key(f"{end}.{header}")):
                found.append(title)
    if len(found) > 1 and key(name) == "id":
        ids = {title: set(map(_folded, known[title].flat)) for title in found}
        found = [one for one in found if _folded(_alternatives(wanted, known[one])[0]) in ids[one]] or found[:1]
    if len(found) > 1:
        raise InputError(f"{quoted(name)} could be {' or '.join(map(quoted, found))}; write one of those")
    if not found:
        titles = list(known) if table in _ENDS else [title.partition(".")[2] for title in known]
        raise InputError(
            f"the {table} have no column {quoted(name)}; they have {listed(map(quoted, titles), len(titles), 20)}."
            + did_you_mean(name, titles)
        )
    return known[found[0]]


def _alternatives(wanted: str, column: NDArray[Any]) -> list[str]:
    is_whole = _folded(wanted) in (_folded(str(cell)) for cell in column.flat)
    return [wanted] if is_whole else re.split(r"\s*[|,]\s*", wanted)


def _meeting(column: NDArray[Any], name: str, sign: str, wanted: str, decimal: str | None) -> Mask:
    if sign in _ORDERS:
        return _ORDERS[sign](_numbers(column, name, decimal), _number(wanted, decimal))
    if column.dtype == object:
        matches = [_same_text(column, name, word) for word in _alternatives(wanted, column)]
    else:
        matches = [column == _number(word, decimal) for word in wanted.split("|")]
    return np.any(matches, axis=0) == sign.startswith("=")


def plain(text: str) -> str:
    """Accents may be composed or not, and spaces may be of any kind."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def _folded(text: str) -> str:
    return plain(text).casefold()


def _same_text(column: NDArray[Any], name: str, word: str) -> Mask:
    """Spelling and letter case count only if they find something. A word that is nowhere is probably a slip."""
    texts, folded = ["" if cell is None else str(cell) for cell in column.flat], _folded(word)
    same = [text == word for text in texts] if word in texts else [_folded(text) == folded for text in texts]
    if not any(same):
        raise InputError(f"no row has {quoted(word)} as its {name}.{did_you_mean(word, sorted(set(texts))[:2000])}")
    return np.reshape(same, column.shape)


def _numbers(column: NDArray[Any], name: str, decimal: str | None) -> NDArray[Any]:
    if column.dtype != object:
        return column
    try:
        values = [
            cell if isinstance(cell, float) else _number(cell, decimal) if cell else np.nan for cell in column.flat
        ]
    except InputError as error:
        raise InputError(f"in the column {quoted(name)}, {error}") from None
    return np.reshape(values, column.shape)


def _number(text: str, decimal: str | None) -> float:
    """A number is read with the decimal mark that it shows, and else with the one chosen. "1.234" has a point."""
    numeral = numerals.parse(text)
    value = numerals.settle(text, numeral, numeral.mark or decimal or (None if "," in text else "."), ())
    if isinstance(value, str) or np.isnan(value):
        raise InputError(value if isinstance(value, str) else "a number is missing")
    return value
