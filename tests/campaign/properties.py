"""Checks that need no search of the reference's, and so run at any size.

A network and its variants are each solved, and every design from any of them is tried against every claim of the
others. So `solve` agrees with the front, a cap at a known design's values is feasible, a tighter rule never improves,
and neither the order of the rows nor the units change anything.
"""

import numpy as np

from tests.campaign.reference.model import Plan

QUANTITIES = {"demand", "capacity", "min_load", "demand_sd", "supply"}
PER_UNIT = ("rate", "handling", "unit_", "shortage_cost")


def capped(draws, net, values):
    """`values` maps objectives to those of a known design."""
    names = draws.some([name for name, value in values.items() if value < np.inf])
    return net | {"limits": {name: values[name] for name in names}}


def tightened(draws, net, plan):
    """One rule more, which a known plan keeps or barely breaks."""
    sites = len(plan.opened)
    shut = np.arange(sites) == draws.between(0, sites - 1)
    in_use = (plan.share[:, :-1] > 0).reshape(-1, *net["distance"].shape).any(axis=0)
    longest = float(net["distance"][in_use].max(initial=0))
    return net | draws.pick(
        {"max_open": max(int(plan.opened.sum()) - draws.pick(0, 1), 1)},
        {"max_distance": min(longest * draws.pick(1, 0.99), net.get("max_distance", np.inf))},
        {"allowed": net.get("allowed", True) & (in_use | (draws.rng.random(in_use.shape) < 0.7))},
        {"status": np.where(shut, "closed", net.get("status", "candidate"))},
    )


def rescaled(draws, net):
    """Other units of money, emissions and demand."""
    money, carbon, quantity = (draws.pick(1e-3, 0.1, 1.0, 7.0, 1e3, 1e6) for _ in range(3))

    def convert(field, value):
        factor = money if "cost" in field else carbon if "emission" in field else 1.0
        factor *= quantity if field in QUANTITIES else 1 / quantity if any(part in field for part in PER_UNIT) else 1
        return value if factor == 1 else value * factor

    return _mapped(net, convert)


def permuted(draws, net):
    """Return the network in another order, and the functions that take a plan there and back.

    An axis is known by its length, so the numbers of customers, sites, plants and scenarios must all differ.
    """
    customers, sites = (draws.rng.permutation(size) for size in net["distance"].shape)
    orders = {len(customers): customers, len(sites): sites}

    def reorder(field, value):
        for axis, size in enumerate(np.shape(value)):
            value = value.take(orders[size], axis) if size in orders else value
        return value

    def move(plan, customers, sites):
        share = plan.share.reshape(-1, len(customers), len(sites) + 1)[:, customers][..., np.append(sites, -1)]
        inbound = None if plan.inbound is None else plan.inbound[..., sites]
        return Plan(plan.opened[sites], share.reshape(plan.share.shape), inbound)

    return (
        _mapped(net, reorder),
        lambda plan: move(plan, customers, sites),
        lambda plan: move(plan, np.argsort(customers), np.argsort(sites)),
    )


def _mapped(fields, change):
    return {
        key: _mapped(value, change) if isinstance(value, dict) else change(key, value) for key, value in fields.items()
    }
