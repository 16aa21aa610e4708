"""All that the campaign knows of the product: its public names."""

import warnings

import numpy as np

import scnd_fast as sf
from tests.campaign import own_rules
from tests.campaign.reference.model import Plan


def instance(net, rng=None):
    """With `rng`, some rules are a user's own."""
    fields = dict(net) if rng is None else own_rules.rewritten(net, rng)
    for field in {"status", "exclusive_group"} & net.keys():
        fields[field] = net[field].tolist()
    for field, kind in (("extra", "Terms"), ("resources", "Resource")):
        if field in net:
            fields[field] = {name: getattr(sf, kind)(**terms) for name, terms in net[field].items()}
    for field, kind in (("plants", "Plants"), ("scenarios", "Scenarios")):
        if field in net:
            fields[field] = getattr(sf, kind)(**net[field])
    with warnings.catch_warnings(action="ignore", category=sf.InputWarning):  # drawn settings may well be idle
        return sf.Instance(**fields)


def reported(design, names):
    return np.array([getattr(design, name) if hasattr(design, name) else design.value(name) for name in names], float)


def plan_of(design, model):
    opened = np.zeros(model.sites, bool)
    opened[list(design.open_sites)] = True
    varies = "scenarios" in model.net and (model.reassigned or model.flows_vary)
    parts = list(_by_scenario(design)) if varies else [design]
    shares = [_shares(part, model, demand) for part, demand in zip(parts, model.demand, strict=False)]
    inbound = None
    if model.supply is not None:
        inbound = np.array([_matrix(part.inbound, (len(model.supply), model.sites)) for part in parts])
    if model.reassigned:
        return Plan(opened, np.concatenate(shares), inbound)
    fullest = model.demand[: len(shares)].argmax(axis=0)  # a scenario without the customer does not show its shares
    return Plan(opened, np.array(shares)[fullest, np.arange(model.customers)], inbound)


def _by_scenario(design):
    """For each scenario, something with the `assignment`, `flows` and `inbound` that the design has in it."""
    return design.scenarios


def _shares(design, model, demand):
    shares = np.eye(model.sites + 1)[design.assignment]
    if model.split:
        flows, some = _matrix(design.flows, (model.customers, model.sites)), demand > 0
        shares[some, :-1] = flows[some] / demand[some, None]
        rest = 1 - shares[:, :-1].sum(axis=1)
        shares[:, -1] = np.where(model.may_go_short & (rest > 1e-12), rest, 0)
    return shares


def _matrix(rows, shape):
    """From rows of two indices and a quantity."""
    matrix = np.zeros(shape)
    for first, second, quantity in rows:
        matrix[first, second] += quantity
    return matrix
