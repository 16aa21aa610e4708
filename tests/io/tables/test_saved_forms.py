"""Tables as people, Windows and spreadsheets save them give the clean tables' network."""

import csv
import io

import openpyxl
import pytest

import scnd_fast as sf
from tests.io.samples import TABLES, tabled_network

SYNONYMS = {"id": "Name", "lat": "Latitude", "lon": "lng", "fixed_cost": "Fixed Cost (€)", "demand": "Demand [t]"}


def numbers_as(write):
    return lambda rows: [[cell if isinstance(cell, str) else write(cell) for cell in row] for row in rows]


def german(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


EDITS = {
    "clean": lambda rows: rows,
    "title": lambda rows: [["Network study, 2026; draft"], ["Exported", "Monday"], [], *rows],
    "empty rows": lambda rows: [line for row in rows for line in (row, [], [""] * len(row))],
    "empty columns": lambda rows: [["", *row, "", ""] for row in rows],
    "reversed columns": lambda rows: [row[::-1] for row in rows],
    "extra column": lambda rows: [[*row, "see, also; this" if at else "Remarks"] for at, row in enumerate(rows)],
    "upper-case header": lambda rows: [[f" {title.upper().replace('_', ' ')} " for title in rows[0]], *rows[1:]],
    "synonyms": lambda rows: [[SYNONYMS.get(title, title) for title in rows[0]], *rows[1:]],
    "padding": lambda rows: [[f" {cell}\u00a0" for cell in row] for row in rows],
    "numbers as text": numbers_as(str),
    "thousands commas": numbers_as("{:,}".format),
    "thousands apostrophes": numbers_as(lambda number: f"{number:,}".replace(",", "’")),
    "scientific": numbers_as("{:.8E}".format),
    "decimal commas": numbers_as(lambda number: str(number).replace(".", ",")),
    "German": numbers_as(german),
    "French": numbers_as(lambda number: german(number).replace(".", "\u202f").replace("-", "\u2212")),
    "accounting": numbers_as(lambda number: f"({-number})" if number < 0 else number),
}


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def load(folder, encode):
    for name, rows in TABLES.items():
        (folder / f"{name}.csv").write_bytes(encode(rows))
    return sf.load(folder)


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("edit", EDITS)
def test_csv(edit, separator, tmp_path):
    assert load(tmp_path, lambda rows: as_csv(EDITS[edit](rows), delimiter=separator).encode()) == tabled_network()


@pytest.mark.parametrize("edit", EDITS)
def test_workbook(edit, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for name, rows in TABLES.items():
        sheet = book.create_sheet(f"{name.title()} ")
        for row in EDITS[edit](rows):
            sheet.append(row)
    book.save(tmp_path / "Network.XLSX")
    assert sf.load(tmp_path / "Network.XLSX") == tabled_network()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings(encoding, ending, tmp_path):
    assert load(tmp_path, lambda rows: as_csv(rows, lineterminator=ending).encode(encoding)) == tabled_network()


def test_a_declared_separator_and_quotes_everywhere(tmp_path):
    def encode(rows):
        return f"sep=|\r\n{as_csv(rows, delimiter='|', quoting=csv.QUOTE_ALL)}".encode()

    assert load(tmp_path, encode) == tabled_network()


def test_file_names(tmp_path):
    files = ["Customers.CSV", "Candidate Sites.txt", "distances (1).tsv", "SETTINGS.csv"]
    for file, rows in zip(files, TABLES.values(), strict=True):
        (tmp_path / file).write_bytes(as_csv(rows).encode())
    (tmp_path / "~$customers.xlsx").write_bytes(b"lock")
    assert sf.load(tmp_path) == tabled_network()
    (tmp_path / "lane.csv").write_text("customer,site\n")
    with pytest.raises(sf.InputError, match="could each be the lanes table"):
        sf.load(tmp_path)


@pytest.mark.parametrize(("name", "encoding"), [("Москва", "cp1251"), ("Łódź", "cp1250"), ("東京", "shift_jis")])
def test_other_code_pages_are_asked_for(name, encoding, tmp_path):
    (tmp_path / "c.csv").write_bytes(f"id,x,y,demand\n{name},0,0,1\n".encode(encoding))
    tables = tmp_path / "c.csv", {"x": [1], "y": [1]}
    with pytest.raises(sf.InputError, match=r"c\.csv, line 2: .* --encoding"):
        sf.from_tables(*tables, cost_rate=1, emission_rate=1)
    assert sf.from_tables(*tables, cost_rate=1, emission_rate=1, encoding=encoding).customer_ids == (name,)


def test_a_stray_byte_is_named_by_its_line(tmp_path):
    (tmp_path / "c.csv").write_bytes("id,x,y,demand\nA,0,0,1\n".encode("utf-8-sig") + b"Zo\xeb,0,0,1\n")
    with pytest.raises(sf.InputError, match=r"c\.csv, line 3: the text is not valid utf-8"):
        sf.from_tables(tmp_path / "c.csv", {"x": [1], "y": [1]})
