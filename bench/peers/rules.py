"""The strong formulation with every linear rule, for HiGHS on one thread. Only the solve call is timed.

It is built from the tables of the campaign's reference, where an item is a customer, or a customer in one of the
reassigned scenarios. So those get the extensive form. Only sums can be minimised or capped.
"""

import highspy
import numpy as np
from scipy import sparse

from bench.peers import milp
from tests.campaign.reference.model import Plan

ENDED = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)


def least(model, objective, seconds):
    """Return the value of its checked design or `None`, whether it finished, and its seconds."""
    plan, finished, spent = best_plan(model, objective, seconds)
    return None if plan is None else float(model.values(plan, [objective])[0]), finished, spent


def best_plan(model, objective, seconds, gap=0.0):
    program = Program(model)
    highs = program.highs(objective)
    highs.setOptionValue("mip_rel_gap", gap)
    spent = milp.run_highs(highs, seconds)
    values = milp.highs_values(highs)
    plan = program.plan(values)
    return plan, highs.getModelStatus() in ENDED and (plan is None) == (values is None), spent


class Program:
    """Columns are the sites, then the usable lanes and shortages, then the flows from plants."""

    def __init__(self, model):
        assert model.safety is None
        self.model, self.blocks = model, []
        self.items, self.places = np.nonzero(model.usable)
        self.plants = 0 if model.supply is None else len(model.supply)
        self.lanes = model.sites + np.arange(len(self.items))
        shape = len(model.demand), self.plants, model.sites
        self.flows = self.lanes[-1] + 1 + np.arange(np.prod(shape)).reshape(shape)
        self.width = model.sites + len(self.lanes) + self.flows.size
        self._add_assignment()
        self._add_sites()
        for name, cap in model.limits.items():
            row, constant = self.row(name)
            self._add([(0, np.arange(self.width), row)], upper=cap - constant)

    def row(self, name):
        """The coefficients and the constant of an objective."""
        total, sites = self.model.objective(name), np.ones(self.model.sites)
        lanes = np.broadcast_to(total.lanes, self.model.usable.shape)[self.items, self.places]
        inbound = np.broadcast_to(total.inbound * self.model.probability[:, None, None], self.flows.shape).ravel()
        return np.concatenate([(total.opened - total.shut) * sites, lanes, inbound]), float((total.shut * sites).sum())

    def highs(self, objective):
        highs, every = highspy.Highs(), np.arange(self.width, dtype=np.int32)
        for option, value in milp.HIGHS_OPTIONS.items():
            highs.setOptionValue(option, value)
        whole = every < self.model.sites + (0 if self.model.split else len(self.lanes))
        highs.addVars(self.width, np.zeros(self.width), np.where(every <= self.lanes[-1], 1, np.inf))
        highs.changeColsCost(self.width, every, self.row(objective)[0])
        highs.changeColsIntegrality(self.width, every, whole.astype(np.uint8))
        for rows, lower, upper in self.blocks:
            bounds = (np.broadcast_to(side, rows.shape[0]).astype(float) for side in (lower, upper))
            highs.addRows(rows.shape[0], *bounds, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
        highs.changeObjectiveOffset(self.row(objective)[1])  # it counts in a relative gap
        return highs

    def plan(self, values):
        """Return the plan in a solver's columns; `None` if there are none, or if it breaks a rule."""
        if values is None:
            return None
        model, share = self.model, np.zeros(self.model.usable.shape)
        opened, parts = values[: model.sites] > 0.5, values[self.lanes]
        share[self.items, self.places] = np.where(parts > 1e-7, parts, 0) if model.split else parts.round()
        share *= np.append(opened, True)
        share /= np.maximum(share.sum(axis=1, keepdims=True), 0.5)
        plan = Plan(opened, share, np.maximum(values[self.flows], 0) if self.plants else None)
        return None if model.broken(plan, lenient=True) else plan

    def _add(self, entries, *, lower=-np.inf, upper=np.inf):
        """`entries` are (rows, columns, values), each of which broadcasts."""
        flat = [[part.ravel() for part in np.broadcast_arrays(*entry)] for entry in entries]
        rows, columns, values = map(np.concatenate, zip(*flat, strict=True))
        if len(rows):
            matrix = sparse.csr_matrix((values.astype(float), (rows, columns)), (rows.max() + 1, self.width))
            matrix.eliminate_zeros()
            self.blocks.append((matrix, lower, upper))

    def _add_assignment(self):
        model, sites = self.model, np.arange(self.model.sites)
        self._add([(self.items, self.lanes, 1)], lower=1, upper=1)
        served = self.places < model.sites
        items, places, lanes = self.items[served], self.places[served], self.lanes[served]
        self._add([(np.arange(len(lanes)), lanes, 1), (np.arange(len(lanes)), places, -1)], upper=0)
        for load in model.loads:
            limited = np.isfinite(load.most)
            if limited.any():
                most = np.where(limited, load.most, 0)
                self._add([(places, lanes, load.need[items] * limited[places]), (sites, sites, -most)], upper=0)
            if load.least.any():
                self._add([(places, lanes, load.need[items]), (sites, sites, -load.least)], lower=0)
        for need, flows in zip(model.needs, self.flows if self.plants else (), strict=False):
            self._add([(places, lanes, need[items]), (sites, flows, -1)], lower=0, upper=0)
            self._add([(np.arange(self.plants)[:, None], flows, 1)], upper=model.supply)

    def _add_sites(self):
        net, sites = self.model.net, np.arange(self.model.sites)
        if net.keys() & {"min_open", "max_open"}:
            self._add([(0, sites, 1)], lower=net.get("min_open", 0), upper=net.get("max_open", np.inf))
        if "status" in net:
            self._add([(sites, sites, 1)], lower=net["status"] == "open", upper=net["status"] != "closed")
        groups = net.get("exclusive_group", ())
        for group in sorted(set(groups) - {None}):
            self._add([(0, sites[groups == group], 1)], upper=1)
