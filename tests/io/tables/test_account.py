"""What is said of a reading: nothing of a clean file, and all of any other."""

import csv
import pickle
import warnings

import pytest

import scnd_fast as sf
from tests.io.samples import full_network, write_texts
from tests.io.tables.planner import RATES, run, write_book

CLEAN = {"customers": "id,x,y,demand\nA,0,0,10\nB,3,4,20\n", "sites": "id,x,y,fixed_cost\nS,0,0,5\nT,6,8,7\n"}
SHEETS = {name: [line.split(",") for line in text.split()] for name, text in CLEAN.items()}


def doubts(folder, **texts):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        network = sf.load(write_texts(folder, **CLEAN | texts), **RATES)
    assert [(one.category, one.filename) for one in caught] == [(sf.InputWarning, __file__)] * len(caught)
    assert network.origin.warnings == tuple(str(one.message) for one in caught)
    return "\n".join(network.origin.warnings)


def test_a_clean_file_is_read_in_silence(tmp_path):
    assert run(write_texts(tmp_path, **CLEAN, lanes="customer,S,T\nA,1,2\nB,3,4\n")).err == ""


@pytest.mark.parametrize("form", ["tables", "network.xlsx"])
def test_so_is_what_convert_writes(form, tmp_path):
    for network in (sf.example("europe"), sf.example("paper"), full_network().replace(capacity=None)):
        sf.save(network, tmp_path / form)
        assert run(tmp_path / form).err.replace("scnd-fast: note:", "").count("scnd-fast") == 0


def test_the_account_names_tables_headers_defaults_and_what_is_left(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_texts(tmp_path, clients="Name,x,y,Qty,Contact\nA,0,0,1,Ann\n", sites=CLEAN["sites"], readme="Draft\n")
    lines = (
        "1 customer from clients.csv: id from 'Name', demand from 'Qty'; not used: 'Contact'",
        "2 sites from sites.csv: capacity is unlimited, fixed_emissions is 0",
        "nothing from 'readme.csv'",
    )
    assert run(".").err.splitlines() == [f"scnd-fast: read {line}" for line in lines]
    network = sf.load(".", **RATES)
    assert network.origin.lines == lines
    assert network.origin == network.replace(max_open=1).origin == pickle.loads(pickle.dumps(network)).origin


def test_a_header_cannot_steer_the_terminal(tmp_path):
    said = run(write_texts(tmp_path, **CLEAN | {"sites": "id,x,y,\x1b[2Jrent\nS,0,0,5\n"})).err
    assert "--column sites.fixed_cost=#4" in said and "\x1b" not in said


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ({"sites": "id,x,y,Zork\nS,0,0,500\n"}, "'Zork' holds numbers that the result leaves out"),
        ({"sites": "id,x,y,exclusive_group\nS,0,0,Köln\nT,6,8,Ko\u0308ln\n"}, "are spelt differently"),
        ({"sites": "id,x,y,exclusive_group\nS,0,0,Plot 1\nT,6,8,plot  1.\n"}, "are spelt differently"),
        ({"lanes": "to,from,km,unit_cost,capacity\nA,S,1,2,30\n"}, "leaves out the numbers in 'capacity'"),
        ({"customers": "id,x,y,demand,price\nA,0,0,10,25\n"}, "leaves out the numbers in 'price'"),
        ({"customers": "id,x,y,demand,cena\nA,0,0,10,25\n"}, "leaves out the numbers in 'cena'"),
        ({"sites": "id,x,y,capacity,Least tonnes\nS,0,0,50,5\n"}, "leaves out the numbers in 'Least tonnes'"),
        ({"hubs": "id,capacity,fixed_cost\nH,50,9\nK,70,4\n"}, "leaves out the numbers in 'hubs.csv'"),
        ({"sites": "id,x,y\nS,9000,9000\nT,9001,9000\n"}, "far from every customer"),
        ({"sites": "id\nS\nT\n", "lanes": ",S\nA,1\nB,2\n"}, "no lane from 'T'"),
        ({"spare": "a,b,c\nA,S,15\nA,T,7\nB,S,9\n"}, "'spare.csv' is ignored, though it holds the ids"),
        (
            {
                "customers": "id,lat,lon,demand\nA,48,9,1\nB,47,8,1\nC,49,8,1\nD,9,48,1\n",
                "sites": "id,lat,lon\nS,48,8\n",
            },
            "look swapped for 'D'",
        ),
    ],
)
def test_a_probable_misreading_is_warned_of(texts, cause, tmp_path):
    assert cause in doubts(tmp_path, **texts)


