"""One design in sentences and small tables: its objectives and their parts, its sites, and its service."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from scnd_fast.model import measures
from scnd_fast.model.checks import Indices
from scnd_fast.model.design import Design
from scnd_fast.reports.blocks import Block, Table
from scnd_fast.reports.design_tables import scenario_columns
from scnd_fast.reports.quantities import PARTS, quantity, unit, with_unit
from scnd_fast.reports.records import design_records
from scnd_fast.reports.text import number, percent, printable, shortened

_SHOWN_VIOLATIONS = 5
_SHOWN_CUSTOMERS = 10
_SHOWN_SCENARIOS = 8


def design_blocks(design: Design, *, within: float | None = None, asked: Sequence[str] = ()) -> Iterator[Block]:
    """Describe a design. `asked` names the objectives to show besides those that the network sets up."""
    yield from score_blocks(design, within=within, asked=asked)
    if design.violations:
        yield f"Not feasible. {broken_rules(design)}"


def score_blocks(design: Design, *, within: float | None = None, asked: Sequence[str] = ()) -> Iterator[Block]:
    found = measures.measures(design, within=within)
    names = measures.reported_objectives(design.network, asked)
    yield _objective_table(design, names, found)
    yield from _site_table(design)
    yield from _inbound_table(design)
    yield from _exceptions(design)
    if design.network.has_distances and len(design.legs.sites):
        yield _service(design, found, within)


def scenario_blocks(design: Design, names: Sequence[str] = ()) -> Iterator[Block]:
    """List each scenario's objectives and fullest site; of many, those spread from the quietest to the busiest."""
    if not design.scenarios:
        return
    names = names or measures.reported_objectives(design.network)
    columns, count = scenario_columns(design, names), len(design.scenarios)
    listed = np.arange(count)
    if count > _SHOWN_SCENARIOS:
        listed = columns["demand"].argsort()[np.linspace(0, count - 1, _SHOWN_SCENARIOS).round().astype(int)]
    kinds = {name: quantity(design.network, name) for name in names}
    rows = [
        [
            shortened(printable(columns["scenario"][at]), 16),
            percent(columns["probability"][at]),
            *(kind.number(columns[name][at], like=columns[name].max()) for name, kind in kinds.items()),
            percent(columns["utilisation"][at]),
            columns["fullest_site"][at] or "",
        ]
        for at in listed
    ]
    header = ["scenario", "chance", *(kind.heading for kind in kinds.values()), "fullest", "site"]
    yield Table(
        header, rows, "<" + ">" * (len(header) - 2) + "<", ["", "", *(one.unit for one in kinds.values()), "", ""]
    )
    if len(listed) < count:
        yield f"Shown: {len(listed)} of {count:,} scenarios, from the quietest to the busiest; scenarios.csv has all."


def broken_rules(design: Design) -> str:
    listed, rest = design.violations[:_SHOWN_VIOLATIONS], len(design.violations) - _SHOWN_VIOLATIONS
    return f"It breaks {'; '.join(listed)}{f'; and {rest:,} more' if rest > 0 else ''}."


def _objective_table(design: Design, names: Sequence[str], found: dict[str, Any]) -> Table:
    present = {part for part in PARTS for name in ("cost", "emissions") if found.get(f"{part}_{name}")}
    parts = [part for part in PARTS if part in present | {"fixed", "transport"}]
    rows = []
    for name in names:
        total, shown = design.value(name), quantity(design.network, name)
        shares = [measures.ratio(found[key], total) if (key := f"{part}_{name}") in found else None for part in parts]
        cells = ["" if share is None else percent(share) for share in shares]
        rows.append([name, shown.number(total, like=total), shown.unit, *cells])
    columns = [at for at in range(len(rows[0])) if at != 2 or any(row[2] for row in rows)]
    header, align = ["objective", "value", "", *parts], "<><" + ">" * len(parts)
    return Table(
        [header[at] for at in columns],
        [[row[at] for at in columns] for row in rows],
        "".join(align[at] for at in columns),
    )


def _site_table(design: Design) -> Iterator[Table]:
    sites = [row for row in design_records(design, "sites") if row["open"] or row["customers"]]
    network, size = design.network, unit(design.network, "demand_unit")
    shares = {f"of {name}": (f"load_{name}", f"capacity_{name}") for name in network.resources}
    if network.reliability is not None:
        shares["with safety"] = ("safe_load", "capacity")
    amount = _amounts([value or 0 for row in sites for value in (row["load"], row["capacity"])])
    rows = [
        [
            row["site"],
            f"{row['customers']:,}",
            amount(row["load"]),
            amount(row["capacity"]),
            percent(row["utilisation"]),
        ]
        + [percent(measures.ratio(row[part], row[whole] or 0)) for part, whole in shares.values()]
        for row in sites
    ]
    if rows:
        header = ["site", "customers", "mean load" if design.scenarios else "load", "capacity", "utilisation", *shares]
        yield Table(header, rows, "<>>>>" + ">" * len(shares), ["", "", size, size, "", *[""] * len(shares)])


def _inbound_table(design: Design) -> Iterator[Table]:
    if design.inbound:
        network, amount = design.network, _amounts([lane.quantity for lane in design.inbound])
        rows = [
            [network.plants.ids[plant], network.site_ids[site], amount(size)] for plant, site, size in design.inbound
        ]
        yield Table(["plant", "to site", "quantity"], rows, "<<>", ["", "", unit(network, "demand_unit")])


def _exceptions(design: Design) -> Iterator[str]:
    """Name the customers that no one site serves whole."""
    network, size = design.network, unit(design.network, "demand_unit")
    split = np.flatnonzero(np.bincount(design.legs.customers) > 1)
    short = np.flatnonzero(design.unserved > 0)

    def listed(customers: Indices) -> str:
        names, rest = (
            [network.customer_ids[at] for at in customers[:_SHOWN_CUSTOMERS]],
            len(customers) - _SHOWN_CUSTOMERS,
        )
        return ", ".join(names) + f" and {rest:,} more" * (rest > 0)

    if len(split):
        yield f"Served by several sites{'' if network.split else ', by scenario'}: {listed(split)}."
    if len(short):
        lacking = with_unit(number(float(design.unserved.sum())), size)
        yield f"Left unserved: {lacking} of the demand of {listed(short)}."


def _amounts(values: Sequence[float]) -> Callable[[float | None], str]:
    """Return a way to write these that lines up, without decimals if none has any."""
    largest = max(values, default=0)
    whole = all(value % 1 == 0 for value in values) and largest < 1e12
    return lambda value: "unlimited" if value is None else f"{value:,.0f}" if whole else number(value, like=largest)


def _service(design: Design, found: dict[str, Any], within: float | None) -> str:
    length = quantity(design.network, "mean_distance")
    gini = "n/a" if found["distance_gini"] is None else f"{found['distance_gini']:.2f}"
    said = (
        f"Distance to customers: mean {length.text(found['mean_distance'])}, "
        f"longest {length.text(found['longest_distance'])}, Gini {gini} (0 is equal service)."
    )
    if within is None:
        return said
    return (
        f"{said} {percent(found['demand_share_within'])} of demand is within {with_unit(number(within), length.unit)}."
    )
