"""Named what-ifs: in Python, from their table, resumed, and as files."""

import json
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import openpyxl
import pandas
import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main
from scnd_fast.experiments.cases import from_table
from scnd_fast.io.reading import Reading
from scnd_fast.io.sheets import write_workbook
from tests.reports.fronts import HOSTILE

EUROPE, PLANTS = sf.example("europe"), sf.example("europe-plants")
VARIANTS = {
    "Diesel +30 %": {"cost_rate": 0.104},
    "No Duisburg": {"status": {"Duisburg": "closed"}, "constant_cost": 250_000},
    "Two sites": EUROPE.replace(max_open=2),
}
HEADER = ("case", "change", "where", "value")


def variant(network, *rows):
    table = [dict(zip(HEADER, ("it", *row), strict=True)) for row in rows]
    return from_table(network, table, Reading())["it"].network


@pytest.fixture(scope="module")
def regional():
    """A network whose tables have a column that is no field."""
    customers = {"id": ["a", "b", "c"], "x": [0, 5, 9], "y": 0, "demand": [1, 2, 3], "Region": ["N", "N", "S"]}
    sites = {"id": ["P", "Q, R"], "x": [1, 8], "y": 1, "fixed_cost": [10, 20], "region": ["N", "S"], "m2": [500, 900]}
    with pytest.warns(sf.InputWarning, match="m2"):
        return sf.from_tables(pandas.DataFrame(customers), pandas.DataFrame(sites), cost_rate=2, emission_rate=1)


def test_each_case_is_solved_and_set_against_the_base():
    comparison = sf.cases(EUROPE, VARIANTS, workers=1)
    table = {row.pop("figure"): row for row in comparison.records()}
    base, diesel = sf.solve(EUROPE), sf.solve(EUROPE.replace(cost_rate=0.104))
    closed = sf.solve(EUROPE.replace(status={"Duisburg": "closed"}))
    assert list(comparison) == list(table["cost"]) == ["base", *VARIANTS]
    assert list(table["cost"].values()) == pytest.approx([base.value, diesel.value, closed.value + 250_000, None])
    assert table["cost_change"]["No Duisburg"] == pytest.approx(closed.value + 250_000 - base.value)
    parts = sum(table[f"{part}_cost"]["No Duisburg"] for part in ("fixed", "transport", "constant"))
    assert parts == pytest.approx(comparison["No Duisburg"].cost)
    assert "Duisburg" in table["closes"]["No Duisburg"]
    assert (table["status"]["Two sites"], table["reason"]["Two sites"][:13]) == ("infeasible", "max_open is 2")
    grid = {row["site"]: row for row in comparison.records("sites")}
    assert [grid["Duisburg"][name] for name in comparison] == [True, True, False, None]
    assert comparison["Diesel +30 %"].solution == diesel
    assert pickle.loads(pickle.dumps(comparison)) == comparison
    assert "infeasible" in str(comparison) and "<table>" in comparison._repr_html_()


def test_all_cases_share_the_scale_of_the_base():
    with ThreadPoolExecutor(1) as executor:
        comparison = sf.cases(EUROPE, {"dear": {"cost_rate": 1}}, (1, 1, 0), executor=executor)
    assert comparison["dear"].solution.scale == comparison["base"].solution.scale == sf.solve(EUROPE, (1, 1, 0)).scale


def test_a_case_may_have_other_sites_and_the_base_may_be_infeasible(tmp_path):
    paper = sf.example("paper")
    other = sf.generate(customers=8, sites=7, seed=1)
    comparison = sf.cases(paper.replace(max_open=1), {"other": other}, workers=1, out=tmp_path)
    assert [row["other"] is None for row in comparison.records("sites")] == [False] * 7
    assert comparison.records("cases")[1]["cost_change"] is None
    assert sf.cases(paper, {"other": other}, workers=1, out=tmp_path).resumed == 1


def test_only_new_and_edited_cases_are_solved_again(tmp_path):
    first = sf.cases(EUROPE, VARIANTS, out=tmp_path, workers=1)
    counts = []
    again = sf.cases(EUROPE, VARIANTS, out=tmp_path, workers=1, progress=lambda *count: counts.append(count))
    assert (first.resumed, again.resumed, counts) == (0, 4, [(4, 4)]) and again == first
    edited = sf.cases(EUROPE, VARIANTS | {"Diesel +30 %": {"cost_rate": 0.2}}, out=tmp_path, workers=1)
    assert edited.resumed == 3 and edited["Diesel +30 %"].cost > first["Diesel +30 %"].cost
    assert sf.cases(EUROPE, VARIANTS, "emissions", out=tmp_path, workers=1).resumed == 0


