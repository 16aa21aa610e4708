"""A table of demand scenarios, for a network that has been read already."""

from typing import Any

from scnd_fast.io.reading import Reading
from scnd_fast.io.source import Faults
from scnd_fast.io.tables.columns.ids import Ids
from scnd_fast.io.tables.contents.demands import read_demands
from scnd_fast.io.tables.sources.locate import open_table
from scnd_fast.io.tables.vocabulary import schema
from scnd_fast.model.checks import Floats
from scnd_fast.model.instance import Instance
from scnd_fast.model.scenarios import Scenarios


def load_scenarios(source: Any, network: Instance, *, reading: Reading | None = None) -> Scenarios:
    """Read the scenarios, with their probabilities if they have any, from a path or a data frame."""
    return _read(source, network, reading or Reading(), weighted=True)


def read_scenarios(source: Any, network: Instance, *, reading: Reading | None = None) -> tuple[tuple[str, ...], Floats]:
    """Return the scenarios' names, and their demands as scenarios × customers. Probabilities are passed over."""
    scenarios = _read(source, network, reading or Reading(), weighted=False)
    return scenarios.names, scenarios.demand


def _read(source: Any, network: Instance, reading: Reading, *, weighted: bool) -> Scenarios:
    faults, customers = Faults(), Ids("customer", network.customer_ids)
    schema.require_known_columns(reading.columns, {"extra": network.extra, "resources": network.resources})
    scenarios = read_demands(open_table(source, "scenarios", reading), customers, reading, faults, weighted=weighted)
    faults.raise_any()
    return scenarios
