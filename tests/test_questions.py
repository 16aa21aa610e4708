"""Why not this site, and what comes second. The campaign checks the figures; these tests check all around them."""

import json
import math
import pickle

import numpy as np
import openpyxl
import pandas
import pytest

import scnd_fast as sf
from scnd_fast.api.questions import searches
from scnd_fast.cli.main import main

EUROPE = sf.example("europe")


@pytest.fixture(scope="module")
def best():
    return sf.solve(EUROPE)


@pytest.fixture
def solves(monkeypatch):
    """The networks of the searches behind a question."""
    seen = []
    monkeypatch.setattr(
        searches, "solve", lambda network, **options: seen.append(network) or sf.solve(network, **options)
    )
    return seen


def words(shown):
    return " ".join(str(shown).split())


def test_a_site_changes_sides_at_its_break_even(best):
    for record in sf.explain(best, ["Toledo", "Dijon"]):
        for factor, is_open in ((0.999, True), (1.001, False)):
            priced = EUROPE.replace(fixed_cost={record["site"]: record["break_even_fixed_cost"] * factor})
            assert (record["site"] in sf.solve(priced).design.open_site_ids) == is_open


def test_the_parts_of_cost_add_up_to_the_penalty_and_the_text_names_what_is_displaced(best):
    explanation = sf.explain(best, "Dijon")
    (record,) = explanation
    assert (record["open"], record["opens"], record["closes"], record["eps"]) == (False, ["Dijon"], ["Orléans"], 0)
    assert record["fixed_cost_change"] + record["transport_cost_change"] == pytest.approx(record["penalty"])
    assert explanation.designs["Dijon"].network is best.network
    assert "closes Orléans" in words(explanation) and "would open at a fixed cost below 2,559,828 €" in words(
        explanation
    )
    assert pickle.loads(pickle.dumps(explanation)) == explanation
    assert len(pandas.DataFrame(sf.explain(best))) == EUROPE.num_sites


def test_what_cannot_be_is_infinite():
    network = sf.example("paper")
    allowed = np.ones(network.allowed.shape, bool)
    allowed[0, 1:] = False
    explanation = sf.explain(sf.solve(network.replace(allowed=allowed, status={"DC2": "closed"})), [0, 2])
    assert [(one["penalty"], one["break_even_fixed_cost"]) for one in explanation] == [
        (math.inf, math.inf),
        (math.inf, -math.inf),
    ]
    assert "DC0 cannot be closed: no such design" in words(explanation)
    assert "DC2 cannot be open: its status is closed" in words(explanation)


def test_a_front_is_explained_by_the_goal_of_its_choice():
    front = sf.pareto_front(EUROPE)
    priced = sf.explain(front, choice=front.choose(carbon_price=0.5))
    solved = sf.explain(sf.solve(EUROPE, {"cost": 1, "emissions": 0.5}, scale={"cost": 1, "emissions": 1}))
    assert [one["penalty"] for one in priced] == pytest.approx([one["penalty"] for one in solved])
    assert "emissions at their price" in words(priced)
    assert "largest gap" in words(sf.explain(front, "Basel"))


def test_a_result_that_is_not_the_best_shows_as_a_negative_penalty():
    second = sf.alternatives(EUROPE, 2)[1]
    (record,) = sf.explain(second, "Dijon")
    assert record["penalty"] < 0 == record["penalty_at_least"] < record["eps"]


