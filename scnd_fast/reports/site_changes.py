"""Ways to tell designs apart by their sites, in one line each: from the plainest to the most compact."""

import string
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scnd_fast.model.results import Front
from scnd_fast.reports.text import printable

_LISTED_SITES = 40


class Notation(NamedTuple):
    """A column of a table, and the sentences that explain it."""

    title: str
    cells: list[str]
    key: list[str]


def signed(opens: Sequence[str], closes: Sequence[str], most: int = _LISTED_SITES) -> str:
    """Write the ids of the sites that open and close, as in "+Lyon -Turin"; of more than `most`, the counts."""
    words = [sign + printable(site) for sign, sites in (("+", opens), ("-", closes)) for site in sites]
    counts = " ".join(f"{sign}{len(sites)}" for sign, sites in (("+", opens), ("-", closes)) if sites)
    return f"{counts} sites" if len(words) > most else " ".join(words) or "same sites"


def whole_lists(front: Front, indices: Sequence[int]) -> Notation:
    ids = front.network.site_ids
    separator = ", " if any(" " in ids[site] for index in indices for site in front[index].open_sites) else " "
    cells = [separator.join(printable(ids[site]) for site in front[index].open_sites) for index in indices]
    return Notation("open sites", cells, [])


def notations(front: Front, indices: Sequence[int], recommended: int) -> Iterator[Notation]:
    """Yield what each design opens and closes against the recommended one: by name, by letter, and by count."""
    ids, starred = front.network.site_ids, set(front[recommended].open_sites)
    shared = starred.intersection(*(design.open_sites for design in front))
    opened = [set(front[index].open_sites) for index in indices]
    changes = [(sorted(sites - starred), sorted(starred - sites)) for sites in opened]

    def listed(sites: set[int]) -> str:
        names, rest = [ids[site] for site in sorted(sites)[:_LISTED_SITES]], len(sites) - _LISTED_SITES
        return ", ".join(names) + (f" and {rest:,} more" if rest > 0 else "")

    def notation(cells: Iterator[str], *key: str) -> Notation:
        words = [
            "recommended" if index == recommended else cell.strip() if any(change) else "same sites"
            for index, cell, change in zip(indices, cells, changes, strict=True)
        ]
        said = [f"Every design opens {listed(shared)}."] * bool(shared)
        if starred - shared:
            said.append(f"Design {recommended} {'also ' * bool(shared)}opens {listed(starred - shared)}.")
        return Notation("sites against *", words, [" ".join(said), *key] if said else list(key))

    def named(sign: str, sites: list[int]) -> str:
        return " ".join(sign + printable(ids[site]) for site in sites)

    yield notation(f"{named('+', opens)} {named('-', closes)}" for opens, closes in changes)

    gained, lost = (sorted({site for change in changes for site in change[side]}) for side in (0, 1))
    if len(gained) + len(lost) <= len(string.ascii_letters):
        letters = dict(zip(gained + lost, string.ascii_letters, strict=False))

        def lettered(sign: str, sites: list[int]) -> str:
            return sign * bool(sites) + "".join(letters[site] for site in sites)

        yield notation(
            (f"{lettered('+', opens)} {lettered('-', closes)}" for opens, closes in changes),
            *(
                f"{title}: {', '.join(f'{letters[site]}={ids[site]}' for site in sites)}."
                for title, sites in (("Opened (+)", gained), ("Closed (-)", lost))
                if sites
            ),
        )
    yield notation(f"+{len(opens)} -{len(closes)} sites" for opens, closes in changes)
