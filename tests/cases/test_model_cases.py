"""One folder of tables for each further objective and rule, through the command line, on each engine."""

import json
from pathlib import Path

import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main

CASES = {
    "share-within-distance": ("--service-distance 30 --limit demand_share_beyond=0.2", 8_327.76),
    "worst-distance": ("--max-open 2 --objective longest_distance", 56),
    "backup-site": ("--limit backup_distance=60", 9_613.63),
    "split-demand": ("--split", 10_078.07),
    "minimum-load": ("", 5_330.14),
    "site-sizes": ("", 8_707.80),
    "unserved-demand": ("", 11_460.06),
    "second-capacity": ("--resource cube", 8_780.23),
    "plants-upstream": ("", 10_541.88),
    "zero-demand-sent-far": ("", 2_450.73),
}
FOLDER = Path(__file__).with_name("model")


@pytest.mark.parametrize("engine", ["native", "highs", "cbc"])
@pytest.mark.parametrize("name", CASES)
def test_the_optimum_is_proven(name, engine, capsys):
    flags, optimum = CASES[name]
    rates = ["--cost-rate", "1", "--emission-rate", "0"]
    assert main(["solve", str(FOLDER / name), *rates, *flags.split(), "--engine", engine, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["status"] == "proven"
    assert result["value"] == pytest.approx(optimum, abs=0.006)


def test_no_folder_is_left_out():
    assert {folder.name for folder in FOLDER.iterdir()} == CASES.keys()


@pytest.mark.parametrize("engine", ["native", "highs"])
@pytest.mark.parametrize("split", [False, True])
def test_a_customer_without_demand_goes_to_its_nearest_open_site(engine, split):
    network = sf.load(FOLDER / "zero-demand-sent-far", cost_rate=1, emission_rate=0).replace(split=split)
    assert sf.solve(network, engine=engine).design.assignment.tolist() == [0, 1, 2, 3, 0, 1]
