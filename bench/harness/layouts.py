"""Readers for the public sets that have no `--format`. Each takes a file's words."""

import math

import numpy as np

import scnd_fast as sf


def avella(words):
    sites, customers = map(int, words[:2])
    capacity, fixed, demand, costs = np.split(np.array(words[2:], float), np.cumsum([sites, sites, customers]))
    costs = costs.reshape(customers, sites)
    fields = {"demand": demand, "capacity": capacity, "fixed_cost": fixed}
    return sf.Instance(distance=costs / demand[:, None], lane_cost=costs, emission_rate=0, **fields)


def course(words):
    """A lane costs its length, whatever the demand."""
    sites, customers = map(int, words[:2])
    numbers = np.array(words[2:], float)
    site, customer = numbers[: 4 * sites].reshape(sites, 4), numbers[4 * sites :].reshape(customers, 3)
    return sf.Instance(
        site_xy=site[:, 2:],
        customer_xy=customer[:, 1:],
        fixed_cost=site[:, 0],
        capacity=site[:, 1],
        demand=customer[:, 0],
        lane_cost=np.linalg.norm(customer[:, None, 1:] - site[:, 2:], axis=2),
        emission_rate=0,
    )


def forget(words):
    """As many customers as sites, and three objectives: cost, emissions and "third"."""
    columns = int(words[0])
    size = math.isqrt(columns)
    rows = np.array(words[6 : 6 + 3 * columns], float).reshape(3, size + 1, size)
    lanes, fixed = rows[:, :-1], rows[:, -1]
    return sf.Instance(
        distance=np.zeros((size, size)),
        demand=1,
        fixed_cost=fixed[0],
        lane_cost=lanes[0],
        fixed_emissions=fixed[1],
        lane_emissions=lanes[1],
        extra={"third": sf.Terms(fixed=fixed[2], lane=lanes[2])},
    )


READERS = {"avella": avella, "course": course, "forget": forget}
