"""What `pareto_front` and `solve` promise at their door."""

import numpy as np
import pytest

import scnd_fast as sf
from tests.kernels.problems import problem_of

PAPER = sf.example("paper")


@pytest.mark.parametrize("run", [sf.pareto_front, sf.solve])
@pytest.mark.parametrize(
    "option", [{"eps": -1}, {"eps": float("nan")}, {"eps": "0.1"}, {"time_limit": -1}, {"threads": 0}, {"progress": 1}]
)
def test_a_bad_option_is_named(run, option):
    with pytest.raises(sf.InputError, match=next(iter(option))):
        run(PAPER, **option)


@pytest.mark.parametrize("objectives", [[], ["cost", "cost"], ["cost", "co2"], 2, ""])
def test_bad_objectives(objectives):
    with pytest.raises(sf.InputError, match="objective"):
        sf.pareto_front(PAPER, objectives=objectives)


@pytest.mark.parametrize(
    "arguments", [{"objective": "price"}, {"objective": (0, 0, 0)}, {"objective": (1, 1)}, {"engine": "glpk"}]
)
def test_bad_goals(arguments):
    with pytest.raises(sf.InputError):
        sf.solve(PAPER, **arguments)


def test_a_path_is_not_a_network():
    with pytest.raises(sf.InputError, match="Instance"):
        sf.pareto_front("network.json")


def test_a_weighted_value_uses_the_default_scale():
    scale = np.array([370, 690, 0]) + PAPER.lane_terms.min(axis=2).sum(axis=1)
    best = sf.solve(PAPER, (0.6, 0.2, 0.2))
    assert (
        best.value
        == best.lower_bound
        == pytest.approx((sf.pareto_front(PAPER).objectives / scale @ [0.6, 0.2, 0.2]).min())
    )


@pytest.mark.parametrize("copies", [1, 10])
def test_tenths_fill_a_capacity_exactly(copies):
    network = sf.Instance(
        distance=np.ones((2 * copies, copies)), demand=[0.1, 0.2] * copies, capacity=0.3, cost_rate=1, emission_rate=0
    )
    assert sf.pareto_front(network)[0].feasible


def test_packing_is_proven_impossible():
    network = sf.Instance(distance=np.ones((20, 10)), demand=[7, 4] * 10, capacity=11, cost_rate=1, emission_rate=1)
    assert sf.solve(network).design.feasible
    with pytest.raises(sf.InfeasibleError, match="whole"):
        sf.pareto_front(network.replace(capacity=[10, 12] + [11] * 8))


def test_proportional_lanes_are_recognised():
    same = PAPER.replace(lane_cost=PAPER.lane_terms[0] * 3)
    assert problem_of(same).one_layer
    assert not problem_of(PAPER.replace(handling_cost=range(5))).one_layer


def test_the_library_prints_nothing(capfd):
    sf.pareto_front(sf.generate(customers=30, sites=10, max_open=3))
    assert capfd.readouterr() == ("", "")