def test_ctrl_c_and_the_time_limit_keep_what_is_proven(best):
    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    exact, stopped = sf.explain(best), sf.explain(best, progress=interrupt, threads=1)
    assert sum(one["status"] == "interrupted" for one in stopped) == EUROPE.num_sites - 3
    assert "Ctrl-C left 13 sites unfinished" in words(stopped)
    late = sf.explain(best, time_limit=0)
    assert {(one["status"], one["penalty"], one["eps"]) for one in late} == {("time_limit", None, math.inf)}
    for one, true in zip(stopped, exact, strict=True):
        assert one["penalty_at_least"] - 1e-3 <= true["penalty"] <= (one["penalty"] or math.inf) + 1e-3
    ranking = sf.alternatives(EUROPE, 9, progress=interrupt)
    assert [one.status for one in ranking] == ["interrupted"] * 3 and not ranking.complete


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda best: sf.explain(best, "Tolado"), "Did you mean 'Toledo'"),
        (lambda best: sf.explain(best, [16]), "no site 16"),
        (lambda best: sf.explain(best, []), "empty"),
        (lambda best: sf.explain(best.design), "what solve or pareto_front returns"),
        (lambda best: sf.alternatives(EUROPE, 0), "count"),
        (lambda best: best.write("unused", explanation=sf.explain(sf.solve(EUROPE, "emissions"), 0)), "another design"),
    ],
)
def test_bad_arguments(best, call, message):
    with pytest.raises(sf.InputError, match=message):
        call(best)


def test_the_runner_up_has_the_least_penalty_and_never_calls_itself_optimal(best, tmp_path):
    ranking = sf.alternatives(EUROPE, 5)
    assert ranking[0] == best and [one.rank for one in ranking] == [1, 2, 3, 4, 5]
    assert ranking.records()[1]["penalty"] == pytest.approx(min(one["penalty"] for one in sf.explain(best)))
    assert set(ranking.shared_sites) == set.intersection(*(set(one.design.open_site_ids) for one in ranking))
    assert "All of them open Duisburg, Poznań, Toledo" in words(ranking)
    ranking[2].save(tmp_path / "third.json")
    loaded = sf.load_result(tmp_path / "third.json")
    assert loaded == ranking[2] and "come after 2 other sets" in words(loaded) and "optimal" not in words(loaded)


@pytest.mark.parametrize("fixed_cost", [0, 1e-3])
def test_idle_sites_do_not_multiply_the_searches(fixed_cost, solves):
    """Twenty sites are too far to be of use while a near one is open, which makes a million padded sets."""
    distance = np.hstack([[[1, 2, 4], [4, 1, 2.5], [2.2, 4, 1]], np.full((3, 20), 50)])
    network = sf.Instance(distance=distance, demand=1, fixed_cost=fixed_cost, cost_rate=1, emission_rate=1)
    found = [one.design.open_sites for one in sf.alternatives(network, 7)]
    assert found[:4] == [(0, 1, 2), (1, 2), (0, 1), (0, 2)] and sorted(found[4:]) == [(0,), (1,), (2,)]
    assert len(solves) < 60


def test_the_commands(tmp_path, capsys):
    out = str(tmp_path)
    assert main(["solve", "example:europe", "--alternatives", "3", "--explain", "--out", out, "--workbook"]) == 0
    assert {"The 3 best sets", "Each site forced"} <= {
        line[:16].strip() for line in capsys.readouterr().out.splitlines()
    }
    assert len(pandas.read_csv(tmp_path / "explanation.csv")) == 16
    assert pandas.read_csv(tmp_path / "alternatives.csv").opens[1] == "Dijon"
    assert openpyxl.load_workbook(tmp_path / "results.xlsx").sheetnames[1:3] == ["alternatives", "explanation"]
    assert main(["explain", out, "--site", "Dijon,Brno", "--json"]) == 0
    assert [one["closes"] for one in json.loads(capsys.readouterr().out)["sites"]] == [["Orléans"], ["Győr"]]
    assert main(["explain", out, "--site", "Dijon"]) == 0
    assert "Transport cost" in capsys.readouterr().out
    assert main(["report", out, "--explain", "--json", "--out", out]) == 0
    assert len(json.loads(capsys.readouterr().out)["explanation"]) == 16
    assert main(["explain", out, "--carbon-price", "1"]) == main(["solve", "example:paper", "--alternatives", "0"]) == 2


