"""Everything that report.html shows, as plain values and arrays. A baseline is the design after the front's last."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from scnd_fast.model import measures
from scnd_fast.model.design import Design
from scnd_fast.model.instance import Instance
from scnd_fast.reports import traffic
from scnd_fast.reports.appraisal_summary import appraisal_blocks
from scnd_fast.reports.blocks import Table
from scnd_fast.reports.design_summary import broken_rules
from scnd_fast.reports.design_tables import scenario_columns, site_columns
from scnd_fast.reports.maps.atlas import CREDIT
from scnd_fast.reports.maps.colours import site_colours
from scnd_fast.reports.maps.layout import Layout, layout
from scnd_fast.reports.overview import Overview
from scnd_fast.reports.quantities import PARTS, quantity, titled, units
from scnd_fast.reports.text import printable

_AXES = ("sites_open", "mean_distance", "longest_distance", "distance_gini", "largest_site_share")


def page_data(shown: Overview) -> dict[str, Any]:
    front, network, baseline = shown.front, shown.front.network, shown.front.baseline
    designs = front.designs if baseline is None else (*front.designs, baseline)
    places, origin, plants = layout(network), network.origin, network.plants
    return {
        "heading": shown.heading,
        "status": front.status,
        "proof": shown.proof,
        "recommendation": shown.recommendation,
        "notes": _texts(shown.notes),
        "origin": _texts(origin.lines),
        "warnings": _texts(origin.warnings),
        "recommended": shown.recommended,
        "count": len(front),
        "siteSets": list(map(list, shown.site_sets.items())) if len(shown.site_sets) < len(front) else None,
        "bySites": shown.leads_with_sites,
        "hasBaseline": baseline is not None,
        "baselineFaults": printable(broken_rules(baseline)) if baseline is not None and baseline.violations else "",
        "within": network.service_distance if shown.within is None else shown.within,
        "units": units(network),
        **_figures(shown),
        "network": {
            "customers": _texts(network.customer_ids),
            "sites": _texts(network.site_ids),
            "demand": measures.mean_demand(network),
            "split": bool(network.split),
            "capacity": network.capacity,
            "plants": _texts(() if plants is None else plants.ids),
            "supply": None if plants is None else plants.supply,
            "hasDistances": network.has_distances,
            "colours": site_colours([front[shown.recommended], *designs], places and places.sites),
            "places": places and _places(places),
        },
        "openSites": _by_design({"site": np.array(design.open_sites, np.int64)} for design in designs),
        "siteShares": _site_shares(network, designs),
        "scenarios": network.scenarios and _scenarios(shown, designs),
        "appraisal": list(map(_block, appraisal_blocks(shown))),
        "lanes": _lanes(network, designs),
        "parts": _by_design(map(_parts, designs)) if traffic.divides_demand(network) else None,
        "inbound": None if plants is None else _by_design(traffic.inbound(design)._asdict() for design in designs),
    }


def _texts(texts: Iterable[str]) -> list[str]:
    return list(map(printable, texts))


def _block(block: str | Table) -> Any:
    if isinstance(block, str):
        return printable(block)
    return {"header": list(map(titled, block.header, block.units)), "rows": block.rows}


def _figures(shown: Overview) -> dict[str, Any]:
    """Each objective and measure of each design, with its name and where the page offers it."""
    rows, baseline = shown.figures, shown.front.baseline
    rows = rows if baseline is None else [*rows, shown.figures_of(baseline)]
    values = {key: np.array([row[key] for row in rows], np.float64) for key in rows[0] if key != "demand_share_within"}
    tiles = list(dict.fromkeys([*shown.traded_off, *shown.objectives, "sites_open"]))
    optional = tuple(f"{part}_" for part in PARTS if part not in ("fixed", "transport"))
    idle = {
        key
        for key, column in values.items()
        if np.isnan(column).all() or (key.startswith(optional) and not column.any())
    }
    return {
        "tradedOff": shown.traded_off,
        "objectives": tiles,
        "axes": list(dict.fromkeys([*tiles, *(key for key in _AXES if key in values)])),
        "figures": [key for key in values if key not in tiles and key not in idle],
        "quantities": {key: quantity(shown.front.network, key)._asdict() for key in values},
        "values": values,
    }


def _places(places: Layout) -> dict[str, Any]:
    gap = np.full((1, 2), np.nan)
    layers = [
        {
            "points": np.concatenate([rows for shape in layer.shapes for rows in (shape, gap)], dtype=np.float32),
            **{key: getattr(layer, key) for key in ("name", "fill", "stroke", "width")},
        }
        for layer in places.layers
    ]
    return {
        "customers": places.customers,
        "sites": places.sites,
        "plants": places.plants,
        "view": places.view,
        "layers": layers,
        "trueScale": places.true_scale,
        "credit": CREDIT if layers else "",
    }


def _by_design(tables: Iterable[Mapping[str, np.ndarray]]) -> dict[str, Any]:
    """Join a table for each design into one. A design's rows begin at its entry of `starts`."""
    listed = list(tables)
    columns = {name: np.concatenate([table[name] for table in listed]) for name in listed[0]}
    return {"starts": np.cumsum([0, *(len(next(iter(table.values()))) for table in listed)]), "columns": columns}


def _site_shares(network: Instance, designs: Sequence[Design]) -> dict[str, np.ndarray]:
    """Return, by title, each further share of a capacity in use. The rows are those of "openSites"."""
    shares = {f"Of {name}": (f"load_{name}", f"capacity_{name}") for name in network.resources}
    if network.reliability is not None:
        shares["With safety"] = ("safe_load", "capacity")
    tables = [(site_columns(design, ["cost", "emissions"]), design.is_open) for design in designs if shares]
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            title: np.concatenate([(table[part] / table[whole])[rows] for table, rows in tables])
            for title, (part, whole) in shares.items()
        }


def _scenarios(shown: Overview, designs: Sequence[Design]) -> dict[str, Any]:
    network, keys = shown.front.network, shown.objectives
    sites = {name: site for site, name in enumerate(network.site_ids)}

    def rows(design: Design) -> dict[str, np.ndarray]:
        table = scenario_columns(design, keys)
        fullest = np.array([sites.get(name, -1) for name in table["fullest_site"]])
        return {key: table[key] for key in (*keys, "utilisation")} | {"site": fullest}

    described = {"names": _texts(network.scenarios.names), "probability": network.scenarios.probability, "keys": keys}
    return described | {"rows": _by_design(map(rows, designs))}


def _parts(design: Design) -> dict[str, np.ndarray]:
    lanes = traffic.traffic(design)
    return {name: column[lanes.divided] for name, column in lanes._asdict().items()}


def _lanes(network: Instance, designs: Sequence[Design]) -> dict[str, np.ndarray]:
    """List only the lanes that some design uses, by customer; a design then takes under a byte per customer."""
    slots = network.num_sites + 1
    bases = np.arange(network.num_customers) * slots + 1
    news = [bases + designs[0].assignment]
    news += [
        (bases + after.assignment)[after.assignment != before.assignment]
        for before, after in itertools.pairwise(designs)
    ]
    used = np.unique(np.concatenate(news))
    customers, sites = used // slots, used % slots - 1
    first, kind = np.searchsorted(used, bases - 1), np.min_scalar_type(np.bincount(customers).max())
    picks = [(np.searchsorted(used, bases + design.assignment) - first).astype(kind) for design in designs]
    return {
        "first": first,
        "site": sites,
        "distance": traffic.lengths(network, customers, sites),
        "picks": np.array(picks),
    }
