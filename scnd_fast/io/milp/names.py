"""Names for a formulation's columns. Ids are cut down to what every solver reads as part of one name."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from scnd_fast.model.formulation import Formulation

_LONGEST_WORD = 20  # CBC takes names of 100 characters, and a name holds up to three words
_LONGEST_QUOTE = 200


class Names:
    """Attributes:
    columns: a name for each column, such as "open(Lyon)" or "serve(Paris,Lyon)".
    key: a line of ASCII for each id that had to be changed.
    """

    def __init__(self, model: Formulation) -> None:
        network = model.network
        self.key: list[str] = []
        self.columns = [f"aux{column}" for column in range(len(model.lower))]
        sites, customers = self._words("site", network.site_ids), self._words("customer", network.customer_ids)
        plants = self._words("plant", () if network.plants is None else network.plants.ids)
        scenarios = self._words("scenario", () if network.scenarios is None else network.scenarios.names)
        endings = [f",{word})" for word in scenarios] or [")"]
        self._name(model.open, (f"open({site})" for site in sites))
        optional = [customers[at] for at in np.flatnonzero(model.layout.optional)]
        for lanes, end in zip(model.choosers, [")"] if model.layout.held else endings, strict=True):
            pairs = zip(lanes.customers.tolist(), lanes.sites.tolist(), strict=True)
            self._name(lanes.columns, (f"serve({customers[one]},{sites[site]}{end}" for one, site in pairs))
            self._name(lanes.unserved, (f"unserved({customer}{end}" for customer in optional))
        for (sources, targets, quantities), end in zip(model.inbound, endings, strict=False):
            pairs = zip(sources.tolist(), targets.tolist(), strict=True)
            self._name(quantities.columns, (f"send({plants[plant]},{sites[site]}{end}" for plant, site in pairs))

    def _name(self, columns: np.ndarray, names: Iterator[str]) -> None:
        for column, name in zip(columns.tolist(), names, strict=True):
            self.columns[column] = name

    def _words(self, kind: str, ids: Sequence[str]) -> list[str]:
        """Ids that would become the same word get their position too, after a dot that no other word has."""
        plain = list(map(word_for, ids))
        uses, words = Counter(plain), []
        for position, (name, word) in enumerate(zip(ids, plain, strict=True)):
            words.append(word if word == name or (word and uses[word] == 1) else f"{word or kind}.{position}")
            if words[-1] != name:
                self.key.append(f"{kind} {words[-1]} is {json.dumps(name)[:_LONGEST_QUOTE]}")
        return words


def word_for(text: str) -> str:
    """Return the text in ASCII letters, digits and underscores."""
    bare = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return re.sub(r"[^A-Za-z0-9]+", "_", bare).strip("_")[:_LONGEST_WORD]
