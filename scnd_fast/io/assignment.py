"""A table that says which site serves each customer."""

from typing import Any

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.io.reading import Reading
from scnd_fast.io.source import Faults
from scnd_fast.io.tables.cells.grid import Grid, is_blank, text_of
from scnd_fast.io.tables.columns import matrix
from scnd_fast.io.tables.columns.ids import Ids
from scnd_fast.io.tables.columns.table import Table
from scnd_fast.io.tables.sources.locate import open_table
from scnd_fast.io.tables.vocabulary import schema
from scnd_fast.model.design import Design
from scnd_fast.model.evaluation import evaluate
from scnd_fast.model.instance import Instance
from scnd_fast.model.rules.status import sites_with

_QUANTITY = schema.Column("quantity", "amount", ("qty", "flow", "amount", "units"))


def read_design(source: Any, network: Instance, reading: Reading) -> Design:
    """Score the assignment. A row with a site and no customer opens that site, although it serves no one.

    With `split`, a column of quantities gives a customer several rows. With `shortage_cost`, a blank site is none.
    """
    grid, faults = open_table(source, "assignment", reading), Faults()
    if not grid.rows:
        raise InputError(f"{grid.source} is empty; it needs the columns customer and site")
    customers, sites = Ids("customer", network.customer_ids), Ids("site", network.site_ids)
    if _is_bare_pair(grid, customers, sites):
        grid.rows.insert(0, ("customer", "site"))
        grid.numbers.insert(0, 0)
    fields = {**schema.columns_of("assignment"), **({"quantity": _QUANTITY} if network.split else {})}
    table = Table.of_fields(grid, "assignment", reading, faults, fields)
    table.require("customer", "site")
    if table.headers[0] == "design" and len(designs := set(table.cells(0))) > 1:
        faults.add(f"{grid.source} holds {len(designs):,} designs; keep the rows of one")
    faults.raise_any()

    table.check_widths(table.columns.values())
    customer = table.indices(table.columns["customer"], customers, may_be_blank=True)
    site = table.indices(table.columns["site"], sites, may_be_blank=True)
    for row, cell in enumerate(table.cells(table.columns["site"])):
        if is_blank(cell) and (network.shortage_cost is None or customer[row] < 0):
            table.fault(row, table.columns["site"], "the site is blank")
    served, forced = customer >= 0, sites_with(network, "open")
    opened = {*site[site >= 0].tolist(), *forced}
    if "quantity" not in table.columns:
        matrix.report_repeats(table, table.columns["customer"], customer, customers)
        matrix.report_absent(table, customer, customers, "no site")
        faults.raise_any()
        return evaluate(network, site[served][customer[served].argsort()], opened)

    served &= site >= 0
    table.pass_over(np.flatnonzero(~served).tolist())
    quantities = table.amounts(table.columns["quantity"], "the quantity")
    faults.raise_any()
    try:
        return evaluate(
            network, None, opened, flows=zip(customer[served], site[served], quantities[served], strict=True)
        )
    except InputError as error:
        raise InputError(f"{grid.source}: {error}") from None


def _is_bare_pair(grid: Grid, customers: Ids, sites: Ids) -> bool:
    first = [text_of(cell) for cell in grid.rows[0]]
    bare = len(first) == 2 and customers.index(first[0]) >= 0 and sites.index(first[1]) >= 0
    return bare and first != ["customer", "site"]
