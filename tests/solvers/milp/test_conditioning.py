import itertools
import math

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.solvers.milp import highs
from scnd_fast.solvers.milp.conditioning import conditioned
from scnd_fast.solvers.milp.driver import Solver
from scnd_fast.solvers.milp.run import Outcome
from tests.solvers.milp.test_driver import plain, solve
from tests.solvers.milp.test_highs import dense


def keeps(model, points):
    rows = model.rows
    sums = np.add.reduceat(points[:, rows.columns] * rows.values, rows.starts[:-1], axis=1)
    return ((rows.lower <= sums) & (sums <= rows.upper)).all(axis=1) & (points <= model.upper).all(axis=1)


def test_just_the_solutions_stay_that_were_there_up_to_the_ceiling():
    levels = [[0.0, 1.0]] * 4 + [[0.0, 2.0**-30, 2.0**-12, 1.0]] * 3
    points, changed = np.array(list(itertools.product(*levels))), 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        costs, *matrix = rng.integers(-2, 9, (4, 7)) * np.where(rng.random((4, 7)) < 0.25, 2.0**30, 1)
        sides, from_below = np.array(matrix) @ points[rng.integers(len(points))], rng.random(3) < 0.4
        model = dense(costs, matrix, np.where(from_below, sides, -np.inf), np.where(from_below, np.inf, sides))
        model = model._replace(integral=np.arange(7) < 4)
        before = keeps(model, points)
        ceiling = rng.choice([*(points @ costs)[before], math.inf])
        new, units, _ = conditioned(model, costs, ceiling)
        after, cheap = keeps(new, points / units), points @ costs <= ceiling
        assert (after[cheap] == before[cheap]).all() and not (after & ~before).any(), seed
        assert ((points / units) @ new.costs == points @ costs)[after].all(), seed
        changed += (units < 1).any() and (new.upper[:4] == 0).any()
    assert changed > 10


def test_a_well_scaled_model_stays_as_it_is():
    model = dense([1, 2], [[3, 4000]], 1, np.inf)
    assert conditioned(model, model.costs, 1.5).model is model


def test_what_cannot_bind_is_tightened_or_dropped():
    model = dense([1, 1, 1], [[3, 4, -1e12], [1, 1e9, 1]], -np.inf, [0, 1e12])
    new, _, is_doubtful = conditioned(model, model.costs, math.inf)
    assert new.rows.values.tolist() == [3, 4, -14] and not is_doubtful


@pytest.mark.parametrize("presolve", [True, False])
def test_a_false_optimum_of_a_badly_scaled_model_does_not_stand(monkeypatch, presolve):
    run = highs.solve

    def overlooking_a_site(model, options):
        faulty = options.integer and options.presolve == presolve
        return run(model._replace(upper=np.append(0.0, model.upper[1:])) if faulty else model, options)

    monkeypatch.setattr(highs, "solve", overlooking_a_site)
    network = plain([[1, 2]] * 3, demand=[1, 1, 1e-8], capacity=[1.5, 3], fixed_cost=[0.1, 0.1], split=True)
    best = solve(network, "highs", ties="skip")
    assert best.status == "proven" and best.value == pytest.approx(2.7)


def test_an_answer_on_a_badly_scaled_model_that_nothing_confirms_is_no_proof(monkeypatch):
    run, answered = highs.solve, []

    def once(model, options):
        if options.integer and answered:
            raise sf.NoDesignError("HiGHS failed")
        answered.append(True)
        return run(model, options)

    monkeypatch.setattr(highs, "solve", once)
    network = plain([[1, 2]] * 3, demand=[1, 1, 1e-8], capacity=[1.5, 3], fixed_cost=[0.1, 0.1], split=True)
    best = solve(network, "highs", ties="skip")
    assert best.status == "heuristic" and best.lower_bound < best.value


def test_a_bound_above_a_known_design_is_no_proof(monkeypatch):
    monkeypatch.setattr(highs, "solve", lambda model, options: Outcome("cut_off", None, options.cutoff, {}))
    network = plain([[1, 2], [2, 1]], fixed_cost=[5, 0.5])
    known = sf.evaluate(network, [0, 1])
    assert Solver(network).minimise({"cost": 1.0}, incumbent=known, cutoff=100).status == "heuristic"
