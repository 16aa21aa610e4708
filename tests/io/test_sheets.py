import csv

import numpy as np
import openpyxl
import pytest

import scnd_fast as sf
from scnd_fast.io import sheets

ROW = ["=1+1", "@x", "007", "#N/A", -5, 0.1 + 0.2, np.float64(2.5), np.int64(3), np.True_, None, np.nan, "end"]
HEADER = ["=title", *"bcdefghijkl"]


def test_csv_cells_cannot_run_as_formulas(tmp_path):
    sheets.write_csv(tmp_path / "t.csv", HEADER, iter([ROW, ["a;=1", "ü"]]))
    text = (tmp_path / "t.csv").read_text(encoding="utf-8")
    assert text.startswith("\ufeff'=title,")
    expected = ["'=1+1", "'@x", "007", "#N/A", "-5", "0.30000000000000004", "2.5", "3", "true", "", "", "end"]
    assert list(csv.reader(text.splitlines()))[1] == expected
    assert '"a;=1"' in text


def test_workbook_cells_keep_their_type_and_digits(tmp_path):
    sheets.write_workbook(tmp_path / "t.xlsx", {"one": (HEADER, iter([ROW]))})
    header, row = openpyxl.load_workbook(tmp_path / "t.xlsx")["one"].rows
    assert [cell.value for cell in row] == [*ROW[:10], None, "end"]
    assert {cell.data_type for cell in (header[0], *row[:4])} == {"s"}


def test_a_table_too_long_for_a_sheet_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "SHEET_ROWS", 3)
    with pytest.raises(sf.InputError, match="needs 4 rows"):
        sheets.write_workbook(tmp_path / "t.xlsx", {"one": (["a"], [[1]] * 3)})
    assert not list(tmp_path.iterdir())


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    def rows():
        yield [2]
        raise KeyboardInterrupt

    sheets.write_csv(tmp_path / "t.csv", ["a"], [[1]])
    with pytest.raises(KeyboardInterrupt):
        sheets.write_csv(tmp_path / "t.csv", ["a"], rows())
    assert [file.read_text() for file in tmp_path.iterdir()] == ["a\n1\n"]


@pytest.mark.parametrize("odd", ["plain", "a,\nb", "=1+1", "a;b", "東京"])
def test_blocks_are_written_as_their_rows_would_be(tmp_path, odd):
    rng, blocks = np.random.default_rng(0), []
    for number, size in enumerate([150, 150, 150, 151, 3, 0, 151, 151]):
        names = [odd if number > 1 and pick == 0 else ["A", None][pick % 2] for pick in rng.integers(0, 9, size)]
        amounts = rng.choice([0.1, 1e300, np.nan, np.inf], size, p=[0.7, 0.1, 0.1, 0.1])
        blocks.append({"block": np.full(size, number), "name": names, "open": amounts > 1, "amount": amounts})
    sheets.write_csv_blocks(tmp_path / "blocks.csv", blocks)
    sheets.write_csv(
        tmp_path / "rows.csv", list(blocks[0]), [row for one in blocks for row in zip(*one.values(), strict=True)]
    )
    assert (tmp_path / "blocks.csv").read_bytes() == (tmp_path / "rows.csv").read_bytes()
