"""Other solvers read the exported files, and reach our optimum."""

import math
import re
import subprocess

import highspy
import numpy as np
import pulp
import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main
from tests.reports.fronts import HOSTILE

PAPER = sf.example("paper")
SITES = PAPER.num_sites


def by_highs(path):
    """The optimum, and the columns' values by name."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return math.inf, {}
    return highs.getObjectiveValue(), dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))


def by_cbc(path):
    answer = path.with_suffix(".answer")
    words = [pulp.PULP_CBC_CMD.pulp_cbc_path, path.name, "-solve", "-solution", answer.name]
    subprocess.run(words, cwd=path.parent, stdin=subprocess.DEVNULL, capture_output=True, check=True, timeout=60)
    verdict, *lines = answer.read_text().splitlines()
    if "nfeasible" in verdict:
        return math.inf, {}
    return float(verdict.split()[-1]), {line.split()[-3]: float(line.split()[-2]) for line in lines}


PLANTS = sf.Plants(distance=np.arange(2 * SITES).reshape(2, -1), supply=300, cost_rate=0.1, emission_rate=0.1)
SCENARIOS = sf.Scenarios.draw(PAPER, noise=0.05, count=3)
STUDIES = {
    "weights": ({}, (0.5, 0.3, 0.2)),
    "cap": ({"limits": {"emissions": 840}, "status": {"DC1": "open"}}, "cost"),
    "largest": ({"max_open": 4}, {"longest_distance": 1, "backup_distance": 1, "largest_site_share": 1}),
    "constant": ({"closing_cost": 70, "shortage_cost": 1.5, "min_load": 100}, "cost"),
    "plants": ({"plants": sf.Plants(**vars(PLANTS) | {"supply": PAPER.demand.sum() * 0.6}), "split": True}, "cost"),
    "scenarios": ({"scenarios": SCENARIOS, "max_open": 4, "shortage_cost": 3}, "cost"),
    "held": ({"scenarios": sf.Scenarios(SCENARIOS.demand, reassign=False), "max_open": 4}, "emissions"),
}


@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.parametrize("study", STUDIES)
def test_highs_and_cbc_reach_our_optimum(study, suffix, tmp_path):
    changes, objective = STUDIES[study]
    network, path = PAPER.replace(**changes), tmp_path / f"model.{suffix}"
    sf.save_model(network, path, objective)
    best = sf.solve(network, objective)
    for read in (by_highs, by_cbc):
        value, columns = read(path)
        assert value == pytest.approx(best.value, rel=1e-6)
        sent = sum(amount for name, amount in columns.items() if name.startswith("send("))
        assert sent == pytest.approx(sum(lane.quantity for lane in best.design.inbound))


def test_a_reliability_is_stated_exactly(tmp_path, monkeypatch):
    """Its chords alone admit a cheaper, unsafe design in some of these."""
    path, networks = tmp_path / "model.mps", []
    for seed in range(8):
        plain = sf.generate(customers=9, sites=4, max_open=4, seed=seed)
        spread = plain.demand * np.random.default_rng(seed).uniform(0, 1, 9) ** 2
        networks.append(plain.replace(demand_sd=spread, reliability=0.95, capacity=plain.demand.sum() * 0.65))

    def optima():
        return [sf.save_model(network, path) or by_highs(path)[0] for network in networks]

    ours = [sf.solve(network).value for network in networks]
    assert optima() == pytest.approx(ours)
    monkeypatch.setattr("scnd_fast.io.milp.statement._add_safety_rows", lambda *_: None)
    assert optima() != pytest.approx(ours)


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_ids_are_harmless_and_distinct(suffix, tmp_path):
    customers = [*HOSTILE, "a b", "a_b", "x\nEnd\nENDATA", "9e9" * 200]
    sites = ["Győr", "Gyor", "東京", "free", *(f"S {site}" for site in range(4, SITES))]
    network = PAPER.replace(name="\nEnd", customer_ids=customers, site_ids=sites)
    sf.save_model(network, path := tmp_path / f"model.{suffix}")
    text, best = path.read_text(encoding="ascii"), sf.solve(network)
    assert text.replace("\n", "").isprintable() and max(map(len, text.splitlines())) < 510
    assert 'site Gyor.0 is "Gy\\u0151r"' in text
    words = ["Gyor.0", "Gyor", "site.2", "free", *(f"S_{site}" for site in range(4, SITES))]
    for read in (by_highs, by_cbc):
        value, columns = read(path)
        assert value == pytest.approx(best.value)
        assert all(re.fullmatch(r"[a-z]+\d*(\([\w.,]+\))?", name) for name in columns)
        opened = {name for name, value in columns.items() if name.startswith("open(") and value > 0.5}
        assert opened == {f"open({words[site]})" for site in best.design.open_sites}


@pytest.mark.parametrize("changes", [{"max_open": 1}, {"max_distance": 0.001}])
def test_an_infeasible_network_gives_an_infeasible_file(changes, tmp_path):
    sf.save_model(PAPER.replace(**changes), path := tmp_path / "model.lp")
    assert by_highs(path)[0] == by_cbc(path)[0] == math.inf


def test_the_command(tmp_path, capsys):
    path = tmp_path / "model.mps"
    assert main(["convert", "example:paper", str(path), "--objective", "emissions", "--max-open", "4"]) == 0
    assert by_highs(path)[0] == pytest.approx(sf.solve(PAPER.replace(max_open=4), "emissions").value)
    assert main(["convert", "example:paper", str(tmp_path / "model"), "--to", "lp", "--weights", "1,1,0"]) == 0
    assert (tmp_path / "model").read_text().endswith("End\n")
    assert main(["convert", "example:paper", str(tmp_path / "network.json"), "--objective", "cost"]) == 2
    assert "--objective goes with" in capsys.readouterr().err
    with pytest.raises(sf.InputError, match=r"\.mps or \.lp"):
        sf.save_model(PAPER, tmp_path / "model.txt")
