"""Files that were once solved as another network, or refused. Each is mended by the advice that it gets."""

import json
from pathlib import Path

import pytest

from tests.io.tables.planner import assert_same, follow, follow_in_python, run

CASES = {
    "fixed-cost-dropped": (["is the fixed_cost"], "", 7_868.63),
    "capacity-dropped": (["is the capacity"], "", 5_729.69),
    "wrong-demand-column": (["demand=weight"], "", 8_205.85),
    "lane-cost-per-unit": (["is the unit_cost"], "", 545.20),
    "lanes-table-ignored": (["holds the distance"], "", 9_939.00),
    "degrees-as-xy": (["x is the longitude"], "--max-open 1", 16_995.94),
    "lat-lon-swapped": (["the sites have them swapped"], "--max-open 1", 15_327.18),
    "costs-without-distances": ([], "", 875.00),
    "sheet-names": ([{"customers": "Shops", "sites": "Hub options"}, "holds the distance"], "", 8_591.00),
    "demand-in-several-rows": (["add up the rows"], "", 5_109.39),
    "repeated-headers": ([], "", 11_987.00),
    "id-column-guess": (["that is right"], "", 7_864.20),
    "no-demand-column": (["counts the same"], "--max-open 2", 348.00),
    "travel-time-limit": ([("a limit of your own", 1.1)], "", 10_944.00),
    "plain-cost-is-per-unit": (["per unit of demand"], "", 2_617),
    "foreign-unit-price": (["is the unit_cost"], "", 1_515),
    "miles-label-on-km": (["--miles"], "--distance-unit miles --cost-rate 0.1", 6_683.67),
    "unit-price-after-convert": ([], "--demand 200", 400),
    "table-guess-swapped": (
        [{"customers": "sklepy", "sites": "hurtownie", "lanes": "trasy"}, "is the demand", "the unit_cost", "capacity"],
        "--split",
        460,
    ),
    "numeric-matrix-transposed": ([], "", 1_421),
    "sheet-of-workbook-in-folder": (["haulage.xlsx!Road km"], "", 4_016),
    "suffix-h-taken-for-hours": (["is the distance"], "", 2_345),
    "ids-differ-in-matrix": (["--in-order"], "", 4_869),
    "tables-side-by-side": (
        [{"customers": "plan.xlsx!I:J", "sites": "plan.xlsx!E:G", "lanes": "plan.xlsx!A:C"}, "is the unit_cost"],
        "",
        1_945,
    ),
    "bare-matrix-no-ids": (
        [
            {"customers": "shops.txt", "lanes": "km.txt"},
            *("customers.id=#1", "sites.id=#1", "is the demand", "capacity=#2", "fixed_cost=#3"),
        ],
        "",
        6_593,
    ),
}
FOLDER = Path(__file__).with_name("files")


@pytest.mark.parametrize("name", CASES)
def test_the_advice_leads_to_the_right_cost(name):
    steps, rules, cost = CASES[name]
    solved = run(FOLDER / name, follow(FOLDER / name, *steps, flags=rules), "solve")
    result = json.loads(solved.out)
    assert (result["status"], result["value"]) == ("proven", pytest.approx(cost, abs=0.006))
    assert [line for line in solved.warnings if "Tolls" not in line] == []


@pytest.mark.parametrize("name", [name for name in CASES if name != "miles-label-on-km"])
def test_python_gets_the_same_advice(name):
    source, steps = FOLDER / name, CASES[name][0]
    assert_same(follow_in_python(source, *steps), run(source, follow(source, *steps)).network)


def test_a_price_per_pallet_is_not_offered_as_the_whole_lanes():
    assert list(run(FOLDER / "lane-cost-per-unit").advice.values()) == [["--column", "lanes.unit_cost=cost_per_pallet"]]


def test_a_matrix_with_other_ids_gives_one_from_each_side():
    refused = run(FOLDER / "matrix-ids-mismatch")
    assert refused.code == 2 and all(text in refused.err for text in ("do not match", "'K1'", "'C1'"))


def test_a_price_that_does_not_grow_with_demand_is_offered_per_unit_first_and_doubted_as_a_whole_one():
    source = FOLDER / "foreign-unit-price"
    offers = [flags[1] for flags in run(source).advice.values()]
    assert offers.index("lanes.unit_cost=costo_unitario") < offers.index("lanes.cost=costo_unitario")
    assert "does not grow with the demand" in run(source, "--column lanes.cost=costo_unitario").err
    assert run(source, follow(source, "is the cost", "for the whole demand")).warnings == []


@pytest.mark.parametrize("form", ["network.json", "network.xlsx"])
def test_a_price_per_unit_follows_the_demand_after_convert(form, tmp_path):
    assert run(FOLDER / "unit-price-after-convert", ["--out", str(tmp_path / form)]).code == 0
    assert json.loads(run(tmp_path / form, "--demand 200", "solve").out)["value"] == 400


def test_tables_that_no_name_settles_are_listed_and_none_is_offered():
    refused = run(FOLDER / "table-guess-swapped")
    assert refused.code == 2 and not refused.advice and "--table customers=NAME --table sites=NAME" in refused.err
    assert "'sklepy' has 4 × 3 cells, and starts:\n      'sklep_id', 'sklep_nazwa', 'popyt'\n      '1'" in refused.err


def test_no_folder_is_left_out():
    assert {folder.name for folder in FOLDER.iterdir()} == {*CASES, "matrix-ids-mismatch"}