def test_a_journal_of_version_1_still_resumes(tmp_path):
    shutil.copy(Path(__file__).with_name("cases-v1.jsonl"), tmp_path / "cases.jsonl")
    paper = sf.example("paper")
    comparison = sf.cases(paper, {"dear": {"cost_rate": 0.1}, "one": {"max_open": 1}}, out=tmp_path)
    assert (comparison.resumed, comparison["one"].status) == (3, "infeasible")
    assert comparison["dear"].cost == pytest.approx(sf.solve(paper.replace(cost_rate=0.1)).value)


def test_cases_run_on_dask():
    distributed = pytest.importorskip("distributed")
    options = {"processes": False, "n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.Client(**options) as client:
        comparison = sf.cases(EUROPE, VARIANTS, executor=client.get_executor(pure=False))
    assert comparison == sf.cases(EUROPE, VARIANTS, workers=1)


def test_names_stay_text_in_the_files_and_other_files_are_safe(tmp_path):
    sf.cases(EUROPE, {name: {"max_open": 5} for name in HOSTILE}, out=tmp_path / "out", workers=1)
    book = openpyxl.load_workbook(tmp_path / "out/comparison.xlsx")
    assert book.sheetnames == ["comparison", "sites", "loads", "assignments"]
    assert book["comparison"]["C1"].value == "=1+1"
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert ",=1+1" not in (tmp_path / "out/comparison.csv").read_text(encoding="utf-8")
    assert HOSTILE[1] not in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(sf.InputError, match="would be replaced"):
        sf.cases(EUROPE, VARIANTS, out=tmp_path)


@pytest.mark.parametrize(
    ("variants", "message"),
    [
        ({}, "no case"),
        ({"base": {"max_open": 5}}, "cannot be called 'base'"),
        ({"a": {"capcity": 5}}, "case 'a'.*capcity"),
        ({"a": {"constant_cost": "much"}}, "case 'a'.*must be a number"),
        ({"a": 5}, "a network or a mapping"),
        (5, "a mapping from names"),
    ],
)
def test_bad_variants(variants, message):
    with pytest.raises(sf.InputError, match=message):
        sf.cases(EUROPE, variants)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (("Fixed cost", "", "x1.5"), {"fixed_cost": [15, 30]}),
        (("sites.fixed_cost", "region=s", "+10%"), {"fixed_cost": [10, 22]}),
        (("fixed_cost", "Q, R", 7), {"fixed_cost": [10, 7]}),
        (("capacity", "m2>=600", "4,5"), {"capacity": [None, 4.5]}),
        (("min_load", "id!=P", 1), {"min_load": [0, 1]}),
        (("status", "P", "Closed"), {"status": ["closed", "candidate"]}),
        (("exclusive_group", "", "one"), {"exclusive_group": ["one", "one"]}),
        (("demand", "region=N and demand>1", "×2"), {"demand": [1, 4, 3]}),
        (("demand", "a,c", 0), {"demand": [0, 2, 0]}),
        (("shortage_cost", "x<1", 9), {"shortage_cost": [9, None, None]}),
        (("allowed", "customer=a; site.region=S", "no"), {"allowed": [[True, False], [True, True], [True, True]]}),
        (("max_open", "", "1"), {"max_open": 1}),
        (("split", "", "yes"), {"split": True}),
        (("limits.largest_site_share", "", "60%"), {"limits": {"largest_site_share": 0.6}}),
        (("emissions limit", "", 70), {"limits": {"emissions": 70}}),
    ],
)
def test_a_row_changes_one_field_where_it_says(regional, row, expected):
    assert variant(regional, row) == regional.replace(**expected)


def test_prices_of_lanes_follow_rates_and_demand(regional):
    toll = variant(regional, ("lanes.cost", "distance>5", "x2"), ("cost_rate", "", "x1.5"))
    np.testing.assert_allclose(toll.lane_terms[0], regional.lane_terms[0] * np.where(regional.distance > 5, 3, 1.5))
    grown = variant(toll, ("demand", "b", "x3"), ("demand", "", "x2"))
    np.testing.assert_allclose(grown.lane_terms[0], toll.lane_terms[0] * [[2], [6], [2]])
    uncertain = regional.replace(scenarios=sf.Scenarios([[1, 1, 1], [2, 2, 2]]))
    assert variant(uncertain, ("demand", "a", "x2")).scenarios.demand.tolist() == [[2, 1, 1], [4, 2, 2]]


