"""Counterexamples where flows vary: a MILP for each box that the claim leaves uncovered, solved by SciPy.

A binary stands for each allowed set of sites, so this suits a handful of sites. The solver's plan counts only once
`Model` has scored it; its tolerances can therefore hide a very shallow counterexample, but never invent one.
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.campaign.reference.claim import Undecided
from tests.campaign.reference.kinds import FullestSite, LongestLane, Total
from tests.campaign.reference.model import Plan

MOST_BOXES = 12
"""Of more boxes than this, a seeded sample is searched."""
DEPTH = 1e-5
"""A plan this far inside a box that does not stand up to scoring leaves the claim undecided."""
SECONDS = 10


def counterexample(model, claim):
    if not len(model.sets):
        return None
    program = Program(model, claim.names, claim.within)
    boxes = _boxes(np.minimum(claim.shadows, claim.rows @ program.endless))
    doubt = False
    for box in np.random.default_rng(0).permutation(boxes)[:MOST_BOXES]:
        plan, reach = program.deepest(claim.rows, box, at_most=1.0)
        if plan is not None and claim.refuted_by(model, plan):
            return plan
        doubt |= reach < 1 - DEPTH
    if doubt:
        raise Undecided
    return None


def good_plan(model, names, factors):
    """A feasible plan that is best in the mix to the solver's tolerance; or `None`."""
    if not len(model.sets):
        return None
    try:
        plan, _ = Program(model, names, np.inf).deepest(factors[None], np.ones(1), at_most=np.inf)
    except Undecided:
        return None
    return None if plan is None or model.broken(plan, lenient=False) else plan


def _boxes(shadows):
    """Upper corners of open boxes that together hold every point outside the shadows."""
    size = shadows.shape[1]
    corners = np.full((1, size), np.inf)
    for shadow in shadows:
        hit = (shadow < corners).all(axis=1)
        parts = np.unique(np.where(np.eye(size, dtype=bool), shadow, corners[hit, None]).reshape(-1, size), axis=0)
        corners = np.vstack([corners[~hit], parts])
        inside = (parts[:, None] <= corners).all(axis=2).sum(axis=1) > 1
        corners = np.vstack([corners[: len(corners) - len(parts)], parts[~inside]])
    return corners[(corners > 0).all(axis=1)]


