"""Which sheet or file may be the customers, or the sites, when no name says so. A guess is advice, never acted on."""

from collections.abc import Sequence
from itertools import product
from typing import Any

from scnd_fast.io.reading import Reading
from scnd_fast.io.tables.cells.grid import GLANCE_ROWS, Grid, text_of
from scnd_fast.io.tables.columns import header, survey
from scnd_fast.io.tables.columns.ids import Ids
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.contents import layout
from scnd_fast.io.tables.contents.tableau import split_tableau
from scnd_fast.io.tables.roles import Roles
from scnd_fast.io.tables.spare import strays
from scnd_fast.io.tables.vocabulary import schema, wording

_SITE_WORDS = ("capacity", "cap", "max", "limit", "candidate", "option")


class _Sketch:
    """The first rows of a table, read as if they were places."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.name = grid, grid.name
        top = Grid(grid.source, grid.rows[:GLANCE_ROWS], grid.numbers[:GLANCE_ROWS], headed=grid.headed)
        self.readings = {name: Table.trial(top, name, Reading()) for name in ("customers", "sites", "lanes")}
        table = self.table = max(self.readings.values(), key=lambda one: len(one.columns))
        self.across = [text_of(cell) for cell in top.rows[header.first_full_row(top)][1:]]
        columns = range(len(table.headers))[:30]
        labelled = [column for column in columns if wording.measure(table.titles[column]) is None]
        self.columns = [labels for column in labelled if (labels := survey.labels_in(table, column))]
        key = table.columns.get("id", min(survey.label_columns(table), default=None))
        self.ids = list(dict.fromkeys(survey.labels_in(table, key) if key is not None else [*self.columns, []][0]))
        self.keys = [set(self.ids), *(set(column) for column in self.columns if len(set(column)) == len(column))]
        self.has_numbers = any(len(survey.numbers(table, column)) for column in columns if column != key)
        self.has_positions = "x" in table.fields and bool(
            schema.POSITIONS.keys() & table.columns or survey.position_pair(table)
        )

    def is_named_in(self, labels: Sequence[str]) -> bool:
        """Some column that tells the rows apart holds most of these labels, or the other way round."""
        wanted = set(labels) - {""}
        return any(2 * len(own & wanted) > min(len(own), len(wanted)) > 1 for own in self.keys)

    def holds_pairs(self, others: Sequence["_Sketch"]) -> bool:
        repeated = [column for column in self.columns if len(set(column)) < len(column)]
        margins = [grid for name, grid in split_tableau(self.grid).items() if name != "lanes" and grid.rows[0][1:]]
        if len(margins) > 1 or any(other.is_named_in(self.across) for other in others):
            return True
        if self.has_positions and not self.readings["lanes"].columns.keys() >= {"customer", "site"}:
            return False
        if self.readings["lanes"].columns.keys() >= {"customer", "site"} and len(repeated) > 1:
            return True
        known = {other.name for column in repeated for other in others if other.is_named_in(column)}
        return len(known) > 1 or (not others and layout.own_matrix(self.readings["lanes"]) is not None)

    def is_used_by(self, other: "_Sketch") -> bool:
        return any(map(self.is_named_in, [other.across, *other.columns]))

    def score(self, name: str) -> float:
        """How much the headers and the name speak for this role."""
        table = self.readings[name]
        titles = [table.titles[column] for column in survey.spare_amounts(table)]
        of_sites = [wording.measure(t) in ("money", "emissions") or wording.resembles(t, _SITE_WORDS) for t in titles]
        cued = any(of_sites) if name == "sites" else bool(titles) and not any(of_sites)
        kind = schema.TABLES[name]
        is_called = wording.resembles(self.name, (name, *kind.synonyms.split()))
        has_field = any(table.fields[field].field is not None for field in table.columns)
        is_keyed = (
            "id" in table.columns and "id" not in self.readings["sites" if name == "customers" else "customers"].columns
        )
        return 3 * is_called + 2 * (has_field + is_keyed + self.has_positions) + 1.5 * cued + self.has_numbers


def guess_tables(spare: Sequence[Grid], roles: Roles, missing: Sequence[str]) -> dict[str, Any]:
    """Return the options that give the `missing` tables, and the lanes, their likeliest sheets or files."""
    placed = {role: _Sketch(grid) for role, grid in roles.items() if grid and grid.rows and role != "settings"}
    free = [_Sketch(grid) for grid in spare if len(grid.rows) > 1 and not strays.holds_settings(grid)]
    everyone = [*placed.values(), *free]
    of_pairs = [one for one in free if one.holds_pairs([other for other in everyone if other is not one])]
    lanes = [placed["lanes"]] if "lanes" in placed else of_pairs
    used = {one.name: any(map(one.is_used_by, lanes)) for one in free if one not in of_pairs}
    places = [
        one for one in free if used.get(one.name) or (one.name in used and one.has_numbers and "lanes" not in placed)
    ]

    def merit(choice: tuple[_Sketch | None, ...]) -> float:
        chosen = placed | {name: one for name, one in zip(missing, choice, strict=True) if one}
        total = sum(1 + one.score(name) + 3 * used[one.name] for name, one in chosen.items() if name in missing)
        if {"customers", "sites"} <= chosen.keys():
            customers, sites = (set(chosen[name].ids) for name in ("customers", "sites"))
            total += 1.25 * (len(customers) > len(sites)) - 4 * (customers == sites)
        return total

    choices = (c for c in product([*places, None], repeat=len(missing)) if len(c) == 1 or c[0] is None or c[0] != c[1])
    chosen = {name: one for name, one in zip(missing, max(choices, key=merit), strict=True) if one}
    for name in missing if not lanes else ():
        twin = (placed | chosen).get("sites" if name == "customers" else "customers")
        if name not in chosen and twin is not None and twin.name and twin.has_positions:
            chosen[name] = twin  # every place is a customer and a candidate
    options: dict[str, Any] = {"tables": {name: chosen[name].name for name in missing if name in chosen}}
    if "lanes" not in roles and of_pairs:
        options = strays.combined(options, _lane_options(of_pairs, placed | chosen))
    return options if options["tables"] else {}


def _lane_options(of_pairs: Sequence[_Sketch], places: dict[str, _Sketch]) -> dict[str, Any]:
    """Prefer distances: prices can then be added to them."""
    options: list[dict[str, Any]] = []
    if {"customers", "sites"} <= places.keys() and places["customers"].ids and places["sites"].ids:
        ends = Ids("customer", places["customers"].ids), Ids("site", places["sites"].ids)
        uses = [
            use
            for one in of_pairs
            for use in strays.lane_uses(one.grid, ends, schema.columns_of("lanes"), beside_lanes=False)[:1]
        ]
        options = [found for _, found in sorted(uses, key=lambda use: use[0] != "distance")]
    if not options:
        return {"tables": {"lanes": of_pairs[0].name}}
    # Only the first rows of the places were seen, so an id that is unknown here may well be known.
    return {name: value for name, value in options[0].items() if name != "skip_unknown"}
