import contextlib
import os
import signal
import sys
import threading
import time

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.api.solve import solve_milp
from scnd_fast.io.benchmarks import READERS
from scnd_fast.model.goal import make_goal
from scnd_fast.solvers.milp import cbc, highs
from scnd_fast.solvers.milp.program import Program
from scnd_fast.solvers.milp.run import Options, Outcome
from tests.support import feasible_points, random_network, shared

both_engines = pytest.mark.parametrize("engine", ["cbc", "highs"])
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs scripts and signals")
GOALS = ("cost", "emissions", "dissatisfaction", (0.5, 0.5, 0), (0.2, 0.3, 0.5))


def solve(network, engine, objective="cost", **options):
    return solve_milp(network, make_goal(network, objective), engine=engine, **options)


def plain(distance, **fields):
    return sf.Instance(distance=distance, **{"demand": 1, "cost_rate": 1, "emission_rate": 0} | fields)


def hard_network(customers=80):
    """Tight packing with little else to tell designs apart: far more work than any test waits for."""
    rng = np.random.default_rng(0)
    demand = rng.uniform(10, 100, customers)
    capacity = rng.uniform(0.5, 1.5, 20) * demand.sum() / 12
    return plain(rng.uniform(1, 1.1, (customers, 20)), demand=demand, capacity=capacity, fixed_cost=capacity * 10)


@pytest.fixture
def fake_cbc(tmp_path, monkeypatch):
    def install(source):
        path = tmp_path / "cbc"
        path.write_text(f"#!{sys.executable}\nimport os, signal, sys, time\n{source}\n")
        path.chmod(0o755)
        monkeypatch.setattr(cbc, "_executable", lambda: str(path))

    return install


@both_engines
def test_against_brute_force(engine, capfd):
    for seed in [*range(120), 557]:
        network = random_network(seed, rules=seed % 2 == 1, rates=seed % 3 == 1)
        points, objective, eps = feasible_points(network), GOALS[seed % 5], 0.15 * (seed % 7 == 0)
        if not len(points):
            with pytest.raises(sf.InfeasibleError):
                solve(network, engine, objective)
            continue
        best, optimum = (
            solve(network, engine, objective, eps=eps),
            (points @ make_goal(network, objective).factors).min(),
        )
        assert best.status == "proven" and best.design.feasible and best.eps <= eps + 2e-9, seed
        assert best.lower_bound <= optimum * (1 + 2e-9) and best.value <= optimum * (1 + eps) * (1 + 2e-9), seed
        own = best.design.objectives
        dominating = (points <= own * (1 + 1e-12)).all(axis=1) & (points < own * (1 - 1e-8)).any(axis=1)
        assert eps or not dominating.any(), seed
    assert capfd.readouterr() == ("", "")


@both_engines
@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
def test_tolerances_let_nothing_through(engine, scale):
    distance = [[1, 5], [1, 4]]
    exact_fit = plain(distance, demand=np.array([0.1, 0.2]) * scale, capacity=0.3 * scale)
    assert solve(exact_fit, engine).design.assignment.tolist() == [0, 0]
    assert solve(exact_fit.replace(capacity=0.3 * scale * (1 - 1e-10)), engine).design.assignment.tolist() == [1, 0]

    capped = plain([[1, 2]], fixed_emissions=[scale * (1 + 1e-8), scale], limits={"emissions": scale})
    assert solve(capped, engine).design.open_sites == (1,)
    close = plain(np.array([[1 + 1e-8, 1, 1 + 2e-8]]) * scale, max_open=1)
    assert solve(close, engine, ties="skip").design.open_sites == (1,)


@both_engines
def test_costs_far_apart(engine):
    forced_far = plain([[1e-6, 3e15, 2e15], [1e-6, 4e15, 5e15]], capacity=1)
    assert solve(forced_far, engine).design.assignment.tolist() == [2, 0]
    never_far = plain([[2e-6, 1e-6, 1e15], [4e-6, 1e-6, 1e15]], capacity=1)
    assert solve(never_far, engine).design.assignment.tolist() == [0, 1]


