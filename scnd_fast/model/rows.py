"""The rows of a MILP that follow from a network's structure."""

import numpy as np

from scnd_fast.model.formulation import Allocation, Formulation, Linear, scale_into
from scnd_fast.model.loads import add_load_row
from scnd_fast.model.plants import TERMS, Plants
from scnd_fast.model.structure import CLOSED, OPEN, LoadRow, Structure
from scnd_kernels.tolerance import EQUAL


def add_rows(model: Formulation) -> None:
    """The caps come last, as the rest may add to the objectives that they cap."""
    structure = model.network.structure
    _add_site_rows(model, structure)
    _add_assignment(model)
    for row in (LoadRow(structure.capacity), *structure.load_rows):
        add_load_row(model, row)
    for name, terms in structure.closed_terms.items():
        model.add_surcharge(name, Linear(model.open, -terms, float(terms.sum())))
    for lanes in model.allocations:
        for name, rates in structure.unserved_rates.items():
            terms = lanes.probability * lanes.demand * rates
            model.add_surcharge(name, Linear(lanes.unserved, terms[structure.optional]))
        if structure.plants is not None:
            _add_inbound(model, lanes, structure.plants)
    for rule in structure.milp_rules:
        rule.add_rows(model)
    for name, cap in structure.caps.items():
        varies = model.layout.continuous and model.network.objective(name).varies(model)
        model.cap(name, cap if varies else cap * (1 + EQUAL))  # flows that vary would use the tolerance up


def own_surcharges(structure: Structure) -> dict[str, tuple[float, float]]:
    """Return, by objective, the least and the most that the rules which write their own rows can add to it."""
    model, ranges = Formulation(structure.network), {}
    for rule in structure.milp_rules:
        rule.add_rows(model)
    for name, parts in model.surcharges.items():
        columns, values, constant = Linear.total(parts)
        ends = values * model.upper[columns]
        ranges[name] = constant + ends.clip(max=0).sum(), constant + ends.clip(min=0).sum()
    return ranges


def _add_site_rows(model: Formulation, structure: Structure) -> None:
    model.lower[model.open[structure.states == OPEN]] = 1
    model.upper[model.open[structure.states == CLOSED]] = 0
    if structure.max_open < len(model.open):
        model.add_row(model.open, 1, upper=structure.max_open)
    if structure.min_open:
        model.add_row(model.open, 1, lower=structure.min_open)
    for factors, least in structure.site_rows:
        rows, sites = np.nonzero(factors)
        scale = scale_into(float(np.abs(factors).max(initial=0)) or 1.0, 0, 13)
        model.add_rows(len(factors), (rows, model.open[sites], factors[rows, sites] * scale), lower=least * scale)


def _add_assignment(model: Formulation) -> None:
    """Each customer takes one lane or goes unserved, and a lane needs its site."""
    optional = np.flatnonzero(model.layout.optional)
    for lanes in model.choosers:
        served, unserved = (lanes.customers, lanes.columns, 1.0), (optional, lanes.unserved, 1.0)
        model.add_rows(model.network.num_customers, served, unserved, lower=1, upper=1)
        each = np.arange(len(lanes.columns))
        model.add_rows(len(each), (each, lanes.columns, 1.0), (each, model.open[lanes.sites], -1.0), upper=0)


def _add_inbound(model: Formulation, lanes: Allocation, plants: Plants) -> None:
    count, total = len(model.open), lanes.demand.sum()
    scale, within_reach = scale_into(total or 1.0, 12, 12), np.bincount(lanes.sites, lanes.quantities, count)
    most = np.minimum(plants.supply[:, None], np.minimum(within_reach, model.network.structure.capacity))
    sources, sites = np.nonzero(most * plants.allowed)
    columns = model.add_columns(len(sites), upper=most[sources, sites] * scale * (1 + EQUAL), integer=False)
    loads = lanes.sites, lanes.columns, -lanes.quantities * scale
    model.add_rows(count, (sites, columns, 1.0), loads, lower=0, upper=0)
    model.add_rows(len(plants), (sources, columns, 1.0), upper=np.minimum(plants.supply, 2 * total) * scale)
    for objective in TERMS:
        rates = plants.rates(objective)[sources, sites]
        model.add_surcharge(objective, Linear(columns, rates * lanes.probability / scale))
    model.inbound.append((sources, sites, Linear(columns, np.full(len(columns), 1 / scale))))
