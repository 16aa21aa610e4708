"""The units that headers give, such as "€" in "Fixed cost (€/yr)". They are labels, so all they can do is disagree."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from scnd_fast.io.source import quoted
from scnd_fast.io.tables.vocabulary import wording

_SCALES = {"k": "thousand", "000": "thousand", "000s": "thousand", "tsd": "thousand", "m": "million", "mio": "million"}
_ALIKE = {
    "money": "€ eur euro, $ usd dollar cad aud nzd, £ gbp, ¥ jpy cny rmb, ₹ inr, chf, sek, nok, dkk, pln, czk, brl",
    "emissions": "t ton tonne tco2 tco2e, kt, kg kgco2 kgco2e, g, lb",
    "demand": "t to mt ton tonne, kt, kg kilo, lb, pallet plt pal palette, case carton box, m3 cbm, l litre liter, hl",
    "distance": "km kilometre kilometer, mi mile, m metre meter",
    "period": "a pa y yr year annum annual jahr an année año ano, month mo mth monat mois, week wk, day",
}
_FIRST = {
    kind: {word: group.split()[0] for group in groups.split(",") for word in group.split()}
    for kind, groups in _ALIKE.items()
}
"""For each word for a unit, the first of those that mean the same."""


class _Unit(NamedTuple):
    """`sense` is alike for two spellings of one unit, and has `None` for what is not said or not known."""

    field: str
    label: str
    sense: tuple[str | None, ...]


def units_in(titles: Mapping[str, str]) -> tuple[dict[str, str], list[str]]:
    """Return the settings for the units on which the headers agree, and a remark for each disagreement.

    Args:
        titles: the header of each field that was read, by names such as "sites.fixed_cost".
    """
    found: dict[str, list[_Unit]] = {}
    for field, title in titles.items():
        if (kind := _kind(field.partition(".")[2])) and (unit := _unit(kind, field, title)):
            found.setdefault(kind, []).append(unit)
    settings, remarks = {}, []
    for kind, (first, *others) in found.items():
        if other := next((one for one in others if _differ(first.sense, one.sense)), None):
            remarks.append(
                f"{first.field} is in {quoted(first.label)} and {other.field} in {quoted(other.label)}, "
                "but units are never converted"
            )
        else:
            settings[f"{kind}_unit"] = first.label
    return settings, remarks


def _kind(field: str) -> str | None:
    if field in ("demand", "capacity", "min_load", "supply", "demand_sd"):
        return "demand"
    if field in ("distance", "x", "y"):
        return "distance"
    return {"cost": "money", "emissions": "emissions"}.get(field.rpartition("_")[2])


def _unit(kind: str, field: str, title: str) -> _Unit | None:
    """Brackets are taken as they are written. Outside them, only a currency or a length stands for itself."""
    bracket = wording.unit_in(title)
    head = re.split(r"/|\b(?:per|pro|je|par|por)\b|\bp\.a\.", bracket, maxsplit=1)[0].strip(" ,")
    if kind == "demand":
        sense = _sense(kind, head), _sense("period", bracket.removeprefix(head))
        return _Unit(field, bracket, (*sense, _scale(head))) if wording.is_unit(head) else None
    if known := _sense(kind, head):
        return _Unit(field, head, (known, None if kind == "distance" else _scale(head)))
    for word in re.findall(r"[^\W_]{2,}|[€$£¥₹]", title[:200]) if kind in ("money", "distance") else ():
        if known := _sense(kind, word):
            return _Unit(field, word.upper() if kind == "money" else word.lower(), (known,))
    return None


def _sense(kind: str, text: str) -> str | None:
    return next((_FIRST[kind][form] for form in _forms(text) if form in _FIRST[kind]), None)


def _forms(text: str) -> Iterator[str]:
    for word in _words(text):
        yield from (word, word.removesuffix("s"), word.removesuffix("es"))


def _scale(text: str) -> str:
    words = [word.removesuffix("s") if word.isalpha() and word[3:] else word for word in _words(text)]
    return next((_SCALES.get(word, word) for word in words if word in (*_SCALES, *_SCALES.values())), "one")


def _words(text: str) -> list[str]:
    return wording.words(re.sub(r"(?i)\b([km])(eur|usd|gbp|chf)\b", r"\1 \2", text))


def _differ(first: tuple[str | None, ...], second: tuple[str | None, ...]) -> bool:
    return any(one and other and one != other for one, other in zip(first, second, strict=False))
