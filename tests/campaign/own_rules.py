"""Built-in rules, written again as a user would write them. The reference cannot tell the difference."""

import numpy as np

import scnd_fast as sf


class Stated(sf.Rule):
    """Whatever the function adds to the structure."""

    def __init__(self, add):
        self.add = add

    def state(self, network, structure):
        self.add(structure)


class LeastLoadRows(sf.Rule):
    def __init__(self, least):
        self.least = least

    def violations(self, design):
        short = design.is_open & (design.loads < self.least * (1 - design.network.structure.load_tolerance))
        return [f"site {site} is under its least load" for site in np.flatnonzero(short)]

    def add_rows(self, model):
        sites, size = np.arange(len(model.open)), np.where(self.least > 0, self.least / 4096, 1.0)
        for lanes in model.allocations:
            loads = lanes.sites, lanes.columns, np.minimum(lanes.quantities / size[lanes.sites], 1e9)
            model.add_rows(len(sites), loads, (sites, model.open, -self.least / size), lower=0)


class ClosingCostRows(sf.Rule):
    def __init__(self, costs):
        self.costs = costs

    def surcharge(self, design, objective):
        return float(self.costs[~design.is_open].sum()) * (objective == "cost")

    def add_rows(self, model):
        closed, sites = model.add_columns(len(model.open), decides=False), np.arange(len(model.open))
        model.add_rows(len(sites), (sites, closed, 1.0), (sites, model.open, 1.0), lower=1, upper=1)
        model.add_surcharge("cost", sf.Linear(closed, self.costs))


def rewritten(fields, rng):
    """Return the fields with each rule that has a twin here replaced by it."""
    fields, rules, sites = dict(fields), [], fields["distance"].shape[1]
    if "min_load" in fields:
        least = np.broadcast_to(fields.pop("min_load"), sites)
        as_rows = rng.random() < 0.5 and "split" not in fields
        rules.append(LeastLoadRows(least) if as_rows else Stated(lambda structure: structure.require_load(least)))
    if "closing_cost" in fields:
        rules.append(ClosingCostRows(np.broadcast_to(fields.pop("closing_cost"), sites).astype(float)))
    is_measured = np.isfinite(fields["distance"]).all() and not {"lane_cost", "lane_emissions", "extra"} & fields.keys()
    if "allowed" in fields and is_measured:
        allowed = fields.pop("allowed")
        rules.append(Stated(lambda structure: structure.ban_lanes(~allowed)))
    if "max_open" in fields:
        most, factor = fields.pop("max_open"), rng.choice([1, 1.5])
        rules.append(Stated(lambda structure: structure.require_sites([factor] * sites, at_most=factor * most)))
    return fields | {"own_rules": rules}
