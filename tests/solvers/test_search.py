"""What every search offers, whatever its route: ties, a start, the route, and the gate."""

import json
import logging

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main
from scnd_fast.solvers import gate, search, ties
from scnd_fast.solvers.outcome import Budget
from tests.cases.test_solver_cases import PATIENCE, case
from tests.kernels.loaded import RULES, loaded_network

NETWORK = sf.generate(customers=60, sites=14, max_open=5, seed=1)
COST = [{"cost": 1.0}]


def test_flows_keep_a_cap_of_zero():
    best = sf.solve(case("breaks-cap-of-zero"), threads=1)
    assert (best.status, best.design.violations, best.value) == ("proven", (), pytest.approx(66_666_704.19, abs=0.01))


def test_ties_that_take_long_do_not_hold_up_a_proof():
    best = sf.solve(case("ties-never-end"), threads=1, time_limit=PATIENCE)
    assert (best.status, best.eps, best.value) == ("proven", 0, pytest.approx(133.2168, abs=1e-4))
    assert best.statistics["work"] < 3 * ties.QUICK_WORK


def test_a_stop_after_the_eps_is_met_is_a_proof():
    network, goal = case("status-eps-met"), [{"largest_site_share": 1.0}]
    outcomes = [search.minimise(network, goal, 0.01, Budget(None, 1, int(work))) for work in np.geomspace(1e5, 3e8, 12)]
    assert [one.status == "proven" for one in outcomes] == [one.eps <= 0.01 for one in outcomes]
    assert {one.status for one in outcomes} == {"proven", "time_limit"}


def test_a_search_stops_early_by_the_time_that_its_designs_take_to_score(monkeypatch):
    """At this price, a hundred designs use up the limit. Without the reserve, it would find many thousands."""
    monkeypatch.setattr(search, "_SECONDS_PER_DESIGN", PATIENCE / 100)
    front = sf.pareto_front(case("flows-overrun"), threads=1, time_limit=PATIENCE)
    assert front.status == "time_limit" and 50 < len(front) < 3000 and all(design.feasible for design in front)


@pytest.mark.parametrize("engine", ["native", "highs"])
def test_the_rule_for_ties(engine):
    network = case("tie-dominated-integers").replace(min_load=1e-9)
    found = {
        rule: sf.solve(network, "dissatisfaction", ties=rule, engine=engine) for rule in ("exact", "quick", "skip")
    }
    assert [one.ties_settled for one in found.values()] == [True, True, False]
    assert {(one.status, one.value) for one in found.values()} == {("proven", 46)}
    assert found["exact"].design.objectives.tolist() == [61, 26, 46]
    with pytest.raises(sf.InputError, match="ties is 'never'"):
        sf.solve(network, ties="never")


def test_a_start_is_never_lost_and_may_come_from_a_variant():
    front = sf.pareto_front(NETWORK)
    stopped = search.minimise(NETWORK, COST, 0.0, Budget(None, 1, 1), start=list(front))
    assert stopped.status == "time_limit" and stopped.designs[0].cost == pytest.approx(front[0].cost)
    for variant in (NETWORK.replace(demand=NETWORK.demand * 1.1), NETWORK.replace(max_open=4, capacity=np.inf)):
        assert sf.pareto_front(variant, start=front).objectives == pytest.approx(sf.pareto_front(variant).objectives)
    with pytest.raises(sf.InputError, match="start must be"):
        sf.solve(NETWORK, start="front.json")


def test_progress_of_one_goal_brackets_its_value():
    seen = []
    best = sf.solve(NETWORK, progress=seen.append)
    assert (seen[-1].value, seen[-1].bound) == (best.value, best.lower_bound)


def test_without_a_diagnosis_no_further_search_runs(monkeypatch):
    capped = NETWORK.replace(limits={"emissions": sf.solve(NETWORK, "emissions").value * 0.999})
    with pytest.raises(sf.InfeasibleError, match="least attainable"):
        sf.solve(capped)
    monkeypatch.setattr("scnd_fast.solvers.infeasibility.minimise", None)
    with pytest.raises(sf.InfeasibleError):
        sf.solve(capped, diagnose=False)


def test_the_route_is_in_the_result_its_file_the_log_and_the_details(tmp_path, caplog, capsys):
    with caplog.at_level(logging.INFO, "scnd_fast"):
        best = sf.solve(NETWORK)
    assert best.route.startswith("decomposition") and caplog.messages == [f"route: {best.route}"]
    best.save(result := tmp_path / "result.json")
    assert sf.load_result(result).route == best.route
    sf.save(NETWORK, path := tmp_path / "network.json")
    assert main(["solve", str(path), "--details"]) == 0 and "Route: decomposition" in capsys.readouterr().out
    assert main(["solve", str(path), "--ties", "skip", "--start", str(result), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["value"] == pytest.approx(best.value)


def test_equal_models_take_the_same_route():
    reach = float(np.quantile(NETWORK.distance, 0.6))
    ruled, capped = (
        NETWORK.replace(**one) for one in ({"max_distance": reach}, {"limits": {"longest_distance": reach}})
    )
    assert sf.solve(ruled).route == sf.solve(capped).route


@pytest.mark.parametrize("rule", RULES)
def test_the_gate_passes_just_the_designs_that_break_no_rule(rule):
    network, rng = loaded_network(0, rule, customers=6, scenarios=2), np.random.default_rng(0)
    verdicts = set()
    for one in [*sf.pareto_front(network, eps=0.01)][:5] * 12:
        sites = np.where(rng.random(6) < 0.15, rng.integers(0, network.num_sites, 6), one.assignment)
        judged, design = (sf.evaluate(network, sites) for _ in range(2))
        vars(design).pop("violations", None)
        verdicts.add(judged.feasible)
        if judged.feasible:
            gate.check_designs(network, [design])
        else:
            with pytest.raises(sf.SolverError, match="breaks a rule"):
                gate.check_designs(network, [design])
    assert verdicts == {True, False}


def test_a_claim_that_a_known_design_refutes_is_an_error(monkeypatch, tmp_path, capsys):
    front = sf.pareto_front(NETWORK)
    with pytest.raises(sf.SolverError, match="known design refutes"):
        gate.check_claim(COST, [front[-1]], 0.0, [front[0]])
    gate.check_claim(COST, [front[-1]], front[-1].cost / front[0].cost - 1, [front[0]])
    crowded = sf.evaluate(NETWORK, [0] * 60)
    monkeypatch.setattr(search, "to_nearest_sites", lambda network, *others: [sf.evaluate(network, crowded)])
    sf.save(NETWORK, path := tmp_path / "network.json")
    assert main(["solve", str(path)]) == 1 and "breaks a rule" in capsys.readouterr().err
