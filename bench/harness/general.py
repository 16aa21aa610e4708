"""Checks of answers under any rule and objective, by the random campaign's reference, which is not the product's.

A `net` maps the arguments of `Instance` to plain numbers, arrays and dicts.
"""

import numpy as np

from bench.harness import answers
from tests.campaign import product

_ARRAYS = "distance demand capacity fixed_cost fixed_emissions handling_cost handling_emissions cost_rate emission_rate"
_OPTIONAL = "max_open max_distance lane_cost lane_emissions service_distance"


def net_of(network, **changes):
    """The fields of a network that has no rule beyond those of the first file format."""
    net = {field: getattr(network, field) for field in _ARRAYS.split()}
    net |= {field: value for field in _OPTIONAL.split() if (value := getattr(network, field)) is not None}
    net |= {"min_open": network.min_open} if network.min_open else {}
    net |= {} if network.allowed.all() else {"allowed": network.allowed}
    net |= {} if set(network.status) == {"candidate"} else {"status": np.array(network.status)}
    net |= {"limits": dict(network.limits)} if network.limits else {}
    net |= {"extra": {name: vars(terms) for name, terms in network.extra.items()}} if network.extra else {}
    return net | changes


def check_designs(model, designs, names):
    """Check that `Design`s are feasible and have the values that they claim. Return those."""
    points = []
    for design in designs:
        plan = product.plan_of(design, model)
        assert (broken := model.broken(plan, lenient=True)) is None, f"a design breaks {broken}"
        points.append(model.values(plan, names))
        np.testing.assert_allclose(product.reported(design, names), points[-1], rtol=answers.TOLERANCE)
    return np.array(points)


def check_front(model, front, known=None):
    answers.check_points(check_designs(model, front, front.objective_names), front, known)
