import math
from dataclasses import replace

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.model.choosing import rounded_up
from tests.reports.fronts import feasible_designs, front_of, listed_front
from tests.support import random_network

POINTS = [(100, 90, 50), (104, 70, 52), (110, 68, 40), (120, 75, 30), (150, 60, 45)]


@pytest.mark.parametrize(
    ("criteria", "index"),
    [
        ({}, 3),
        ({"minimise": "emissions"}, 4),
        ({"caps": {"emissions": 70}}, 1),
        ({"caps": {"cost": 115}}, 2),
        ({"caps": {"emissions": 80, "dissatisfaction": 45}}, 2),
        ({"caps": {"cost": 115}, "minimise": "dissatisfaction"}, 2),
        ({"carbon_price": 0}, 0),
        ({"carbon_price": 0.21}, 1),
        ({"carbon_price": 4}, 2),
        ({"carbon_price": 6}, 4),
        ({"weights": (1, 0, 2), "scale": (1, 1, 1)}, 3),
        ({"weights": (1, 0, 2), "scale": (1, 1, 100)}, 0),
    ],
)
def test_each_rule_picks_its_design_and_can_be_replayed(criteria, index):
    front = listed_front(POINTS)
    choice = front.choose(**criteria)
    assert (choice.index, choice.design) == (index, front[index])
    assert choice.guarantee.startswith("No feasible design")
    assert front.choose(**choice.criteria).index == index


def thinned(front, eps):
    """A front that is within 1 + eps of the exact one, and lacks as many of its designs as it easily can."""
    kept = []
    for design in reversed(front.designs):
        if not any((other.objectives <= design.objectives * (1 + eps)).all() for other in kept):
            kept.append(design)
    return front_of(front.network, kept, eps=eps)


@pytest.mark.parametrize("eps", [0.0, 0.25])
def test_guarantees_hold_among_all_feasible_designs(eps):
    outcomes = set()
    for seed in range(40):
        network, rng = random_network(seed, rates=True, customers=3, sites=4), np.random.default_rng(seed)
        if not (designs := feasible_designs(network)):
            continue
        every, front = np.array([design.objectives for design in designs]), thinned(front_of(network, designs), eps)
        factor, weights = (1 + eps) * (1 + 1e-8), rng.random(3)
        chosen = front.choose(weights=weights, scale=(1, 1, 1)).design
        assert chosen.objectives @ weights <= (every @ weights).min() * factor
        assert not (every * factor < front.choose().design.objectives).all(axis=1).any()
        cap = every[:, 1].min() * rng.choice([0.7, 0.9, 1.0, 1.4])
        try:
            chosen = front.choose(caps={"emissions": cap}).design
        except (sf.InfeasibleError, sf.NoDesignError) as error:
            outcomes.add(type(error))
            assert isinstance(error, sf.NoDesignError) or every[:, 1].min() > cap
        else:
            outcomes.add(sf.Design)
            assert chosen.emissions <= cap * (1 + 1e-9)
            assert chosen.cost <= every[every[:, 1] * (1 + eps) <= cap, 0].min(initial=math.inf) * factor
    assert outcomes == {sf.Design, sf.InfeasibleError} | ({sf.NoDesignError} if eps else set())


def test_an_approximate_front_says_what_it_does_not_promise():
    front = listed_front(POINTS, eps=0.01)
    assert "within 1% of the best feasible design" in front.choose(carbon_price=1).guarantee
    assert "closer to a cap may be better" in front.choose(caps={"emissions": 80}).guarantee
    assert "may be another design" in front.choose().guarantee
    unproven = replace(front, eps=math.inf)
    assert "a better one may exist" in unproven.choose().guarantee
    with pytest.raises(sf.NoDesignError):
        unproven.choose(caps={"cost": 1})


def test_a_front_proves_nothing_about_an_objective_it_leaves_out():
    front = listed_front(POINTS, names=("cost", "emissions"))
    assert front.choose().design.cost == 110
    assert "neither cost nor emissions" in front.choose().rule
    assert "leaves out dissatisfaction" in front.choose(weights=(1, 1, 1)).guarantee
    with pytest.raises(sf.NoDesignError):  # the design (120, 75, 30) is feasible, but not on this front
        front.choose(caps={"dissatisfaction": 35})


def test_the_compromise_copes_with_zeros():
    assert listed_front([(100, 10, 0), (110, 2, 0), (300, 0, 0)]).choose().index == 1
    assert listed_front([(0, 0, 0)]).choose().index == 0


@pytest.mark.parametrize(
    ("criteria", "message"),
    [
        ({"weights": (1, 1, 1), "carbon_price": 1}, "one of"),
        ({"weights": (0, 0, 0)}, "all 0"),
        ({"weights": "cost"}, "real numbers"),
        ({"scale": (1, 1, 1)}, "scale goes with"),
        ({"carbon_price": -1}, "negative"),
        ({"caps": {"emission": 1}}, "Did you mean 'emissions'"),
        ({"caps": {"cost": math.nan}}, "finite"),
        ({"caps": 900}, "must map"),
    ],
)
def test_bad_criteria_are_named(criteria, message):
    with pytest.raises(sf.InputError, match=message):
        listed_front(POINTS).choose(**criteria)


def test_representatives_hold_the_extremes_and_spread_out():
    front = listed_front([(100 + step, 200 - step, 5) for step in range(101)])
    assert list(front.representatives(5)) == [0, 25, 50, 75, 100]
    assert list(front.representatives(1)) == [front.choose().index]
    assert len(front.representatives(500)) == 101
    with pytest.raises(sf.InputError):
        front.representatives(0)


def test_abatement_skips_designs_that_are_there_for_service_alone():
    steps = listed_front([*POINTS, (104 * (1 - 1e-12), 72, 51)]).abatement()
    assert [(step["from_design"], step["to_design"]) for step in steps] == [(0, 2), (2, 3), (3, 5)]
    assert [step["cost_per_unit_avoided"] for step in steps] == pytest.approx([0.2, 3, 5])
    assert listed_front([(1, 1, 2), (2, 2, 1)]).abatement() == []


def test_a_bound_is_never_rounded_down():
    assert [rounded_up(share) for share in (0.01, 0.15, 0.012301, 0.00007, 25.001)] == (
        ["1%", "15%", "1.24%", "0.007%", "2,510%"]
    )
