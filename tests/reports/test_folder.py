import json
from dataclasses import replace

import openpyxl
import pandas
import pytest

import scnd_fast as sf
from scnd_fast.reports import workbook
from tests.reports.fronts import HOSTILE, hostile_front, listed_front, small_front

FILES = ["front.json", "designs.csv", "sites.csv", "assignments.csv", "report.html"]


def test_the_tables_are_the_records(tmp_path):
    front = small_front()
    front = front.with_baseline(front[0])
    assert [path.name for path in front.write(tmp_path, within=4)] == FILES
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(FILES)
    for table, rows in (("designs", 7), ("sites", 21), ("assignments", 28)):
        read = pandas.read_csv(tmp_path / f"{table}.csv")
        assert len(read) == rows
        pandas.testing.assert_frame_equal(read, pandas.DataFrame(front.records(table, within=4)))
    lanes = pandas.DataFrame(front.records("assignments"))
    for index, design in enumerate(front):
        assert sf.evaluate(front.network, lanes[lanes.design == index].site.tolist()) == design


def test_a_choice_is_marked_and_must_belong_to_the_front(tmp_path):
    front = small_front()
    front.write(tmp_path, choice=front.choose(minimise="emissions"))
    assert pandas.read_csv(tmp_path / "designs.csv").query("recommended").design.tolist() == [3]
    with pytest.raises(sf.InputError, match="this front"):
        front.write(tmp_path, choice=listed_front([(1, 1, 1)]).choose())


def test_ids_stay_text_in_every_file(tmp_path):
    hostile_front().write(tmp_path, workbook=True)
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert book.sheetnames == ["summary", "designs", "sites", "assignments", "abatement"]
    assert (book["sites"]["B2"].value, book["sites"]["B2"].data_type) == ("=1+1", "s")
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    for table in ("designs", "sites", "assignments"):
        assert ",=1+1" not in (tmp_path / f"{table}.csv").read_text(encoding="utf-8")
    assert HOSTILE[1] not in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_workbook_says_when_it_holds_only_some_designs(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 21)
    small_front().write(tmp_path, workbook=True)
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert (book["sites"].max_row, book["assignments"].max_row) == (22, 21)
    assert list(book["summary"].values)[-1][1] == "This sheet holds 5 of 7 designs; assignments.csv holds all."


def test_geojson_is_longitude_first_and_cut_at_the_antimeridian(tmp_path):
    places = {"customer_xy": [[170, 0], [190, 10], [171, 2], [172, 3]], "site_xy": [[170, 0]] * 3}
    small_front(geographic=True, **places).write(tmp_path, geojson=True)
    features = json.loads((tmp_path / "network.geojson").read_text())["features"]
    assert [feature["properties"]["kind"] for feature in features] == ["lane"] * 4 + ["customer"] * 4 + ["site"] * 3
    assert features[1]["geometry"]["coordinates"] == [[[170, 0], [180, 5]], [[-180, 5], [-170, 10]]]
    assert features[2]["geometry"] == {"type": "LineString", "coordinates": [[170, 0], [171, 2]]}
    with pytest.raises(sf.InputError, match="latitudes"):
        small_front().write(tmp_path, geojson=True)


def test_a_folder_of_input_tables_is_not_overwritten(tmp_path):
    (tmp_path / "sites.csv").write_text("id,x,y\nA,0,0\n")
    with pytest.raises(sf.InputError, match="not from an earlier result"):
        small_front().write(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["id,x,y\nA,0,0\n"]


def test_a_solution_and_a_network_of_zeros_are_written(tmp_path):
    design = listed_front([(0, 0, 0)])[0]
    sf.Solution(design=design, value=0, lower_bound=0, status="proven", seconds=0).write(tmp_path, workbook=True)
    assert sf.load_result(tmp_path).design == design


def test_ten_thousand_designs(tmp_path):
    front = small_front()
    front = replace(front, designs=tuple(design for design in front for _ in range(1430)))
    front.write(tmp_path)
    assert len(sf.load_result(tmp_path)) == len(pandas.read_csv(tmp_path / "designs.csv")) == 10_010
    assert len(str(front).splitlines()) < 30
