"""Further objectives and rules, through the commands."""

import json

import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main

NETWORK = sf.Instance(
    distance=[[1, 4, 6], [2, 3, 5], [7, 2, 1]],
    demand=[10, 20, 30],
    fixed_cost=5,
    cost_rate=1,
    emission_rate=0.1,
    extra={"Risk": sf.Terms(fixed=[3, 2, 1])},
)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    sf.save(NETWORK, "network.json")

    def run(command, words, code=0):
        assert main([command, "network.json", *words.split(), "--json"]) == code
        printed = capsys.readouterr()
        return printed.err if code else json.loads(printed.out)

    return run


def test_a_front_of_any_objectives_and_a_choice_from_it(run):
    front = run("front", "--objectives Risk,COST --cap Risk=2")
    assert front["objective_names"] == ["Risk", "cost"]
    assert [(design["Risk"], design["cost"]) for design in front["designs"]] == [(1, 195), (2, 165), (3, 140), (4, 90)]
    assert front["choice"]["design"] == 1
    assert run("front", "--objectives cost,sites_open --weights cost=1,sites_open=9")["choice"]["design"] == 1


def test_weights_by_name(run):
    best = run("solve", "--weights cost=1,Risk=40 --scale cost=1,Risk=1")
    assert (best["value"], best["objective_names"]) == (235, ["cost", "Risk"])


def test_an_infinite_value_is_never_the_compromise(run):
    front = run("front", "--objectives sites_open,backup_distance")
    assert [design["backup_distance"] for design in front["designs"]] == [None, 6, 4]
    assert front["choice"]["design"] == 1


@pytest.mark.parametrize(
    ("command", "words", "cause"),
    [
        ("front", "--objectives cost,sites", "Did you mean 'sites_open'"),
        ("front", "--objectives cost,demand_share_beyond", "needs a service_distance"),
        ("front", "--minimise risc", "minimise is 'risc'"),
        ("solve", "--objective risk", "Did you mean 'Risk'"),
        ("solve", "--limit longest=3", "Did you mean 'longest_distance'"),
        ("solve", "--inbound-cost-rate 1", "no table of plants"),
        ("solve", "--resource cube", "demand_cube"),
    ],
)
def test_a_mistake_is_named(run, command, words, cause):
    assert cause in run(command, words, code=2)


def test_evaluate_takes_quantities_and_unserved_customers(run, tmp_path):
    (tmp_path / "today.csv").write_text("customer,site,quantity\nC0,DC0,10\nC1,DC0,5\nC1,DC1,15\nC2,,\n")
    verdict = run("evaluate", "today.csv --split --shortage-cost 2 --objectives longest_distance")
    design = verdict["design"]
    assert (verdict["feasible"], design["cost"], design["longest_distance"]) == (True, 135, 3)
    assert (design["assignment"], design["unserved_share"]) == ({"C0": "DC0", "C1": "DC1", "C2": None}, 0.5)


@pytest.mark.parametrize("flags", ["--split --capacity 25", "--shortage-cost 1.5"])
def test_evaluate_reads_back_what_solve_wrote(run, flags):
    best = run("solve", f"{flags} --out solved")
    assert run("evaluate", f"solved/assignments.csv {flags}")["design"] == best["design"]


def test_a_sweep_varies_them(run):
    words = "--objectives cost,longest_distance --vary split=false,true --vary Risk_limit=none,2 --out swept"
    summary = run("sweep", f"{words} --workers 1")["summary"]
    assert [(line["split"], line["cost"], line["longest_distance"]) for line in summary] == [
        (False, 90, 2),
        (False, 165, 4),
        (True, 90, 2),
        (True, 165, 4),
    ]
    weighted = run("sweep", "--method highs --objective cost=1:Risk=99 --vary Risk_rate=0 --workers 1 --out weighted")
    assert weighted["summary"][0]["Risk"] == 1


def test_a_cap_on_a_share_may_be_a_percentage_and_never_exceeds_1(run):
    flags = "--service-distance 1.5 --limit demand_share_beyond="
    assert run("solve", f"{flags}40%")["design"] == run("solve", f"{flags}0.4")["design"]
    assert "write 0.2 or 20%" in run("solve", f"{flags}40", code=2)
