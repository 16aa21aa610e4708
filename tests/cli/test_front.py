import json
import subprocess
import sys
from dataclasses import replace

import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main
from tests.reports.fronts import small_front
from tests.support import NAMES


def test_the_papers_front_as_json(capsys):
    assert main(["front", "example:paper", "--json", "--threads", "1"]) == 0
    front = json.loads(capsys.readouterr().out)
    assert (front["format"], front["version"], front["status"], front["eps"]) == ("scnd-front", 1, "proven", 0)
    assert [design["cost"] for design in front["designs"]] == pytest.approx([1282.8713, 1291.7383, 1301.5969])
    assert front["designs"][front["choice"]["design"]]["open_sites"] == ["DC1", "DC2", "DC3"]
    assert "instance" not in front


def test_two_objectives_and_a_carbon_price(capsys):
    assert main(["front", "example:paper", "--objectives", "cost,emissions", "--carbon-price", "0.1"]) == 0
    shown = capsys.readouterr().out
    assert "2 designs" in shown
    assert "Recommended: design 0, the cheapest at a carbon price of 0.1" in shown


def test_an_interrupted_search_is_written_before_exit_130(tmp_path, monkeypatch):
    asked = {}

    def stopped(network, **options):
        asked.update(options)
        return replace(small_front(), status="interrupted", eps=0.5)

    monkeypatch.setitem(vars(sf), "pareto_front", stopped)
    assert main(["front", "example:paper", "--eps", "0.1", "--time-limit", "9", "--out", str(tmp_path)]) == 130
    assert (
        asked.items() >= {"eps": 0.1, "time_limit": 9, "threads": None, "objectives": NAMES, "progress": None}.items()
    )
    assert sf.load_result(tmp_path).status == "interrupted"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--out taken/out", "cannot write to the folder"),
        ("--out out --geojson", "latitudes"),
        ("--baseline missing.csv", "missing.csv"),
        ("--cap emision=900", "Did you mean 'emissions'"),
        ("--weights 0,0,0", "all 0"),
        ("--objectives cost,cost", "one to five different"),
        ("--eps nan", "--eps"),
        ("--threads 0", "--threads"),
        ("--within -1", "--within"),
    ],
)
def test_mistakes_are_refused_before_the_search(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "taken").touch()
    monkeypatch.setitem(vars(sf), "pareto_front", lambda *_, **__: pytest.fail("the search started"))
    assert main(["front", "example:paper", *words.split()]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("commands", "unwanted"),
    [
        ([["front", "example:paper"]], {"matplotlib", "plotly", "openpyxl"}),
        ([["front", "--help"], ["solve", "--help"], ["report", "--help"]], {"numba"}),
    ],
)
def test_heavy_libraries_stay_unloaded(commands, unwanted):
    script = f"""
import sys
from scnd_fast.cli.main import main
for words in {commands}:
    try:
        assert main(words) == 0
    except SystemExit as stop:
        assert stop.code == 0
assert not {unwanted} & sys.modules.keys()
"""
    subprocess.run([sys.executable, "-c", script], check=True, stdout=subprocess.DEVNULL)