@pytest.mark.parametrize(
    "texts",
    [
        {"sites": "No.,id,x,y,ZIP,Phone,Region\n1,S,0,0,60431,5550100,West\n2,T,6,8,45402,5550101,East\n"},
        {"customers": "id,x,y,demand\nA,12.25,80.75,1\nB,95.13,3.47,1\n", "sites": "id,x,y\nS,1.55,40.21\n"},
        {"today": "customer,site\nA,S\nB,T\n"},
    ],
)
def test_what_is_harmless_is_not(texts, tmp_path):
    assert doubts(tmp_path, **texts) == ""


def test_a_row_of_units_is_skipped_with_a_note(tmp_path):
    done = run(write_texts(tmp_path, **CLEAN | {"customers": "id,x,y,demand\n,km,km,t\nA,0,0,10\n"}))
    assert "row 2 holds units, and is skipped" in done.err
    assert (done.network.customer_ids, done.network.demand_unit) == (("A",), "t")


def test_a_row_of_mistyped_numbers_is_no_row_of_units(tmp_path):
    done = run(write_texts(tmp_path, **CLEAN | {"customers": "id,x,y,demand\nA,n/a,n/a,tbd\nB,0,0,10\n"}))
    assert done.code == 2 and "row 2, column 'demand'" in done.err


def test_a_shape_in_an_unused_column_may_be_of_any_length(tmp_path):
    shape, limit = "POLYGON ((" + "1.5 2.5, " * 40_000 + "0 0))", csv.field_size_limit()
    customers = f'wkt,id,x,y,demand\n"{shape}",A,0,0,10\n"{shape}",B,3,4,20\n'
    assert run(write_texts(tmp_path, **CLEAN | {"customers": customers})).network.demand.tolist() == [10, 20]
    assert csv.field_size_limit() == limit


@pytest.mark.parametrize(
    ("sheet", "rows", "area", "place"),
    [
        ("sites", [["id", "x", "y", "fixed_cost", "co2"], ["S", 0, 0, 5]], "D2:E2", "row 2, column 'co2'"),
        ("lanes", [[None, "S", "T"], ["A", 1], ["B", 3, 4]], "B2:C2", "row 2, column 'T'"),
        ("sites", [["id", "x", "y", "cap"], ["S", 0, 0, "1 000"], ["T", 1, 1]], "D2:D3", "row 3, column 'cap'"),
    ],
)
def test_a_merged_number_is_a_fault(sheet, rows, area, place, tmp_path):
    done = run(write_book(tmp_path / "n.xlsx", SHEETS | {sheet: rows}, [(sheet, area)]))
    assert done.code == 2 and f"{place}: the cell is merged" in done.err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--table lanes=nowhere", "has no one table of that name"),
        ("--table roads=sites", "the tables are"),
        ("--table sites.capcity=sites", "Did you mean 'capacity'"),
        ("--column sites.capacity=#9", "no column '#9'"),
        ("--matrix price", "a matrix holds one of"),
        ("--matrix cost", "--matrix is for a matrix"),
        ("--max-lane hours=1", "no column 'hours' for --max-lane"),
        ("--max-lane km=soon", "not a plain number"),
        ("--skip-rows customers=last", "give row numbers"),
        ("--skip-rows settings=2", "no such table is read"),
        ("--only lanes.mode=road", "has no column 'mode'"),
        ("--only lanes.site=U", "they have 'S'"),
        ("--only mode=road", "it takes TABLE.HEADER=VALUE"),
        ("--demand -1", "must not be negative"),
    ],
)
def test_a_wrong_flag_is_named(flags, cause, tmp_path):
    done = run(write_texts(tmp_path, **CLEAN, lanes="customer,site,km\nA,S,1\n"), flags)
    assert done.code == 2 and cause in done.err


def test_without_distances_a_rule_that_needs_them_is_refused(tmp_path):
    write_texts(tmp_path, customers="id,demand\nA,1\n", sites="id\nS\n", lanes="customer,site,cost\nA,S,4\n")
    assert not run(tmp_path).network.has_distances
    assert "max_distance needs distances" in run(tmp_path, "--max-distance 5").err


def test_a_matrix_with_its_ids_on_the_right_is_not_misread(tmp_path):
    refused = run(write_texts(tmp_path, lanes="T,S,U,customer\n1,2,3,A\n4,5,6,B\n"), "--demand 1")
    assert refused.code == 2 and "down the left" in refused.err
