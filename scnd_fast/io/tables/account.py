"""The account of a reading: what became of each table and column, and what is in doubt."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from scnd_fast.io.reading import Reading
from scnd_fast.io.source import listed, quoted
from scnd_fast.io.tables.cells.grid import Grid
from scnd_fast.io.tables.columns import survey
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.contents import pairs
from scnd_fast.io.tables.contents.places import Places
from scnd_fast.io.tables.vocabulary import names, schema, units
from scnd_fast.io.tables.vocabulary.schema import Column, Columns
from scnd_fast.model.origin import Origin
from scnd_fast.model.scenarios import Scenarios


class Account:
    """Gathers what `reading` is told, to pass it on in order and once.

    Attributes:
        is_own: the tables say that this program wrote them, so that their names mean what they say.
        candidates: how many sites were proposed.
    """

    def __init__(self, reading: Reading) -> None:
        self._listener = reading
        self._lines: dict[str, bool] = {}
        self._notes: dict[str, None] = {}
        self._warnings: dict[str, None] = {}
        self._titles: dict[str, str] = {}
        self.reading = replace(reading, note=self._notes.setdefault, warn=self._warnings.setdefault)  # type: ignore[arg-type]
        self.is_own, self.candidates = False, 0

    def pass_on(self) -> None:
        """Tables that go by their own names, and of which everything is used, need no account."""
        for line in self._lines if any(self._lines.values()) or self._warnings else ():
            self._listener.tell(line)
        for note in self._notes:
            self._listener.note(note)
        for warning in self._warnings:
            self._listener.warn(warning)

    def origin(self) -> Origin:
        return Origin((*self._lines, *self._notes), tuple(self._warnings), self.candidates)

    def of_places(self, name: str, places: Places, fields: Columns, given: Collection[str]) -> None:
        """`given` are the fields that the caller set."""
        absent = [
            column
            for column in fields.values()
            if column.field and (column.field.flag or column.field.unlimited) and not column.is_recent
            if column.name not in given and not column.field.required
            if not places.is_filled(column.name)
        ]
        defaults = [fallback(column) for column in absent]
        defaults += [f"{field} is given for all" for field in given if field in places.parts]
        size = f"{len(places.ids.ids):,} {name if len(places.ids.ids) > 1 else places.ids.kind}"
        if places.table is None:
            self._lines[_line(f"{size} from the {'inbound ' * (name == 'plants')}lanes", defaults)] = True
        else:
            summed = len(places.table.rows) > len(places.ids.ids)
            size += f", adding up {len(places.table.rows):,} rows," * summed
            self._of_table(places.table, size, defaults, summed)
        for table in dict.fromkeys(part.table for part in places.parts.values() if part.table is not places.table):
            self._of_table(table, table.grid.role, [], True)

    def of_pairs(self, part: pairs.Pairs) -> None:
        table = part.table
        noun = "lanes" if table.name == "lanes" else f"{table.name} lanes"
        size = f"{len(part.row):,} {noun}" if table.grid.role == table.name else table.grid.role
        if part.layout is None:
            self._of_table(table, size, [], False)
            return
        (holds,), side = part.values, schema.TABLES[table.name].ends[part.layout.turned]
        line = _line(f"{size} from {table.grid.source}", [f"a matrix of {holds}, with a row for each {side}"])
        self._lines[line] = _is_renamed(table.grid, table.name) or holds != "distance"
        self._titles[f"{table.name}.{holds}"] = pairs.caption(table)

    def of_settings(self, grid: Grid, given: Iterable[str]) -> None:
        self._lines[_line(f"settings from {grid.source}", [", ".join(given)])] = _is_renamed(grid, "settings")

    def of_scenarios(self, grid: Grid, scenarios: Scenarios) -> None:
        chances = "equally likely" if len(set(scenarios.probability.tolist())) == 1 else "each with its probability"
        line = _line(
            f"{len(scenarios):,} scenarios from {grid.source}",
            [listed(map(quoted, scenarios.names), len(scenarios), 5), chances],
        )
        self._lines[line] = _is_renamed(grid, "scenarios")

    def of_unused(self, unused: list[str]) -> None:
        if unused:
            self._lines[f"nothing from {listed(map(quoted, unused), len(unused))}"] = True

    def _of_table(self, table: Table, size: str, defaults: list[str], is_news: bool) -> None:
        renamed = [
            f"{field} from {table.called(column)}"
            for field, column in sorted(table.columns.items(), key=lambda item: item[1])
            if names.key(table.headers[column]) != names.key(field)
        ]
        unused = survey.spare(table)
        count = len(unused) + sum(map(bool, table.headers[survey.MOST_COLUMNS :]))
        ignored = [f"not used: {listed(map(table.called, unused), count, min(len(unused), 10))}"] if unused else []
        line = _line(f"{size} from {table.grid.source}", [", ".join(renamed), ", ".join(defaults), *ignored])
        self._lines[line] = is_news or bool(renamed or unused) or _is_renamed(table.grid, table.name)
        for field, column in table.columns.items():
            self._titles[f"{table.name}.{field}"] = table.titles[column]

    def settle_units(self, on_globe: str) -> dict[str, str]:
        """Return the settings that the headers' units give. `on_globe` is that of lanes from lat and lon."""
        globe = {"lat and lon.distance": on_globe} if on_globe and "lanes.distance" in self._titles else {}
        settings, remarks = units.units_in(self._titles | globe)
        for remark in remarks:
            offer = self.reading.offer("to measure those in miles", miles=True) * ("lon.distance in 'km'" in remark)
            self.reading.warn(remark.replace("lat and lon.distance", "distance from lat and lon") + offer)
        return settings


def fallback(column: Column) -> str:
    """Say what a field is when it has no column."""
    assert column.field is not None
    default = column.field.default
    if column.field.unlimited:
        return f"{column.name} is unlimited"
    return f"{column.name} is " + ("not set" if default is None else f"{default:g}" if column.is_numeric else default)


def _is_renamed(grid: Grid, table: str) -> bool:
    return bool(grid.name) and table != names.key(grid.title)


def _line(subject: str, remarks: Iterable[str]) -> str:
    said = "; ".join(filter(None, remarks))
    return f"{subject}: {said}" if said else subject
