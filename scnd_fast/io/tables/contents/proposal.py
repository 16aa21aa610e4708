"""A table of sites for a study that has none: some of the customers' own places."""

from dataclasses import replace

import numpy as np

from scnd_fast.io.cells import escape
from scnd_fast.io.tables.cells.grid import Grid
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.contents import positions
from scnd_fast.io.tables.contents.places import Places
from scnd_fast.model.candidates import spread
from scnd_fast.model.checks import Floats


def propose_sites(customers: Places, demand: Floats, count: int) -> Places | None:
    """Each site has the id of the customer at its place. `None` after a fault."""
    assert customers.table is not None
    reading, faults = customers.table.reading, customers.table.faults
    found = positions.own_positions(customers, "--candidates")
    if found is None or faults.count:
        return None
    axes, xy = found
    chosen = spread(xy, np.nan_to_num(demand), count, geographic="lat" in axes).tolist()
    if len(chosen) < count:
        reading.note(f"the customers have only {len(chosen):,} different positions, so there are as many candidates")
    reading.note("any proof holds for the proposed candidates; a site elsewhere may do better")
    ids = [escape(customers.ids.ids[customer]) for customer in chosen]
    rows = [("id", *axes), *zip(ids, *xy[chosen].T.tolist(), strict=True)]
    grid = Grid("the customers' positions", [*rows], list(range(len(rows))), headed=True, name="proposed")
    return Places.of_table(Table.of_fields(grid, "sites", replace(reading, columns={}), faults), may_number=False)
