"""A network as a few tables that the objectives and rules fill in, and the score of a plan in it."""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from tests.campaign import features
from tests.campaign.reference.tolerance import EQUAL, FIT, NOISE


class Plan(NamedTuple):
    """A design in the reference's own terms. An *item* is a customer, or one in a scenario if those are reassigned."""

    opened: np.ndarray  # per site
    share: np.ndarray  # items × (sites + 1); the last column is what goes unserved
    inbound: np.ndarray | None = None  # scenarios × plants × sites, in units of demand

    def __str__(self):
        whole = np.isin(self.share, (0, 1)).all()
        served = self.share.argmax(axis=1) if whole else self.share.round(9)
        inbound = "" if self.inbound is None else f", inbound {self.inbound.round(9).tolist()}"
        return f"open {np.flatnonzero(self.opened).tolist()}, served by {served.tolist()}{inbound}"


class Load(NamedTuple):
    """At each open site, what its items need lies between `least` and `most`."""

    name: str
    need: np.ndarray
    least: np.ndarray
    most: np.ndarray


class Model:
    """`net` maps the arguments of `Instance` to plain numbers, arrays and dicts."""

    def __init__(self, net):
        self.net, self.limits = net, net.get("limits", {})
        self.customers, self.sites = net["distance"].shape
        self.demand, self.probability, self.reassigned = net["demand"][None], np.ones(1), False
        self.lanes = np.ones((self.customers, self.sites), bool)  # those that may be used
        self.may_go_short = np.zeros(self.customers, bool)
        self.set_rules = {}  # by name: sets × sites -> which sets keep the rule
        self.split, self.supply = False, None
        self.safety = None  # (z, variance per item): the first load, plus z standard deviations, must fit
        self.surcharges = []  # (objective, Total)
        self.loads, self._objectives = [], {}
        capacity = net.get("capacity", np.full(self.sites, np.inf))
        present = [rule for rule in features.all_rules().values() if net.keys() & set(rule.FIELDS)]
        for rule in present:
            getattr(rule, "set_demand", lambda *_: None)(net, self)
        self.bound_load("capacity", self.demand, most=capacity)
        for rule in present:
            getattr(rule, "apply", lambda *_: None)(net, self)
        self.usable = self.per_item(np.column_stack([self.lanes, self.may_go_short]))

    @property
    def flows_vary(self):
        return self.split or self.supply is not None

    def per_item(self, per_customer):
        return np.concatenate([per_customer] * len(self.demand)) if self.reassigned else per_customer

    def expected(self, lanes_for):
        """Items × (sites + 1), from a function of one scenario's demand that gives customers × (sites + 1)."""
        parts = [chance * lanes_for(demand) for chance, demand in zip(self.probability, self.demand, strict=True)]
        return np.concatenate(parts) if self.reassigned else sum(parts)

    def bound_load(self, name, need, *, least=0.0, most=np.inf):
        """Add a `Load` for each scenario. `need` is per customer, or scenarios × customers."""
        count, every = len(self.demand), np.ones(self.sites)
        for scenario, row in enumerate(np.broadcast_to(need, self.demand.shape)):
            items = np.outer(np.arange(count) == scenario, row).ravel() if self.reassigned else row
            self.loads.append(Load(name, items, least * every, most * every))

    @functools.cached_property
    def needs(self):
        """Loads × items. The first rows are the demands, one for each scenario."""
        return np.array([load.need for load in self.loads], float)

    @functools.cached_property
    def whole(self):
        """Per item: it takes one lane. One without demand has nothing to split."""
        return ~self.needs[: len(self.demand)].any(axis=0) | (not self.split)

    @functools.cached_property
    def sets(self):
        """Sets × sites: every choice of open sites that the rules allow."""
        sets = _subsets(self.sites, min(self.net.get("max_open", self.sites), self.sites))
        for keeps in self.set_rules.values():
            sets = sets[keeps(sets)]
        return sets

    def objective(self, name):
        if name not in self._objectives:
            module = features.all_objectives()["own" if name in self.net.get("extra", ()) else name]
            self._objectives[name] = module.describe(self.net, self, name)
            for _, surcharge in filter(lambda pair: pair[0] == name, self.surcharges):
                self._objectives[name] += surcharge
        return self._objectives[name]

    def values(self, plan, names):
        return np.array([self.objective(name).value(self, plan) for name in names])

    def broken(self, plan, *, lenient):
        """The name of a rule that the plan breaks, or `None`.

        Rounding gives each limit a thin edge. The product's designs are judged `lenient`ly, and counterexamples not.
        Where flows vary, a proof covers only the plans that meet the caps exactly.
        """
        fit = (EQUAL if lenient else FIT) if self.flows_vary else (FIT + NOISE / 10 if lenient else NOISE / 100)
        over = EQUAL + NOISE if lenient else NOISE / 1000 if self.flows_vary else EQUAL - NOISE
        return next(self._broken(plan, fit, over), None)

    def _broken(self, plan, fit, equal):
        opened, share = plan.opened, plan.share
        if opened.sum() > self.net.get("max_open", self.sites):
            yield "max_open"
        yield from (name for name, keeps in self.set_rules.items() if not keeps(opened[None])[0])
        if share.min() < 0 or np.abs(share.sum(axis=1) - 1).max() > fit:
            yield "demand"
        if (share[self.whole] % 1).any():
            yield "single sourcing"
        if share[~(self.usable & np.append(opened, True))].any():
            yield "a lane that may not be used"
        held = self.needs @ share[:, :-1]
        for load, amounts in zip(self.loads, held, strict=True):
            if (amounts > load.most * (1 + fit)).any() or (amounts < opened * load.least * (1 - fit)).any():
                yield load.name
        if self.safety is not None:
            z, variance = self.safety
            if (held[0] + z * np.sqrt(variance @ share[:, :-1]) > self.loads[0].most * (1 + fit)).any():
                yield "reliability"
        if self.supply is not None:
            short = np.abs(plan.inbound.sum(axis=1) - held[: len(self.demand)]).max() > fit * self.demand.sum()
            if short or plan.inbound.min() < 0 or (plan.inbound.sum(axis=2) > self.supply * (1 + fit)).any():
                yield "plants"
        for name, cap in self.limits.items():
            if self.objective(name).value(self, plan) > cap * (1 + equal):
                yield f"the cap on {name}"


@functools.cache
def _subsets(sites, most):
    chosen = [members for size in range(most + 1) for members in itertools.combinations(range(sites), size)]
    sets = np.zeros((len(chosen), sites), bool)
    for row, members in zip(sets, chosen, strict=True):
        row[list(members)] = True
    return sets
