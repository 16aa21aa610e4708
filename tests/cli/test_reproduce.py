import json

from scnd_fast.cli.main import main


def test_every_table_and_the_files(tmp_path, capsys):
    assert main(["reproduce", "--repeats", "2", "--json", "--out", str(tmp_path), "--figures", "svg"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document == json.loads((tmp_path / "reproduction.json").read_text())
    assert {path.name for path in tmp_path.glob("*.svg")} == {"comparison.svg", "network.svg"}

    wrong = {name: [cell for cell in cells if not cell["agrees"]] for name, cells in document["tables"].items()}
    assert len(wrong.pop("distances")) == 29
    slips = [(name, cell["row"], cell["column"]) for name, cells in wrong.items() for cell in cells]
    assert slips == [("gaps", "B2 Emission-FPTAS", "emissions")]

    text = " ".join((tmp_path / "reproduction.txt").read_text().split())
    for finding in ("! +6.9 (+7.0)", "has 3 points", "29 of 40", "fills 5 grid cells", "opens sites 0,2,3"):
        assert finding in text
