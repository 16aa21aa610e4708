"""The tables of one network, while they are read."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.io import records
from scnd_fast.io.source import Faults, quoted
from scnd_fast.io.tables.account import Account
from scnd_fast.io.tables.cells.grid import Grid
from scnd_fast.io.tables.columns.ids import Ids
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.contents import demands, lanes, layout, positions, upstream
from scnd_fast.io.tables.contents.pairs import Pairs
from scnd_fast.io.tables.contents.places import Places
from scnd_fast.io.tables.contents.proposal import propose_sites
from scnd_fast.io.tables.contents.settings import read_settings, split_changes
from scnd_fast.io.tables.contents.unnamed import require_places
from scnd_fast.io.tables.roles import check_skipped, claim_scenarios, open_roles, single_fields
from scnd_fast.io.tables.sources.locate import Collection, by_role
from scnd_fast.io.tables.vocabulary import schema
from scnd_fast.model.checks import Floats
from scnd_fast.model.dimensions.scenarios import TABLE as SCENARIOS
from scnd_fast.model.doubts import doubts
from scnd_fast.model.instance import Instance
from scnd_fast.model.lanes import require_size

_PLACES = ("customers", "sites")


class Study:
    """The strict reader: it goes by names, ids, shapes and the caller's choices.

    Attributes:
        values: by the names of the declared fields.
        chosen: the roles that the caller has settled.
        unnamed: the tables of places that are needed, and that no name or choice gives.
    """

    def __init__(self, source: Path | None, given: Mapping[str, Any], account: Account, changes: Mapping[str, Any]):
        self.source, self.account, self.reading, self.faults = source, account, account.reading, Faults()
        self.chosen = {name for name, table in given.items() if table is not None}
        self.chosen |= by_role(self.reading.tables, "--table").keys()
        self.collection = None if source is None else Collection(source, self.reading)
        self.roles = open_roles(self.collection, given, self.reading, self.faults)
        self.unnamed = require_places(self.collection, self.roles, self.reading, self.faults)
        self.values, self.changes = self._settings(changes)
        self.settings_sound = not self.faults.count
        known = self.known
        if self.collection is not None:
            upstream.claim_upstream(self.collection, self.roles, known, self.reading)
        if isinstance(known.get("scenarios"), str):
            claim_scenarios(self.collection, self.roles, self.reading)
        check_skipped(self.roles, self.reading)
        schema.require_known_columns(self.reading.columns, known)
        self.fields = {name: schema.columns_of(name, known) for name, kind in schema.TABLES.items() if kind.ends}
        self.fields["lanes"] = lanes.with_limits(self.fields["lanes"], self.reading)
        self.single = {name: single_fields(self.roles, name, fields) for name, fields in self.fields.items()}
        own = self.roles.get("lanes")
        self.lane_grid = own if own is not None and own.rows else None
        self.has_lanes = self.lane_grid is not None or bool(self.single["lanes"])
        self.places: dict[str, Places] = {}
        self.parts: list[Pairs] = []
        self.inbound: list[Pairs] = []
        self.lanes: records.Lanes | None = None

    @property
    def known(self) -> dict[str, Any]:
        return {**self.values, **self.changes}

    @property
    def has_places(self) -> bool:
        return self.places.keys() >= set(_PLACES)

    def _settings(self, changes: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
        for name in ("lanes", "settings"):
            if (grid := self.roles.get(name)) is not None and grid.delimited and not grid.rows:
                offer = self.reading.offer("to do without it", tables={name: ""}) if grid.name else ""
                self.faults.add(f"{grid.source} is empty, without even a header{offer}")
        values: dict[str, Any] = {}
        if (grid := self.roles.get("settings")) is not None:
            before = self.faults.count
            values = read_settings(grid, self.reading, self.faults, changes)
            self.account.is_own = values.pop("format", None) is not None
            self.account.of_settings(grid, values)
            if self.faults.count > before and grid.name:
                self.faults.advise(self.reading.offer(f"to ignore {grid.source}", tables={"settings": ""}))
        settings, rest = split_changes(changes)
        return values | settings, rest

    def read(self) -> None:
        if not self.unnamed:
            self._find_places()
        if self.has_places:
            require_size(*(len(self.places[name].ids.ids) for name in _PLACES))
        if (grid := self.roles.get("scenarios")) is not None and "customers" in self.places:
            self._read_scenarios(grid)
        for name, places in self.places.items():
            self._read_fields(name, places)
        if self.reading.candidates and "customers" in self.places:
            self._propose_sites(self.places["customers"], self.reading.candidates)
        if not self.has_places:
            return
        needed = not self.has_lanes and "distance" not in self.changes
        self.values |= positions.read_positions(self.places["customers"], self.places["sites"], needed=needed)
        if self.has_lanes:
            self._read_lanes()
        elif (self.reading.max_lane or self.reading.matrix) and not self.faults.count:
            self.faults.add(
                f"{'--matrix' if self.reading.matrix else '--max-lane'} needs a lanes table, and none is read"
            )
        self._read_upstream()
        self._check_choices()
        self._offer_to_ignore(lambda table, name: table.has_faults(table.columns[name]))
        if not self.faults.count:
            self._give_account()
        self.account.of_unused([] if self.collection is None else self.collection.spare)

    def _find_places(self) -> None:
        for name in _PLACES:
            self._open_places(name, may_number=not self.has_lanes)
        unlisted = [name for name in _PLACES if self.roles.get(name) is None]
        if unlisted and not self.faults.count and not self.reading.candidates:
            self._places_from_pairs(self.lane_grid, "lanes", unlisted)
        self.places = {name: self.places[name] for name in _PLACES if name in self.places}

    def _open_places(self, name: str, *, may_number: bool) -> None:
        grid = self.roles.get(name)
        own = {field: column for field, column in self.fields[name].items() if field not in self.single[name]}
        table = Table.of_fields(grid, name, self.reading, self.faults, own) if grid and grid.rows else None
        if grid is not None and (table is None or not table.rows):
            self.faults.add(f"{grid.source} has no {name}: it needs a header, and a row for each below it")
        elif table is not None and (places := Places.of_table(table, may_number=may_number)):
            self.places[name] = places

    def _places_from_pairs(self, grid: Grid | None, table: str, unlisted: list[str]) -> None:
        trial = grid and Table.trial(grid, table, self.reading)
        known = {p.ids.kind: p.ids for p in self.places.values() if p.ids.kind in schema.TABLES[table].ends}
        ends = trial and layout.own_ends(trial, known)
        for name in unlisted:
            (kind,) = schema.TABLES[name].ends
            if ends and ends[kind]:
                self.places[name] = Places(Ids(kind, ends[kind]))
            else:
                cause = f"there is no {name} table, nor a matrix or a list of lanes that names the {name}"
                cause += " (a matrix has its ids along the top and down the left)" * bool(trial)
                self.faults.add(
                    f"{cause}. Name its column with --column {table}.{kind}=HEADER, or a table with --table {name}=NAME"
                )
                return

    def _read_scenarios(self, grid: Grid) -> None:
        """Customers without a demand of their own take their mean."""
        before = self.faults.count
        scenarios = demands.read_demands(grid, self.places["customers"].ids, self.reading, self.faults)
        is_sound = self.faults.count == before
        self.values |= {SCENARIOS: scenarios, "demand": scenarios.mean if is_sound else 1}
        self.values.setdefault("scenarios", "reassign")
        if is_sound:
            self.account.of_scenarios(grid, scenarios)

    def _propose_sites(self, customers: Places, count: int) -> None:
        require_size(len(customers.ids.ids), min(count, len(customers.ids.ids)))
        if sites := propose_sites(customers, self.amounts("customers", "demand", 1), count):
            self.places["sites"], self.account.candidates = sites, len(sites.ids.ids)
            self._read_fields("sites", sites)

    def _read_fields(self, name: str, places: Places) -> None:
        fields = self.fields[name]
        self.values[f"{places.ids.kind}_ids"] = places.ids.ids
        by_table: dict[str, list[str]] = {}
        for field, grid in self.single[name].items():
            by_table.setdefault(grid.source, []).append(field)
        for held in by_table.values():
            wanted = {field: fields[field] for field in held}
            table = Table.of_fields(self.single[name][held[0]], name, self.reading, self.faults, wanted)
            places.join(table)
            table.require(*held)
        elsewhere = {*self.single[name], *self.given(name), *self.values}
        for column in fields.values():
            if column.field is not None and column.name in places.parts:
                if column.field.name not in self.changes:
                    self.values[column.field.name] = places.values(column.name)
            elif column.field and column.field.required and column.name not in elsewhere:
                self._report_required(places, column)

    def given(self, name: str) -> list[str]:
        """The columns whose place the caller's changes take."""
        fields = self.fields[name].values()
        return [c.name for c in fields if c.field is not None and c.field.name.partition(".")[0] in self.changes]

    def _report_required(self, places: Places, column: schema.Column) -> None:
        kind = places.ids.kind
        if places.table is None:
            self.faults.add(f"the {kind}s have no table, and so no {column.name}; name one with --table {kind}s=NAME")
            self.faults.wants.append((None, [column.name]))
        else:
            places.table.require(column.name)

    @property
    def lane_setting(self) -> lanes.Setting:
        ends = self.places["customers"].ids, self.places["sites"].ids
        return lanes.Setting(ends, self.fields["lanes"], "customer_xy" in self.values, self.reading, self.faults)

    def _read_lanes(self) -> None:
        self.parts = lanes.read_parts(self.lane_grid, self.single["lanes"], self.lane_setting) or []
        if self.parts:
            self.lanes = lanes.build_lanes(self.parts, self.amounts("customers", "demand", 1), self.lane_setting)

    def _read_upstream(self) -> None:
        own, single = self.roles.get("inbound"), self.single["inbound"]
        own = own if own is not None and len(own.rows) > 1 else None
        first = own or next(iter(single.values()), None)
        if self.roles.get("plants") is not None:
            self._open_places("plants", may_number=first is None)
        elif first is not None:
            self._places_from_pairs(first, "inbound", ["plants"])
        if (plants := self.places.get("plants")) is None:
            return
        self._read_fields("plants", plants)
        if (xy := positions.positions_beside(plants, self.values.get("geographic"))) is not None:
            self.values["plant_xy"] = xy
        ends = plants.ids, self.places["sites"].ids
        setting = lanes.Setting(ends, self.fields["inbound"], xy is not None, self.reading, self.faults)
        self.inbound = upstream.read_parts(own, single, setting)
        if self.inbound:
            self.values["inbound"] = upstream.build_inbound(self.inbound, setting)
        elif first is None and xy is None and plants.table is not None and "geographic" in self.values:
            kind = positions.GLOBE if self.values["geographic"] else positions.PLANE
            positions.report_lacking(plants.table, "without an inbound table, the plants need positions", {kind})

    @property
    def tables(self) -> list[Table]:
        """All that have been read as places or as pairs."""
        parts = [part.table for places in self.places.values() for part in places.parts.values()]
        owns = [places.table for places in self.places.values() if places.table]
        return list(dict.fromkeys([*owns, *parts, *(part.table for part in (*self.parts, *self.inbound))]))

    def _offer_to_ignore(self, is_at_fault: Callable[[Table, str], bool]) -> None:
        """A column such as `status` or `min_load` may mean something else to its author."""
        for table in self.tables:
            for name, column in table.columns.items():
                is_optional = table.fields[name].is_recent or table.fields[name].kind == "word"
                if is_optional and name not in table.settled and is_at_fault(table, name):
                    self.faults.advise(table.offer(f"to ignore the column {table.called(column)}", {name: None}))

    def amounts(self, table: str, name: str, default: float) -> Floats:
        """Return a field of the places, or the default where it is at fault, which is reported elsewhere."""
        size = len(self.places[table].ids.ids) if table in self.places else 1
        try:
            return np.broadcast_to(np.asarray(self.known.get(name, default), np.float64), size)
        except (TypeError, ValueError):
            return np.full(size, default)

    @property
    def is_measured(self) -> bool:
        """Some distances come from the positions."""
        size, own = len(self.values["customer_xy"]) * len(self.values["site_xy"]), self.lanes
        given = 0 if own is None else int(np.count_nonzero(~np.isnan(own.distance) | ~own.allowed))
        return given < size and "distance" not in self.changes

    def _give_account(self) -> None:
        tables = [places.table for places in self.places.values() if places.table is not None]
        for table, twin in product(tables, tables):
            table.shared.update(twin.columns.values() if twin.grid.source == table.grid.source else ())
        for name, places in self.places.items():
            self.account.of_places(name, places, self.fields[name], self.given(name))
        for part in (*self.parts, *self.inbound):
            self.account.of_pairs(part)
        unit = "miles" if self.known.get("miles") else "km"
        self.values = (
            self.account.settle_units(unit if self.values.get("geographic") and self.is_measured else "") | self.values
        )

    def _check_choices(self) -> None:
        """A header chosen without naming its table must be in some table. Customer and site may be an assignment's."""
        tables = self.tables
        for name, fields in self.fields.items() if self.parts or not self.has_lanes else ():
            for field, (title, named_table) in schema.chosen_columns(self.reading.columns, name, fields).items():
                is_found = any(field in table.settled for table in tables)
                if title and not named_table and not is_found and field not in ("customer", "site", "plant"):
                    self.faults.add(
                        f"--column {field}={title}: no table with a field {field} has a column {quoted(title)}"
                    )
                    return

    def network(self) -> Instance:
        if self.settings_sound and self.has_places and (self.lanes is not None or not self.has_lanes):
            records.check_rates(self.known, self.lanes, self.faults)
        self.faults.raise_any()
        try:
            network = records.build_network(self.values, self.lanes, self.changes)
        except InputError as error:
            cause = str(error)
            self.faults.add(cause if self.source is None else f"{self.source}: {cause}")
            self._offer_to_ignore(lambda _, name: name in cause)
        self.faults.raise_any()
        given = ["distance_unit", *self.changes, *([] if self.account.is_own else self.values)]
        for doubt in doubts(network, [*given, *["plants"] * ("plant_xy" in given)]):
            self.reading.warn(doubt)
        spare = {name: places.spare_columns() for name, places in self.places.items()}
        return network.with_origin(replace(self.account.origin(), columns=spare))
