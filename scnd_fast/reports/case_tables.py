"""Cases side by side, as flat tables. The first case is the base."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from scnd_fast.errors import InputError
from scnd_fast.model import measures, site_sets
from scnd_fast.model.design import Design
from scnd_fast.model.what_if import WhatIf
from scnd_fast.reports.design_tables import named
from scnd_fast.reports.quantities import Quantity, headline_figures, quantity
from scnd_fast.reports.records import Record, flat

FIRST_COLUMNS = ("figure", "site")
"""What heads the tables that have a column per case."""


class Figure(NamedTuple):
    """A row of numbers in the comparison. A change is written with its sign."""

    key: str
    kind: Quantity
    is_change: bool = False


def case_records(cases: Sequence[WhatIf]) -> list[Record]:
    """A row for each case. All have the same keys, with `None` for what a case lacks."""
    values, rows = _values(cases), []
    keys, base = [figure.key for figure in figures(cases)], cases[0].solution
    for case, own in zip(cases, values, strict=True):
        row: Record = {"case": case.name, "changes": list(case.changes), "status": case.status, "reason": case.reason}
        row["eps"] = None if case.solution is None or case.solution.eps == math.inf else case.solution.eps
        if case.solution is not None and base is not None and case is not cases[0]:
            own = own | _changes(own, values[0]) | _moves(case.solution.design, base.design)
        rows.append(row | {key: own.get(key) for key in (*keys, "opens", "closes")})
    return rows


def comparison_records(cases: Sequence[WhatIf]) -> list[Record]:
    """A row for each figure, and a column per case."""
    rows = list(map(flat, case_records(cases)))
    return [{"figure": key} | {row["case"]: row[key] for row in rows} for key in list(rows[0])[1:]]


def site_records(cases: Sequence[WhatIf]) -> list[Record]:
    """A row for each site: whether it is open in each case, or `None` where the case lacks it or has no design."""
    flags = [
        {}
        if case.solution is None
        else dict(zip(case.network.site_ids, case.solution.design.is_open.tolist(), strict=True))
        for case in cases
    ]
    sites = dict.fromkeys(site for case in cases for site in case.network.site_ids)
    return [
        {"site": site} | {case.name: own.get(site) for case, own in zip(cases, flags, strict=True)} for site in sites
    ]


TABLES = {"comparison": comparison_records, "sites": site_records, "cases": case_records}


def figures(cases: Sequence[WhatIf]) -> list[Figure]:
    """Each objective with its parts and its change, then the sites and the service."""
    values, listed = _values(cases), []
    owners = {name: case.network for case in reversed(cases) for name in _objectives(case)}
    for name in dict.fromkeys(name for case in cases for name in _objectives(case)):
        kind = quantity(owners[name], name)
        listed += [Figure(key, quantity(owners[name], key)) for key in headline_figures([name], values)]
        if name == "cost" and any(case.constant_cost for case in cases):
            listed.append(Figure("constant_cost", kind._replace(label="Constant cost")))
        listed.append(Figure(f"{name}_change", kind._replace(label=f"{kind.label}: change"), True))
        if kind.kind not in ("share", "count"):
            listed.append(Figure(f"{name}_change_share", Quantity(f"{kind.label}: change in %", "", "share", ""), True))
    further = [
        key for key in ("sites_open", "mean_distance") if key not in owners and any(key in own for own in values)
    ]
    listed += [Figure(key, quantity(cases[0].network, key)) for key in further]
    return [*listed, Figure("customers_moved", Quantity("Customers moved", "moved", "count", ""))]


def _objectives(case: WhatIf) -> tuple[str, ...]:
    return measures.reported_objectives(case.network, () if case.solution is None else case.solution.goal.mix)


def _values(cases: Sequence[WhatIf]) -> list[Record]:
    """A case also gets the objectives that only another one caps or sets up, wherever its network has them."""
    names = dict.fromkeys(name for case in cases for name in _objectives(case))
    values: list[Record] = [{} for _ in cases]
    for case, found in zip(cases, values, strict=True):
        if case.solution is not None:
            found |= measures.measures(case.solution.design)
            for name in names:
                with suppress(InputError):
                    found[name] = case.solution.design.value(name)
            found |= {"cost": case.cost, "constant_cost": case.constant_cost}
    return values


def _changes(own: Record, base: Record) -> Record:
    found: Record = {}
    for key, after in own.items():
        if after is not None and (before := base.get(key)) is not None:
            change = measures.difference(after, before)
            found |= {f"{key}_change": change, f"{key}_change_share": measures.ratio(change, before)}
    return found


def _moves(design: Design, base: Design) -> Record:
    """Sites and customers are matched by id."""
    now, before = (
        dict(zip(one.network.customer_ids, named(one.network.site_ids, one.assignment), strict=True))
        for one in (design, base)
    )
    opens, closes = site_sets.changed_sites(design, base)
    moved = sum(site != before.get(customer, site) for customer, site in now.items())
    return {"opens": opens, "closes": closes, "customers_moved": moved}