@both_engines
def test_ties_and_stage_times(engine):
    network = plain([[3, 1, 2]], cost_rate=0, fixed_cost=1, site_ids=["a b", "*\nENDATA", "é"])
    assert solve(network, engine).design.open_sites == (1,)
    statistics = solve(network, engine, ties="skip").statistics
    assert statistics["runs"] == 1 and statistics["solve_microseconds"] > 0
    if engine == "cbc":
        assert statistics["write_microseconds"] + statistics["process_microseconds"] <= statistics["solve_microseconds"]


@both_engines
def test_a_published_optimum(engine):
    best = solve(READERS["holmberg"](shared("public", "holmberg", "p1")), engine, threads=2, ties="skip")
    assert (best.value, best.status) == (8848, "proven")


@both_engines
def test_a_time_limit_is_not_a_proof(engine):
    with pytest.raises(sf.NoDesignError, match="time limit"):
        solve(hard_network(), engine, time_limit=0)
    try:
        best = solve(hard_network(), engine, time_limit=1)
    except sf.NoDesignError as error:
        assert "time limit" in str(error)
    else:
        assert best.status == "time_limit" and best.design.feasible and 0 < best.lower_bound < best.value


@posix_only
@both_engines
def test_ctrl_c(engine, restarting_signals):
    alarm = threading.Timer(1, signal.pthread_kill, [threading.main_thread().ident, signal.SIGINT])
    network, limit, started = hard_network(), 60, time.monotonic()
    alarm.start()
    with contextlib.suppress(KeyboardInterrupt):  # raised if nothing was found yet
        best = solve(network, engine, time_limit=limit)
        assert best.status == "interrupted" and best.design.feasible and best.lower_bound < best.value
    alarm.cancel()
    assert time.monotonic() - started < 0.8 * limit, "the limit ended the solve, and Ctrl-C only took effect then"


@posix_only
def test_a_cbc_that_ignores_its_limit_is_killed(fake_cbc):
    fake_cbc("signal.signal(signal.SIGINT, signal.SIG_IGN)\nwhile True: time.sleep(1)")
    with pytest.raises(sf.NoDesignError, match="time limit"):
        solve(plain([[1]]), "cbc", time_limit=0.2)


@posix_only
def test_infeasible_from_a_stopped_cbc_is_not_believed(fake_cbc):
    verdict = "open('solution.txt', 'w').write('Integer infeasible - objective value 0')"
    fake_cbc(f"signal.signal(signal.SIGINT, signal.SIG_IGN)\ntime.sleep(0.3)\n{verdict}")
    with pytest.raises(sf.NoDesignError, match="time limit"):
        solve(plain([[1]]), "cbc", time_limit=0.3)


@posix_only
@pytest.mark.parametrize("source", ["sys.exit(1)", "print('out of memory')", "os.kill(os.getpid(), signal.SIGKILL)"])
def test_a_failure_is_not_infeasibility(fake_cbc, source):
    fake_cbc(source)
    with pytest.raises(sf.NoDesignError, match="CBC failed"):
        solve(plain([[1]]), "cbc")


@posix_only
def test_the_stop_flag_ends_cbc(fake_cbc):
    fake_cbc("time.sleep(600)")
    program, stop = Program(plain([[1]])), threading.Event()
    threading.Timer(0.3, stop.set).start()
    assert cbc.solve(program.model(np.ones(len(program.lower))), Options(stop=stop)).ending == "stopped"


def test_infeasible_from_presolve_is_checked(monkeypatch):
    run = highs.solve

    def faulty(model, options):
        return Outcome("infeasible", None, 0.0, {}) if options.presolve else run(model, options)

    monkeypatch.setattr(highs, "solve", faulty)
    assert solve(plain([[2, 1]]), "highs").value == 1