def test_a_question_that_fails_does_not_lose_the_result(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise sf.InputError("too large")

    monkeypatch.setattr(searches, "solve", refuse)
    assert main(["solve", "example:europe", "--explain", "--out", str(tmp_path)]) == 2
    assert sf.load_result(tmp_path).status == "proven"


def test_the_command_explains_the_choice_that_was_saved(tmp_path, capsys):
    assert main(["front", "example:europe", "--minimise", "emissions", "--out", str(tmp_path)]) == 0
    assert main(["explain", str(tmp_path)]) == 0
    assert "Penalty: the rise in emissions" in words(capsys.readouterr().out)


def mid_sized(seed):
    """Large enough for one engine to take all the sites in turn, with the rules that it can have."""
    rng = np.random.default_rng(seed)
    customers, sites, most = [(70, 20, 5), (160, 14, 4), (270, 18, 3), (3, 450, None), (200, 7, None)][seed % 5]
    network = sf.generate(customers=customers, sites=sites, max_open=most, seed=seed, tightness=0.6)
    network = network.replace(capacity=None) if customers < sites else network
    rules = {
        "status": {"DC0": "open", "DC1": "closed"},
        "closing_cost": network.fixed_cost * rng.uniform(0, 1.3, sites),
        "shortage_cost": 1.5,
        "exclusive_group": [f"{site // 2}" for site in range(sites)],
        "max_distance": 1.6 * np.sort(network.distance)[:, 2].max(),
        "min_open": min(most or 4, 4),
    }
    return network.replace(**{name: value for name, value in rules.items() if rng.random() < 0.3})


@pytest.mark.parametrize("seed", range(10))
def test_one_engine_for_all_sites_agrees_with_a_solve_for_each(seed, solves):
    network = mid_sized(seed)
    best = sf.solve(network, "cost" if seed < 7 else (1, 2, 1))
    sites = sorted({*best.design.open_sites, *range(min(network.num_sites, 12))})
    together = sf.explain(best, sites, threads=1 + seed % 2, time_limit=None if seed % 3 else 600)
    assert not solves
    for record in together:
        (alone,) = sf.explain(best, record["site"])
        assert (record["status"], record["eps"]) == ("proven", 0)
        assert record["penalty"] == pytest.approx(alone["penalty"], abs=1e-8 * best.value)
    assert solves


def test_a_stop_of_that_engine_leaves_true_bounds(monkeypatch):
    best = sf.solve(mid_sized(0))
    exact = sf.explain(best)
    monkeypatch.setattr("scnd_fast.solvers.scheduler._REPORT_SECONDS", 0)
    monkeypatch.setattr("scnd_fast.solvers.scheduler._REPORT_SHARE", 1e9)

    def interrupt(done, total):
        if done >= 4:
            raise KeyboardInterrupt

    stopped = sf.explain(best, progress=interrupt, threads=1)
    assert {one["status"] for one in stopped} == {"proven", "interrupted"}
    for one, true in zip(stopped, exact, strict=True):
        assert one["penalty_at_least"] - 1e-3 <= true["penalty"] <= (one["penalty"] or math.inf) + 1e-3
        assert (one["break_even_fixed_cost"] is not None) == (one["penalty"] is not None)


class NotBoth(sf.Rule):
    def state(self, network, structure):
        structure.require_sites(np.isin(network.site_ids, ["Duisburg", "Poznań"]), at_most=1)


def test_the_questions_keep_a_rule_of_your_own(tmp_path):
    network = EUROPE.replace(own_rules=[NotBoth()])
    ranking = sf.alternatives(network, 4)
    designs = [*(one.design for one in ranking), *sf.explain(ranking[0]).designs.values()]
    assert all(design.feasible and not {"Duisburg", "Poznań"} <= set(design.open_site_ids) for design in designs)
    assert sf.cases(network, {"free": EUROPE}, workers=1)["base"].solution == ranking[0]
    assert sf.sweep(network, vary={"method": "solve"}, workers=1).rows[0]["cost"] == ranking[0].value
    with pytest.raises(sf.InputError, match="own_rules"):
        sf.cases(network, {"free": EUROPE}, out=tmp_path)
    with pytest.raises(sf.InputError, match="own_rules"):
        sf.sweep(network, out=tmp_path)
