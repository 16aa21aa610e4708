"""Each trade's workbook reaches the network that its author means, unedited, by the messages alone."""

import csv

import pytest

from tests.io.tables import trades
from tests.io.tables.planner import assert_same, follow, follow_in_python, run, write_book

STEPS = {
    "brewery": [
        {"customers": "Kunden", "sites": "Standorte"},
        *("skip totals", "is the demand", "holds the unit_cost", "is the fixed_cost", "is the capacity"),
    ],
    "clinics": [
        {"customers": "Catchment", "sites": "Proposed posts", "lanes": "Access survey"},
        *("that is right", "'Population 2024' is the demand", "is the distance"),
        *("is the fixed_cost", "is the capacity", ("a limit of your own", 120)),
    ],
    "grocer": [
        {"customers": "FY26 Store Volume", "sites": "DC Options", "lanes": "Carrier Bid"},
        *("is the demand", "add up", "handling_cost='Handling", "fixed_cost=", "capacity=", "unit_cost="),
    ],
    "grain": [
        {"customers": "Delivery points", "sites": "Delivery points"},
        *("the settings", "is the demand", "is the fixed_cost", "x is the longitude"),
    ],
    "lockers": [
        {"customers": "blocks_joined", "sites": "locker_pts", "lanes": "od_matrix"},
        *("that is right", "is the demand", "fixed_cost=rent_yr", "capacity=n_doors"),
    ],
    "thesis": [
        {"customers": "d_i", "sites": "f_j"},
        *("is the demand", "holds the unit_cost", "fixed_cost=f", "capacity=K"),
    ],
}
DIALECTS = {
    "comma": ("utf-8", ",", "."),
    "continental": ("cp1252", ";", ","),
    "unicode text": ("utf-16", "\t", "."),
}


@pytest.mark.parametrize("trade", STEPS)
def test_a_workbook(trade, tmp_path):
    study = getattr(trades, trade)()
    path = write_book(tmp_path / "study.xlsx", study.sheets, study.merged)
    done = run(path, follow(path, *STEPS[trade]))
    assert_same(done.network, study.network)
    assert done.warnings == []
    assert_same(follow_in_python(path, *STEPS[trade]), study.network)


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("trade", STEPS)
def test_its_sheets_saved_as_text(trade, dialect, tmp_path):
    study, (encoding, separator, mark) = getattr(trades, trade)(), DIALECTS[dialect]
    for name, rows in study.sheets.items():
        width = max(map(len, rows))
        texts = [
            [f"{cell:.10g}".replace(".", mark) if isinstance(cell, float) else cell for cell in row] for row in rows
        ]
        with open(tmp_path / f"{name}.csv", "w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=separator).writerows([*row, *[""] * (width - len(row))] for row in texts)
    first, *rest = STEPS[trade]
    unmerged = ["the one above"] if study.merged else []
    assert_same(follow_in_python(tmp_path, first, *unmerged, *rest), study.network)
