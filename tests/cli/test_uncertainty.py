"""Designing for uncertain demand, through the commands."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main
from tests.experiments.test_appraisal import CERTAIN, SEASONS

TABLES = {
    "seasons.csv": "scenario,probability,C0,C1\ncalm,0.75,3,3\npeak,0.25,7,7\n",
    "odds.csv": "scenario,probability,C0,C1\ncalm,0.75,3,3\npeak,0.75,7,7\n",
    "stranger.csv": "scenario,customer,demand\ncalm,C0,3\ncalm,C1,3\ncalm,C7,3\n",
    "flood.csv": "scenario,C0,C1\ncalm,3,3\nflood,90,90\n",
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    sf.save(CERTAIN, "network.json")
    for name, text in TABLES.items():
        Path(name).write_text(text)

    def run(words, code=0):
        assert main([*words.split(), "--json"]) == code
        printed = capsys.readouterr()
        return printed.err if code else json.loads(printed.out)

    return run


@pytest.mark.parametrize("target", ["kept.json", "kept.xlsx", "kept"])
def test_a_table_of_scenarios_with_probabilities_is_kept_by_convert(run, target):
    run(f"convert network.json {target} --scenarios seasons.csv --hold")
    held = sf.Scenarios(SEASONS.demand, SEASONS.probability, False, SEASONS.names)
    assert sf.load(target) == CERTAIN.replace(scenarios=held)
    assert run(f"solve {target}")["value"] == 40


def test_noise_draws_what_stress_draws_and_then_fresh_scenarios(run):
    printed = run("front network.json --noise 0.3 --count 5 --seed 2 --fresh 7 --out result")
    saved = sf.load_result("result")
    stressed = sf.stress_test(saved, noise=0.3, count=5, seed=2, workers=1)
    assert (saved.network.scenarios.demand == stressed.demand).all()
    assert stressed.reoptimised.served.min() == 1
    fresh = sf.Scenarios.draw(CERTAIN, noise=0.3, count=7, seed=3)
    again = sf.appraise(saved, fresh=fresh).appraisal
    rounded = tuple(replace(score, values=pytest.approx(score.values, rel=1e-13)) for score in again.scores)
    assert saved.appraisal == replace(again, scores=rounded)
    assert [part["scenario"] for part in printed["designs"][0]["scenarios"]] == [f"S{at}" for at in range(5)]
    Path("printed.json").write_text(json.dumps(printed))
    reported = run("report printed.json --network network.json --noise 0.3 --count 5 --seed 2")
    assert reported == json.loads(json.dumps(printed), parse_float=lambda text: pytest.approx(float(text), rel=1e-13))
    assert "appraisal" not in run("front network.json --noise 0.3 --count 5 --no-appraisal")


def test_a_sweep_over_reliability_draws_the_price_of_safety(run):
    lines = run("sweep network.json --noise 0.25 --vary reliability=none,0.7,0.95 --workers 1 --out price")["summary"]
    assert [line["cost"] for line in lines] == [18, 18, 40]


def test_evaluate_names_the_scenario_that_overloads_a_site(run):
    Path("today.csv").write_text("customer,site\nC0,DC0\nC1,DC0\n")
    (broken,) = run("evaluate network.json today.csv --scenarios seasons.csv")["violations"]
    assert broken.endswith("in scenario 'peak'")


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("--scenarios flood.csv", 3, "in scenario 'flood'"),
        ("--scenarios odds.csv", 2, "odds.csv: the scenarios' probabilities add up to 1.5"),
        ("--scenarios stranger.csv", 2, "no customer with id 'C7'"),
        ("--hold", 2, "--hold goes with"),
        ("--count 5", 2, "--count goes with --noise"),
        ("--scenarios seasons.csv --fresh 5", 2, "--fresh goes with"),
        ("--noise 0.1 --count 1000000000", 2, "past the limit"),
        ("--reliability 0.95", 2, "needs a demand_sd"),
        ("--reliability 95 --noise 0.1", 2, "at least 0.5 and below 1"),
        ("--reliability 0.95 --noise 0.1 --correlation 0.5", 2, "independent normal"),
        ("--reliability 0.95 --scenarios seasons.csv", 2, "independent normal"),
        ("--reliability 0.95 --noise 0.1 --split", 2, "cannot be combined with split"),
    ],
)
def test_refusals(run, words, code, message):
    assert message in run(f"front network.json {words}", code)