class Program:
    """The rules as rows. An expression is a vector of coefficients, or an array of those along its last axis."""

    def __init__(self, model, names, within):
        assert model.safety is None, "reliability is not linear"
        self.model, self.rows, self.lower, self.upper = model, [], [], []
        every = list(dict.fromkeys([*names, *model.limits]))
        plants = 0 if model.supply is None else len(model.supply)
        longest = any(isinstance(model.objective(name), LongestLane) for name in every)
        self._declare(
            chosen=((len(model.sets),), True, 1),
            share=(model.usable.shape, model.whole[:, None], model.usable),
            in_use=((len(model.usable) * (longest and model.split), model.sites + 1), True, 1),
            inbound=((len(model.demand), plants, model.sites), False, np.inf),
            largest=((len(every),), False, np.inf),
            reach=((), False, np.inf),
        )
        self._add_rules()
        expressions, endless = zip(*(self._objective(at, name) for at, name in enumerate(every)), strict=True)
        self.objectives, self.endless = np.array(expressions[: len(names)]), np.array(endless[: len(names)])
        caps = np.array([model.limits.get(name, np.inf) for name in every])
        caps[: len(names)] = np.minimum(caps[: len(names)], within)
        for expression, cap in zip(expressions, caps, strict=True):
            if cap < np.inf:
                self._require(expression / (cap or expression.max() or 1), upper=float(cap > 0))

    def deepest(self, rows, box, *, at_most):
        """The plan whose mixes are at most the least multiple of `box`, and that multiple."""
        sides = [row @ self.objectives / side - self.reach for row, side in zip(rows, box, strict=True)]
        limits = LinearConstraint(
            np.array(self.rows + sides), self.lower + [-np.inf] * len(sides), self.upper + [0] * len(sides)
        )
        bounds = Bounds(0, np.where(self.reach > 0, at_most, self.most))
        options = {"mip_rel_gap": 0, "time_limit": SECONDS, "presolve": False}
        result = milp(1e4 * self.reach, constraints=limits, integrality=self.whole, bounds=bounds, options=options)
        if result.status == 2:
            return None, np.inf
        if result.status != 0:
            raise Undecided
        return self._plan(np.where(self.whole, result.x.round(), result.x)), self.reach @ result.x

    def _declare(self, **blocks):
        """Each block of variables is (shape, whole, upper bound), and becomes an attribute."""
        sizes = [int(np.prod(shape)) for shape, _, _ in blocks.values()]
        units = np.split(np.eye(sum(sizes)), np.cumsum(sizes)[:-1])
        for (name, (shape, _, _)), unit in zip(blocks.items(), units, strict=True):
            setattr(self, name, unit.reshape(*shape, sum(sizes)))
        self.whole = np.concatenate([np.broadcast_to(whole, shape).ravel() for shape, whole, _ in blocks.values()])
        self.most = np.concatenate([np.broadcast_to(most, shape).ravel() for shape, _, most in blocks.values()])

    def _require(self, expressions, *, lower=-np.inf, upper=np.inf):
        rows = list(expressions.reshape(-1, len(self.whole)))
        self.rows += rows
        self.lower += [lower] * len(rows)
        self.upper += [upper] * len(rows)

    def _add_rules(self):
        model, opened = self.model, self.model.sets.T @ self.chosen
        self._require(self.chosen.sum(axis=0), lower=1, upper=1)
        self._require(self.share.sum(axis=1), lower=1, upper=1)
        self._require(self.share[:, :-1] - opened, upper=0)
        self.held = np.tensordot(model.needs, self.share[:, :-1], 1)
        for load, held in zip(model.loads, self.held, strict=True):
            total = load.need.sum() or 1.0
            self._require((held - np.minimum(load.most, total)[:, None] * opened)[load.most < total] / total, upper=0)
            self._require((held - load.least[:, None] * opened)[load.least > 0] / total, lower=0)
        self.unit = model.demand.sum(axis=1).max() or 1.0  # of the inbound variables
        if model.supply is not None:
            self._require(self.inbound.sum(axis=1) - self.held[: len(model.demand)] / self.unit, lower=0, upper=0)
            for plant, supply in enumerate(model.supply):
                self._require(self.inbound[:, plant].sum(axis=1), upper=supply / self.unit)

    def _objective(self, at, name):
        """Its expression, and the number that stands in for an infinite value."""
        model, kind = self.model, self.model.objective(name)
        of_sets = kind.of_sets(model.sets)
        endless = 10 * of_sets[np.isfinite(of_sets)].max(initial=model.limits.get(name, 0)) + 1
        expression = np.minimum(of_sets, endless) @ self.chosen
        if isinstance(kind, Total):
            expression += np.tensordot(kind.lanes * model.usable, self.share, 2)
            rates = model.probability[:, None, None] * kind.inbound * self.unit
            expression += np.tensordot(np.broadcast_to(rates, self.inbound.shape[:-1]), self.inbound, 3)
        elif isinstance(kind, LongestLane):
            in_use, unit = self.in_use if model.split else self.share, kind.lanes.max() or 1.0
            self._require(self.share - in_use, upper=0)
            self._require(kind.lanes[..., None] / unit * in_use - self.largest[at], upper=0)
            expression += unit * self.largest[at]
        elif isinstance(kind, FullestSite):
            self._require(kind.factors[:, None, None] * self.held[: len(kind.factors)] - self.largest[at], upper=0)
            expression += self.largest[at]
        return expression, endless if np.isinf(of_sets).any() else np.finfo(float).max / 1e30

    def _plan(self, x):
        opened, share = self.model.sets[(self.chosen @ x).argmax()], self.share @ x
        share *= (share > 1e-9) & np.append(opened, True) & (self.in_use @ x > 0 if len(self.in_use) else True)
        inbound = None if self.model.supply is None else np.maximum(self.inbound @ x, 0) * self.unit
        return Plan(opened, share / share.sum(axis=1, keepdims=True), inbound)
