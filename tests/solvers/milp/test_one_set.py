import math

import pytest

import scnd_fast as sf
from scnd_fast.solvers.milp.driver import Solver
from scnd_fast.solvers.statement import Cap

NETWORK = sf.Instance(
    distance=[[1, 4, 0], [2, 3, 0], [3, 5, 0]],
    demand=10,
    fixed_cost=7,
    min_load=10,
    cost_rate=1,
    emission_rate=0,
    handling_emissions=[1, 0, 0],
)
COST = {"cost": 1.0}


def solve_set(network, sites, goal, seconds=None, **options):
    return Solver(network, seconds=seconds).minimise(goal, 0.0, sites=sites, **options)


@pytest.mark.parametrize("split", [False, True])
def test_one_set_under_rules_caps_and_a_cutoff(split):
    network = NETWORK.replace(split=split)
    design, bound, status = solve_set(network, [0, 1], COST)
    assert (design.open_sites, design.assignment.tolist(), bound, status) == ((0, 1), [0, 1, 0], 84, "proven")
    assert solve_set(network, [0, 1], COST, caps=[Cap({"emissions": 1.0}, 10)]).design.cost == 104
    assert solve_set(network, [0, 1], COST, caps=[Cap({"emissions": 1.0}, 5)]) == (None, math.inf, "proven")
    assert solve_set(network, [0, 1], COST, cutoff=80) == (None, 80, "proven")
    assert solve_set(network, [0, 1], COST, cutoff=85).design.cost == 84


def test_a_stop_proves_nothing():
    design, bound, status = solve_set(NETWORK, [0, 1], COST, seconds=0)
    assert (design, status) == (None, "time_limit") and bound <= 84
