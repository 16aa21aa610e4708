"""Files of format version 3. Those in format_v3/ are frozen: they must always open whole."""

import json
from pathlib import Path

import numpy as np
import pytest

import scnd_fast as sf

FOLDER = Path(__file__).with_name("format_v3")
UNIT = np.ma.masked_invalid([[2, np.nan], [0.5, np.nan]])
NETWORK = sf.Instance.from_lat_lon(
    [(41.9, -87.6), (39.8, -86.2)],
    [(41.5, -88.1), (39.8, -84.2)],
    demand=[10, 20],
    cost_rate=0.1,
    emission_rate=0.2,
    miles=True,
    lane_cost=np.ma.masked_invalid([[np.nan, 7], [np.nan, np.nan]]),
    lane_unit_cost=UNIT,
    lane_unit_emissions=UNIT * 3,
    extra={"risk": sf.Terms(lane_unit=UNIT)},
)


@pytest.mark.parametrize("name", ["network.json", "tables", "network.xlsx"])
def test_a_frozen_network_opens_whole(name):
    assert sf.load(FOLDER / name) == NETWORK


@pytest.mark.parametrize(
    ("changes", "of_json", "of_tables"),
    [
        ({}, 3, 3),
        ({"miles": False}, 3, 2),
        ({"miles": False, "lane_cost": NETWORK.lane_cost, "lane_emissions": None, "extra": None}, 1, 1),
    ],
)
def test_only_what_needs_it_is_written_as_version_3(changes, of_json, of_tables, tmp_path):
    for name in ("network.json", "tables"):
        sf.save(NETWORK.replace(**changes), tmp_path / name)
    assert json.loads((tmp_path / "network.json").read_text())["version"] == of_json
    assert f"version,{of_tables}" in (tmp_path / "tables" / "settings.csv").read_text()
