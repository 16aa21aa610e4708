"""What a header says about its numbers, whatever it calls them: their unit, what they measure, and per what.

These cues rank advice, and stop a price per unit from passing for a whole lane's. They never bring a column into use.
"""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

Measure = Literal["money", "emissions", "time", "distance", "quantity"]
Basis = Literal["whole", "unit", "distance", "unknown"]


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_CURRENCIES = _set("eur euro usd dollar gbp chf jpy cny rmb inr cad aud nzd brl mxn zar sek nok dkk pln czk keur kusd")
_QUANTITIES = _set(
    "t to mt kt kg lb cwt ton tonne tonnage kilo unit piece pc pce item each ea pallet plt pal palette case carton box "
    "parcel crate bag drum cage m3 cbm cube l hl litre liter gallon bbl teu stück stk"
)
_DISTANCES = _set("km kms mi mile kilometre kilometer metre meter tkm")
_HOURS = _set("h hr hrs hour min mins minute sec second")
_PERIODS = _set("a pa y yr year annum annual month mo mth week wk day quarter period jahr monat an année mois año ano")
_WHOLES = _set("lane route link customer client site dc depot facility warehouse location")
_PER = _set("/ per pro je par por")
_KEYS = _set("id ids code key no nr num number ref index idx fid gid oid uid geoid objectid")
_TAGS = _set("zip zipcode postcode postal plz fips phone tel fax year rank name")
_STEMS: dict[Measure, str] = {
    "emissions": "co2|carbon|ghg|emiss|emisi|footprint",
    "money": r"cost|kost|co[uû]t|custos?\b|price|preis|prix|precio|tarif|\brent|miete|\blease|\bfees?\b|charge"
    r"|capex|opex|expens|spend|overhead|invest",
    "time": r"time\b|duration|zeit|dauer|durée",
    "distance": "dist(?!ri)|entfernung|mileage",
    "quantity": "[ck]apa[cz]|demand|supply|quantit|qty|volum|weight|throughput|load|popul|\\bpop\\d*\\b|menge|gewicht",
}
_UNITS: dict[Measure, frozenset[str]] = {
    "money": _CURRENCIES,
    "time": _HOURS - {"h", "min", "second"} | {"day"},
    "distance": _DISTANCES,
    "quantity": _QUANTITIES - {"to"} | {"max", "cap", "limit", "size"},
}
_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")


def words(title: str) -> list[str]:
    """Split "maxTonnes (€/t)" into max, tonnes, €, / and t."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", title[:200])).casefold()
    return [word for word in re.findall(r"[^\W_]+|\S", text) if word.isalnum() or word == "/" or _is_sign(word)]


def unit_in(title: str) -> str:
    """Return what the last brackets hold: "€" for "Fixed cost (€)"."""
    found = _BRACKETS.findall(title[:200])
    return "".join(found[-1]).strip() if found else ""


def is_unit(text: str) -> bool:
    known = _CURRENCIES | _QUANTITIES | _DISTANCES | _HOURS | {"deg", "degree", "co2", "co2e"}
    return bool(_BRACKETS.fullmatch(text)) or "°" in text or any(_is_sign(w) or _among(w, known) for w in words(text))


def measure(title: str) -> Measure | None:
    """What stands before any "per" decides: "Rent per tonne" is money, and "Tonnes per day" a quantity."""
    parts = words(title)
    head = parts[: next((at for at, word in enumerate(parts) if at and word in _PER), len(parts))]
    if any(map(_is_sign, head)):
        return "money"
    for kind, stems in _STEMS.items():
        if re.search(stems, " ".join(head)) or any(_among(word, _UNITS.get(kind, ())) for word in head):
            return kind
    return "time" if unit_in(title).casefold() in _HOURS or "h" in head else None


def basis(title: str) -> Basis:
    """What an amount is per. A period, or the lane or site itself, leaves it whole."""
    parts = words(title)
    at = next((at for at, word in enumerate(parts) if word in _PER), None)
    if at is None:
        return "unit" if "unit" in parts else "whole"
    below = [word for word in parts[at + 1 :] if word not in _PER]
    if any(_among(word, _DISTANCES) for word in below):
        return "distance"
    if any(_among(word, _QUANTITIES) for word in below):
        return "unknown" if below[0][0].isdigit() else "unit"
    is_ratio = parts[at] != "/" or (at > 0 and measure(parts[at - 1]) is not None)  # unlike "w/o tax"
    return "unknown" if is_ratio and below and not _among(below[0], _PERIODS | _WHOLES) else "whole"


def is_key(title: str) -> bool:
    """The header is that of an identifier, such as "areaID" or "Store no."."""
    return not _KEYS.isdisjoint(words(title)[-1:]) or title.endswith(("ID", "#"))


def is_tag(title: str) -> bool:
    """The column's numbers name something, and are no amounts."""
    return measure(title) is None and (is_key(title) or not _TAGS.isdisjoint(words(title)))


def resembles(title: str, names: Iterable[str]) -> bool:
    """The header holds all the words of one of the names."""
    return any(set(words(name)) <= set(words(title)) for name in names)


def _is_sign(word: str) -> bool:
    return len(word) == 1 and unicodedata.category(word) == "Sc"


def _among(word: str, known: Iterable[str]) -> bool:
    """In the singular or the plural, and after a count, as in "100kg"."""
    word = word.lstrip("0123456789")
    return any(form in known for form in (word, word.removesuffix("s"), word.removesuffix("es")) if form)
