"""One folder of tables for each further objective and rule, through the command line, on each engine."""

import json
from pathlib import Path

import pytest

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
