import datetime
import zipfile

import openpyxl
import pytest

import scnd_fast as sf
from scnd_fast.io.tables.sources import workbook


def saved(path, edit=lambda book: None):
    book = openpyxl.Workbook()
    book.active.title = "customers"
    for row in [["id", "x", "y", "demand", "since"], [501, 0, 0, 10, datetime.date(2020, 1, 1)], ["B", 3, 4, 20]]:
        book["customers"].append(row)
    book.create_sheet("sites")
    for row in [["id", "x", "y", "capacity"], ["S", 0, 0, 50], ["T", 3, 0, 60]]:
        book["sites"].append(row)
    edit(book)
    book.save(path / "n.xlsx")
    return path / "n.xlsx"


def rewritten(path, part, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert change(parts[part]) != parts[part]
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, change(text) if name == part else text)
    return path


def load(path):
    return sf.load(path, cost_rate=1, emission_rate=1)


def test_a_numeric_id_reads_as_it_is_shown(tmp_path):
    assert load(saved(tmp_path)).customer_ids == ("501", "B")
    padded = saved(tmp_path, lambda book: setattr(book["customers"]["A2"], "number_format", "00000"))
    assert load(padded).customer_ids == ("00501", "B")


def test_units_in_a_number_format_do_not_make_a_date(tmp_path):
    path = saved(tmp_path, lambda book: setattr(book["sites"]["D2"], "number_format", '[Red]#,##0 "days"'))
    assert load(path).capacity.tolist() == [50, 60]


@pytest.mark.parametrize(
    ("value", "cause"),
    [("=25*2", "no stored result"), ("#REF!", "error '#REF!'"), (datetime.date(2026, 3, 1), "a date"), (True, "True")],
)
def test_cells_without_a_number_are_not_blanks(value, cause, tmp_path):
    with pytest.raises(sf.InputError, match=f"sheet 'sites', row 2, column 'capacity': .*{cause}"):
        load(saved(tmp_path, lambda book: book["sites"].cell(2, 4, value)))


def test_a_formula_gives_its_stored_result(tmp_path):
    path = rewritten(saved(tmp_path), "xl/worksheets/sheet2.xml", lambda xml: xml.replace("<v>50", "<f>7*7</f><v>49"))
    assert load(path).capacity.tolist() == [49, 60]


def test_a_merged_number_is_ambiguous(tmp_path):
    with pytest.raises(sf.InputError, match=r"row 3, column 'capacity': .* merged"):
        load(saved(tmp_path, lambda book: book["sites"].merge_cells("D2:D3")))


def test_shared_strings_with_runs_and_prefixed_tags(tmp_path):
    """As Excel stores formatted and Japanese text, and as .NET libraries name their tags."""
    path = saved(tmp_path)
    strings = '<sst><si><r><t>Tok</t></r><r><t xml:space="preserve">yo 1</t></r><rPh><t>guide</t></rPh></si></sst>'
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    header = "".join(f'<x:c t="inlineStr"><x:is><x:t>{title}</x:t></x:is></x:c>' for title in ("id", "x", "y"))
    row = '<x:c t="s"><x:v>0</x:v></x:c><x:c><x:v>1</x:v></x:c><x:c><x:v>2</x:v></x:c>'
    parts["xl/worksheets/sheet2.xml"] = f'<x:s xmlns:x="x"><x:row>{header}</x:row><x:row>{row}</x:row></x:s>'
    parts["xl/sharedStrings.xml"] = strings
    link = '<Relationship Id="strings" Type="r/sharedStrings" Target="sharedStrings.xml"/></Relationships>'
    parts["xl/_rels/workbook.xml.rels"] = parts["xl/_rels/workbook.xml.rels"].replace("</Relationships>", link)
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    network = sf.from_tables({"x": [0], "y": [0], "demand": [1]}, path, cost_rate=1, emission_rate=1)
    assert (network.site_ids, network.site_xy.tolist()) == (("Tokyo 1",), [[1, 2]])


def test_damage_and_size_are_refused(tmp_path, monkeypatch):
    for change in (lambda xml: xml[:-40], lambda xml: f'<!DOCTYPE w [<!ENTITY a "b">]>{xml}'):
        with pytest.raises(sf.InputError, match="damaged"):
            load(rewritten(saved(tmp_path), "xl/worksheets/sheet2.xml", change))
    monkeypatch.setattr(workbook, "MAX_CELLS", 10)
    with pytest.raises(sf.InputError, match="past the limit of 10 cells"):
        load(saved(tmp_path))
    monkeypatch.setattr(workbook, "MAX_BYTES", 100)
    with pytest.raises(sf.InputError, match="when unpacked"):
        load(saved(tmp_path))
