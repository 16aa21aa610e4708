"""Names of tables and columns as people write them. Case, spacing and units in brackets do not count."""

import re
import unicodedata
from typing import Any

from scnd_fast.io.tables.cells.grid import text_of

UNLIMITED = ("unlimited", "inf", "infinity", "∞", "no limit")
NO_ROAD = ("unknown", "inf", "infinity", "∞")
_YES, _NO = "true yes y 1 wahr vrai verdadero", "false no n 0 falsch faux falso"
SWITCH = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)


def key(cell: Any) -> str:
    """Reduce a name to lower-case letters and digits: "Fixed Cost (€)" is "fixedcost"."""
    text = unicodedata.normalize("NFKC", text_of(cell)[:200]).casefold()
    return re.sub(r"[\W_]", "", re.sub(r"\(.*?\)|\[.*?\]", "", text) or text)


def labels(nouns: str) -> tuple[str, ...]:
    """Return the keys of a column that names such things. Ids come first: a table with both is keyed by the id."""
    return tuple(noun + ending for ending in ("id", "code", "", "name") for noun in nouns.split())
