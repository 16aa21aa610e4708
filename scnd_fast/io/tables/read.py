"""A network from its tables: customers, sites, and perhaps lanes and settings."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scnd_fast.io.reading import Reading
from scnd_fast.io.tables.account import Account
from scnd_fast.io.tables.advice.review import review
from scnd_fast.io.tables.study import Study
from scnd_fast.model.instance import Instance


def read_tables(
    source: Path | None, given: Mapping[str, Any], reading: Reading, changes: Mapping[str, Any]
) -> Instance:
    """Read the folder or workbook at `source`, with the tables `given` by name in place of its own."""
    account = Account(reading)
    try:
        study = Study(source, given, account, changes)
        study.read()
        review(study)
        return study.network()
    finally:
        account.pass_on()
