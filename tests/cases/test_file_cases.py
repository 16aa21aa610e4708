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
    "sheet-names": (["what they hold"], "", 8_591.00),
    "demand-in-several-rows": (["add up the rows"], "", 5_109.39),
    "repeated-headers": ([], "", 11_987.00),
    "id-column-guess": (["that is right"], "", 7_864.20),
    "no-demand-column": (["counts the same"], "--max-open 2", 348.00),
    "travel-time-limit": ([("a limit of your own", 1.1)], "", 10_944.00),
}
FOLDER = Path(__file__).with_name("files")


@pytest.mark.parametrize("name", CASES)
def test_the_advice_leads_to_the_right_cost(name):
    steps, rules, cost = CASES[name]
    solved = run(FOLDER / name, follow(FOLDER / name, *steps, flags=rules), "solve")
    result = json.loads(solved.out)
    assert (result["status"], result["value"]) == ("proven", pytest.approx(cost, abs=0.006))
    assert solved.warnings == []


@pytest.mark.parametrize("name", CASES)
def test_python_gets_the_same_advice(name):
    source, steps = FOLDER / name, CASES[name][0]
    assert_same(follow_in_python(source, *steps), run(source, follow(source, *steps)).network)


def test_a_price_per_pallet_is_not_offered_as_the_whole_lanes():
    assert list(run(FOLDER / "lane-cost-per-unit").advice.values()) == [["--column", "lanes.unit_cost=cost_per_pallet"]]


def test_a_matrix_with_other_ids_gives_one_from_each_side():
    refused = run(FOLDER / "matrix-ids-mismatch")
    assert refused.code == 2 and all(text in refused.err for text in ("do not match", "'K1'", "'C1'"))


def test_no_folder_is_left_out():
    assert {folder.name for folder in FOLDER.iterdir()} == {*CASES, "matrix-ids-mismatch"}