def test_rows_may_leave_the_network_valid_only_together_and_may_lift_limits(regional):
    small = regional.replace(capacity=3, max_open=2)
    changed = variant(small, ("min_load", "P", 4), ("capacity", "P", "unlimited"), ("max_open", "", "none"))
    assert changed == regional.replace(capacity=[None, 3], min_load=[4, 0])


def test_ids_match_however_their_accents_are_composed():
    closed = variant(EUROPE, ("status", "gyo\u030br", "closed"), ("allowed", "Orle\u0301ans", "no"))
    assert closed.status[EUROPE.site_ids.index("Győr")] == "closed"
    assert np.flatnonzero(~closed.allowed.any(axis=0)).tolist() == [EUROPE.site_ids.index("Orléans")]


def test_plants_and_their_lanes():
    first, site = PLANTS.plants.ids[0], PLANTS.site_ids[1]
    rows = (
        ("supply", first, "x0.5"),
        ("plants.unit_cost", "", 2),
        ("inbound.unit_cost", f"plant={first}; site={site}", 5),
    )
    plants = variant(PLANTS, *rows, ("inbound_cost_rate", "", "x2")).plants
    assert plants.supply.tolist() == (PLANTS.plants.supply * [0.5, 1, 1]).tolist()
    assert plants.unit_cost[0, 1] == 5 and plants.unit_cost.sum() == 2 * plants.unit_cost.size + 3
    assert plants.cost_rate == 2 * PLANTS.plants.cost_rate


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("demnd", "", 1), "column 'change'.*Did you mean 'demand'"),
        (("cost", "", "x2"), "could be"),
        (("supply", "", 1), "needs plants"),
        (("demand", "zone=N", 1), "column 'where'.*no column 'zone'.*'Region'"),
        (("demand", "a,d", 1), "no row has 'd'"),
        (("demand", "demand>99", 1), "none of the customers"),
        (("lanes.cost", "region=N", 1), "could be 'customer.Region' or 'site.region'"),
        (("cost_rate", "region=N", "x2"), "give lanes.cost a factor"),
        (("demand", "", "+5"), "column 'value'.*a factor such as"),
        (("demand", "", "30%"), "a factor such as"),
        (("demand", "", -5), "negative"),
        (("demand", "", ""), "blank"),
        (("demand", "", "lots"), "not a number"),
        (("status", "", "shut"), "candidate"),
        (("max_open", "", "x2"), "case 'it'.*nothing to multiply"),
        (("max_open", "", 1.5), "case 'it'.*max_open"),
    ],
)
def test_a_bad_row_is_named(regional, row, message):
    with pytest.raises(sf.InputError, match=message):
        variant(regional, row)


def test_a_case_without_effect_is_doubted(regional):
    with pytest.warns(sf.InputWarning, match="changes nothing"):
        sf.cases(regional, [{"case": "a", "change": "handling_cost", "value": "x2"}], workers=1)


def test_the_command_finds_the_table_in_a_workbook_or_a_folder(tmp_path, capsys):
    rows = [
        ["Rent", "fixed_cost", "region=N", "x3"],
        [None, "constant_cost", None, -1],
        ["Shut", "status", "", "closed"],
    ]
    sheets = {
        "customers": (["id", "x", "y", "demand"], [["a", 0, 0, 1], ["b", 9, 0, 1]]),
        "sites": (["id", "x", "y", "fixed_cost", "region"], [["P", 0, 0, 4, "N"], ["Q", 9, 0, 5, "S"]]),
        "Cases": (HEADER, rows),
    }
    write_workbook(tmp_path / "plan.xlsx", sheets)
    (tmp_path / "plan").mkdir()
    for name, (header, lines) in sheets.items():
        pandas.DataFrame(lines, columns=header).to_csv(tmp_path / f"plan/{name}.csv", index=False)
    for source in ("plan.xlsx", "plan"):
        rates = ["--cost-rate", "1", "--emission-rate", "1", "--workers", "1"]
        assert main(["cases", str(tmp_path / source), *rates, "--json", "--out", str(tmp_path / "out")]) == 0
        printed = capsys.readouterr()
        assert [case["cost"] for case in json.loads(printed.out)["cases"]] == [9, 13, None]
        assert "warning" not in printed.err and "nothing from" not in printed.err
    assert "3 of 3 were solved before" in printed.err
    assert main(["cases", "example:paper"]) == 2
    assert "--cases FILE" in capsys.readouterr().err
