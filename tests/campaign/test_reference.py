"""The reference MILP must see a false bound, however the network is scaled."""

import numpy as np
import pytest

from tests.campaign import networks
from tests.campaign.draws import Draws
from tests.campaign.reference import claim, enumeration, milp
from tests.campaign.reference.model import Model

COST = ("cost",)


def refutes(search, model, bound):
    return search.counterexample(model, claim.at_least(COST, np.ones(1), bound)) is not None


@pytest.mark.parametrize("no_road", [999_999, 1e7, 1e12])
def test_it_is_not_fooled_where_presolve_is(no_road):
    """The network of tests/cases/solver/false-proof-presolve.json."""
    distance = [[5, 5, 1, 3], [5, 5, 1, 2], [3, 0, 3, 2], [3, 0, 5, 3], [2, 2, 5, 4], [3, 3, 4, 0], [5, 5, 5, 3]]
    net = {
        "distance": np.where(distance, np.multiply(distance, 10.0), no_road),
        "demand": np.array([262.9, 0.0532, 12.6, 0.0051, 76.3, 187.2, 0.0126]),
        "capacity": np.array([398.0, 398, 375, 386]),
        "fixed_cost": np.array([62e6, 62e6, 133e6, 79e6]),
        "min_load": np.ones(4),
        "cost_rate": 0.05,
        "split": True,
        "limits": {"dissatisfaction": 10150.4},
    }
    assert [refutes(milp, Model(net), bound) for bound in (274_000_501, 195_000_508, 195_000_507)] == [
        True,
        True,
        False,
    ]


@pytest.mark.parametrize("rule", ["min_load", "resources", "reliability", "shortage_cost", "reassigned_scenarios"])
def test_it_agrees_with_the_enumeration(rule):
    compared = 0
    for seed in range(40):
        drawn = networks.draw_network(Draws(np.random.default_rng(seed)), [rule])
        model = Model(drawn.net)
        if model.flows_vary or model.customers > 8 or (plan := enumeration.good_plan(model, COST, np.ones(1))) is None:
            continue
        for bound in model.values(plan, COST)[0] * np.array([1 - 1e-7, 1 + 1e-7]):
            assert refutes(milp, model, bound) == refutes(enumeration, model, bound), seed
        compared += 1
    assert compared > 5
