"""Look over what was read, or could not be: doubt what deserves it, and offer the flags that would settle it."""

from scnd_fast.io.tables.advice import columns, lanes, positions, spare
from scnd_fast.io.tables.study import Study
from scnd_fast.io.tables.vocabulary.schema import POSITIONS


def review(study: Study) -> None:
    for table, fields in study.faults.wants:
        if fields[0] in POSITIONS:
            study.faults.advise(positions.offer_pair(table, fields))
        elif table is not None:
            study.faults.advise(columns.offers_for(table, fields, study))
        if fields == ["demand"]:
            study.faults.advise(study.reading.offer("if every customer counts the same", demand=1))
    if study.unnamed:
        study.faults.advise(spare.inventory(study))
    if not study.has_places:
        return
    if not study.faults.count:
        for table in [table for table in study.tables if table.grid.role in (table.name, "") and table.columns]:
            columns.doubt_columns(table, study)
        lanes.doubt_lanes(study)
        if "customer_xy" in study.values and not study.account.is_own:
            positions.doubt_positions(study)
    spare.doubt_spare_tables(study)
