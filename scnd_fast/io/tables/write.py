"""A network as its tables. Optional columns and settings are written blank, so that they serve as a template."""

from pathlib import Path
from typing import Any

from scnd_fast.errors import InputError
from scnd_fast.io import records
from scnd_fast.io.cells import Verbatim, is_total
from scnd_fast.io.files import together, writable_folder
from scnd_fast.io.sheets import write_csv, write_workbook
from scnd_fast.io.source import MAX_ROWS
from scnd_fast.model.field import Table
from scnd_fast.model.fields import declared, declared_for
from scnd_fast.model.instance import Instance

_UPSTREAM: tuple[Table, Table] = ("plants", "inbound")


def write_folder(network: Instance, path: Path) -> None:
    """Blank tables are written too, so that none is left over from another network.

    A file with the name of a blank one is spared, unless it belongs to the network that is being replaced.
    """
    tables = _tables(network)
    folder = writable_folder(path)
    present = [name for name in ("customers", *_UPSTREAM) if (folder / f"{name}.csv").exists()]
    if network.plants is None and present != ["customers", *_UPSTREAM]:
        tables = {name: table for name, table in tables.items() if name not in _UPSTREAM or name not in present}
    with together():
        for name, (header, rows) in tables.items():
            write_csv(folder / f"{name}.csv", header, rows)


def write_book(network: Instance, path: Path) -> None:
    write_workbook(path, _tables(network))


def _scenarios(network: Instance) -> records.Columns:
    """The long layout is the one that no name of a scenario or a customer can make ambiguous."""
    scenarios, size = network.scenarios, network.num_customers
    if scenarios.demand.size > MAX_ROWS:
        raise InputError(
            f"the scenarios need {scenarios.demand.size:,} rows, past the limit of {MAX_ROWS:,} for a table"
        )
    chances = scenarios.probability.tolist()
    chances = chances if len(set(chances)) > 1 else [None] * len(chances)
    return {
        "scenario": [name for name in scenarios.names for _ in range(size)],
        "customer": list(network.customer_ids) * len(scenarios),
        "demand": scenarios.demand.ravel().tolist(),
        "probability": [chance for chance in chances for _ in range(size)],
    }


def _tables(network: Instance) -> dict[str, tuple[list[str], list[tuple[Any, ...]]]]:
    caps = [field for field in declared_for(network, "settings") if field.name.startswith("limits.")]
    settings = records.settings_of(network, in_tables=True) | {field.column: field.value_in(network) for field in caps}
    tables: dict[str, records.Columns] = {
        "customers": records.customers_of(network),
        "sites": records.sites_of(network),
        "lanes": records.lanes_of(network),
        "settings": {"setting": list(settings), "value": list(settings.values())},
    }
    if network.plants is None:
        axes = [title for title in tables["sites"] if title in ("x", "y", "lat", "lon")]
        for name, keys in zip(_UPSTREAM, (["id", *axes], ["plant", "site"]), strict=True):
            tables[name] = {title: [] for title in (*keys, *(field.column for field in declared(name)))}
    else:
        tables |= {"plants": records.plants_of(network), "inbound": records.inbound_of(network)}
    texts = (*network.customer_ids, *network.site_ids, *tables["plants"]["id"], network.name)
    if network.scenarios is not None:
        tables["scenarios"], texts = _scenarios(network), (*texts, *network.scenarios.names)
    if escaped := {text: Verbatim(text) for text in texts if is_total(text.lstrip("'"))}:
        tables = {
            name: {title: [escaped.get(value, value) for value in values] for title, values in columns.items()}
            for name, columns in tables.items()
        }
    return {name: (list(columns), list(zip(*columns.values(), strict=True))) for name, columns in tables.items()}
