"""The mixed slice: networks of a planner's size, under two to five rules, with the numbers that planners write."""

import numpy as np

from tests.campaign import features, networks
from tests.campaign.draws import STYLES, Draws
from tests.campaign.questions import draw_front, draw_solve
from tests.campaign.reference import milp

CUSTOMERS, SITES, MOST_OPEN, RULES = (15, 60), (4, 11), (2, 5), (2, 5)
SCENARIO_CUSTOMERS = 30
"""The most customers under reassigned scenarios, each of which has its own assignment."""
USUAL_ODDS = 2
FLOW_RULES = ("split", "plants")
"""The other slice has these only on a handful of customers, so here they have three times their odds."""
TWISTS = ("cap of 0", "no road", "huge supply", "one large customer", "long run", "early hand-over")
BRIEF, IMPATIENT_SECONDS, LONG = 0.2, 0.5, 2.5
"""Seconds for a call. The long ones outlast the waits before HiGHS is asked. What a call claims by then is judged."""
LONG_RUNS, IMPATIENT = 0.06, 0.2
"""The shares of seeds with a long run, and with a search that hands over to HiGHS at once."""
CAPPED, FRONTS, ON_HIGHS = 0.3, 0.25, 0.1
"""The shares of seeds with caps near where they bind, with a front, and with `engine="highs"`."""
_MAY_BE_ZERO = ("unserved_share", "demand_share_beyond")
_ORDINARY = {
    "distance": ("plane", "plane", "rounded plane", "any"),
    "demand": ("whole", "thousands", "decimals", "any", "heavy tails"),
    "fixed": ("any", "any", "whole", "equal", "near 1e8"),
    "capacity": ("loose", "snug", "snug", "tight", "equal", "odd"),
}
_HARD = _ORDINARY | {"demand": ("thousands", "any"), "fixed": ("any", "equal")}
_HARD_RULES = (("resources",), ("resources", "min_load"), ("reliability",), ("plants",), ("plants",))
"""A run that is meant to reach HiGHS has one of these, which make a single set of sites hard to assign."""
_HARD_SIZE = (30, 60), (5, 8), (4, 6)


class MixedDraws(Draws):
    def __init__(self, rng):
        super().__init__(rng)
        self.is_long = self.twist("long run", LONG_RUNS)
        self.is_impatient = not self.is_long and self.twist("early hand-over", IMPATIENT)
        self.theme = _HARD if self.is_long else self.pick(STYLES, _ORDINARY, _ORDINARY)
        self._has_large_customer = self.twist("one large customer", 0.2)

    def twist(self, name, probability):
        if drawn := self.chance(probability):
            self.traits.add(f"twist: {name}")
        return drawn

    def distance(self):
        distance = super().distance()
        if not self.twist("no road", 0.3):
            return distance
        no_road = self.rng.random(distance.shape) < self.pick(0.05, 0.2, 0.4)
        return np.where(no_road, self.pick(99999, 999999, 1e7), distance)

    def capacity(self, demand):
        if not self.is_long:
            return super().capacity(demand)
        even = max(demand.sum() / self.most, demand.max())
        return even * self.pick(1.005, 1.02, 1.05) * self.rng.uniform(0.99, 1.01, self.sites)

    def demand(self):
        demand = super().demand()
        if self._has_large_customer:
            demand[0] = demand[1:].sum() / 2
        return demand


def draw_network(draws, forced=()):
    objectives = networks.draw_objectives(draws, forced)
    wanted = [*forced, *(module.NEEDS for module in objectives.values() if hasattr(module, "NEEDS"))]
    rules = _rules(draws, [*wanted, *draws.pick(*_HARD_RULES)] if draws.is_long or draws.is_impatient else wanted)
    if "shortage_cost" in rules and draws.chance(0.6):
        objectives["unserved_share"] = features.all_objectives()["unserved_share"]
    spans = _HARD_SIZE if draws.is_long else (CUSTOMERS, SITES, MOST_OPEN)
    customers, sites, most = (draws.between(*span) for span in spans)
    customers = min(customers, SCENARIO_CUSTOMERS) if "reassigned_scenarios" in rules else customers
    drawn = networks.filled(draws, "mixed", (customers, sites, most), objectives, rules)
    draws.traits.add(f"rules: {len(rules)}")
    if "plants" in rules and draws.twist("huge supply", 0.3):
        supply = drawn.net["plants"]["supply"]
        supply[draws.some(range(len(supply)))] = draws.pick(999999999, 1e12)
    return drawn


def draw_caps(draws, model, drawn, goal):
    caps = networks.draw_caps(draws, milp, model, drawn.names, goal) if draws.chance(CAPPED) else {}
    may_be_zero = [name for name in drawn.names if name in _MAY_BE_ZERO]
    if may_be_zero and draws.twist("cap of 0", 0.4):
        caps[draws.pick(*may_be_zero)] = 0.0
    return caps


def draw_question(draws, drawn, engine):
    if draws.chance(FRONTS):
        question = draw_front(draws, drawn)
    else:
        on_highs = engine == "native" and not (draws.is_long or draws.is_impatient) and draws.chance(ON_HIGHS)
        question = draw_solve(draws, drawn, "highs" if on_highs else engine)
    if question.stop:
        return question
    patience = {"time_limit": IMPATIENT_SECONDS if draws.is_impatient else BRIEF}
    patience = {"time_limit": LONG, "threads": 2} if draws.is_long else patience
    return question._replace(options=question.options | patience, stop="time_limit")


def _rules(draws, wanted):
    every, count = features.all_rules(), draws.between(*RULES)
    odds = np.array(
        [getattr(rule, "ODDS", USUAL_ODDS) * (3 if name in FLOW_RULES else 1) for name, rule in every.items()]
    )
    order = draws.rng.choice(list(every), len(every), replace=False, p=odds / odds.sum()).tolist()
    if draws.is_long or draws.is_impatient:
        order = [name for name in order if name not in features.further_rules()]
    return networks.compatible([*wanted, *order], most=max(count, len(wanted)))
