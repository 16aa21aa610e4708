import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import scnd_fast as sf
from tests.io.samples import full_network
from tests.support import random_network

FORMS = ["network.json", "tables", "network.xlsx"]
AWKWARD = [
    *("=1+1", "+49 30", "-5", "@home", "007", "7", "1e5", "1,234", "NA", "nan", "TRUE", "#N/A", "Total", "'Total"),
    *("'", "'=1", "'t Zand", '="x"', " padded ", " ", "a;b", "a\tb", 'say "hi"', "two\nlines", "cr\rlf", "_x000D_"),
    *("\x1b[31m", "東京", "e\u0301", "é", "id", "customer", "site", "a", "A", "2024-01-02", "<b>&amp;"),
]


def saved(network, path):
    sf.save(network, path)
    return sf.load(path)


@pytest.mark.parametrize("form", FORMS)
def test_files_of_format_version_1_keep_their_meaning(form):
    assert sf.load(Path(__file__).with_name("format_v1") / form) == full_network()


def test_tables_of_format_version_2_with_scenarios_keep_their_meaning():
    scenarios = sf.Scenarios([[8, 1, 1000], [12, 0, 1500]], [0.25, 0.75], reassign=False, names=["low", "high"])
    meant = full_network().replace(scenarios=scenarios, split=True)
    assert sf.load(Path(__file__).with_name("format_v2") / "scenarios") == meant


@pytest.mark.parametrize("form", FORMS)
def test_random_networks_survive_saving(form, tmp_path):
    for seed in range(25):
        network = random_network(seed, rules=True, rates=seed % 3 > 0)
        assert saved(network, tmp_path / form) == network, seed


@pytest.mark.parametrize("form", FORMS)
def test_awkward_ids_survive_saving(form, tmp_path):
    distance = np.random.default_rng(0).uniform(0, 9, (len(AWKWARD),) * 2)
    ids = {"customer_ids": AWKWARD, "site_ids": AWKWARD[::-1], "name": " =value; Total "}
    network = sf.Instance(distance=distance, allowed=distance < 2, demand=1.234, cost_rate=1, emission_rate=1, **ids)
    assert saved(network, tmp_path / form) == network


@pytest.mark.parametrize("form", FORMS)
def test_saving_over_a_network_leaves_nothing_of_it(form, tmp_path):
    nowhere = sf.Instance(distance=[[np.inf]], allowed=[[False]], demand=1, cost_rate=0, emission_rate=0)
    for network in (full_network(), sf.example("europe"), nowhere):
        assert saved(network, tmp_path / form) == network


@pytest.mark.parametrize("form", FORMS)
def test_options_replace_the_fields_of_a_file(form, tmp_path):
    sf.save(full_network(), tmp_path / form)
    changed = sf.load(tmp_path / form, circuity=3, max_open=1)
    assert changed.max_open == 1
    assert changed.distance[:2].tolist() == [[15, 0], [12, 9.25]]
    with pytest.raises(sf.InputError, match="Did you mean 'max_open'"):
        sf.load(tmp_path / form, maxopen=1)


def test_paths_that_hold_no_network(tmp_path):
    (tmp_path / "one.csv").write_text("id,demand\n")
    (tmp_path / "p1").write_text("10 50\n258 329\n")
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    (tmp_path / "cut.xlsx").write_bytes((Path(__file__).with_name("format_v1") / "network.xlsx").read_bytes()[:2000])
    causes = {
        "none.json": "No such file",
        "one.csv": "--customers FILE --sites FILE",
        "p1": "--format",
        "old.xls": "save it as .xlsx",
        "cut.xlsx": "damaged",
        ".": "has no table named 'customers'",
    }
    for name, cause in causes.items():
        with pytest.raises(sf.InputError, match=cause):
            sf.load(tmp_path / name)
    with pytest.raises(sf.InputError, match="Did you mean 'holmberg'"):
        sf.load(tmp_path / "p1", format="holmburg")
    with pytest.raises(sf.InputError, match="Did you mean 'paper'"):
        sf.load("example:papers")


def test_a_failed_save_leaves_no_file(tmp_path):
    with pytest.raises(sf.InputError, match="end the name in"):
        sf.save(full_network(), tmp_path / "network.csv")
    for form in ("network.json", "network.xlsx"):
        with pytest.raises(sf.InputError, match="cannot write"):
            sf.save(full_network(), tmp_path / "missing" / form)
    assert not list(tmp_path.iterdir())


def test_examples():
    paper, europe = sf.example("paper"), sf.example("europe")
    assert (paper.demand.sum(), paper.capacity.sum(), paper.max_open) == (960, 2000, 3)
    assert sf.solve(paper, "cost").design.objectives == pytest.approx([1282.8713, 851.1485, 21057.4258])
    assert "illustrative" in europe.name
    lane = europe.customer_ids.index("Paris"), europe.site_ids.index("Rotterdam")
    assert europe.distance[lane] / europe.circuity == pytest.approx(373, abs=3)


def test_the_example_with_plants_has_sizes_and_a_service_level():
    network = sf.example("europe-plants")
    assert network.customer_ids == sf.example("europe").customer_ids and "illustrative" in network.name
    assert (len(network.plants), len(set(network.exclusive_group)), network.num_sites) == (3, 8, 16)
    assert (network.service_distance, dict(network.limits)) == (500, {"demand_share_beyond": 0.2})


def test_json_loads_without_table_code_or_numba():
    code = "import sys, scnd_fast; scnd_fast.example('paper'); scnd_fast.load('example:paper'); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"scnd_fast.io.tables", "openpyxl", "numba"} & set(modules)
