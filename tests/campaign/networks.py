"""One random network: its features, its size, its numbers, and caps near where they bind."""

from typing import NamedTuple

import numpy as np

from tests.campaign import features
from tests.campaign.reference import enumeration, milp

USUAL = ("cost", "emissions", "dissatisfaction")
FURTHER_OBJECTIVES, FURTHER_RULES = 0.25, 0.2
"""The shares of networks that have some. They take several times as long as the others."""
CAPPED = 0.45


class Size(NamedTuple):
    """Ranges of customers, sites, and sites that may open."""

    customers: tuple[int, int]
    sites: tuple[int, int]
    most: tuple[int, int]


SIZES = {
    "tiny": Size((1, 8), (1, 6), (1, 5)),
    "few sets": Size((13, 20), (3, 8), (2, 4)),
    "many sets": Size((7, 15), (10, 14), (3, 5)),
    "many sites": Size((2, 7), (15, 28), (2, 3)),
    "few customers": Size((3, 7), (9, 10), (2, 4)),
    "few sites": Size((13, 14), (2, 5), (2, 3)),
    "handful": Size((2, 6), (2, 5), (2, 4)),
    "middling": Size((15, 22), (10, 14), (3, 5)),
    "large": Size((26, 60), (10, 25), (3, 8)),
}
ONE_POINT_PER_SET = ("tiny", *["few sets"] * 4, *["many sets"] * 5, "many sites", "many sites")
MANY_POINTS_PER_SET = ("tiny", *["few customers"] * 5, "few sites", "few sites", "few sets", "many sets", "many sites")
LARGE, MIDDLING = 0.01, 0.15
"""The share of all networks, and of those whose rules keep the reference to sizes at which one strategy does all."""
BY_PROPERTIES = ("middling", "large")


class Drawn(NamedTuple):
    net: dict
    size: str
    names: tuple[str, ...]  # the objectives that it may be asked about
    many_points: bool  # whether one set of sites can give many points of a front


def search_for(model):
    return milp if model.flows_vary else enumeration


def draw_network(draws, forced=()):
    """A network without caps, with some features and all of the `forced` ones."""
    objectives = draw_objectives(draws, forced)
    needed = [module.NEEDS for module in objectives.values() if hasattr(module, "NEEDS")]
    rules = _rules(draws, [*forced, *needed])
    size = draws.pick(*(MANY_POINTS_PER_SET if _has_many_points(objectives, rules) else ONE_POINT_PER_SET))
    if any(getattr(rule, "SMALL", False) for rule in rules.values()):
        size = "handful" if rules.keys() & {"split", "plants"} else draws.pick("handful", "few customers")
        size = "middling" if draws.chance(MIDDLING) else size
    if draws.chance(LARGE):
        size = "large"
    return filled(draws, size, [draws.between(*span) for span in SIZES[size]], objectives, rules)


def filled(draws, size, counts, objectives, rules):
    """Draw the numbers, for so many customers, sites, and sites that may open."""
    customers, sites, most = counts
    net = draws.base(customers, sites, min(most, sites))
    for module in (*rules.values(), *objectives.values()):
        getattr(module, "draw", lambda *_: None)(draws, net)
    draws.traits |= {f"size: {size}", *(f"feature: {name}" for name in (*objectives, *rules))}
    further = [name for name in rules if name in features.further_rules()]
    draws.traits |= {f"{'mixed' if len(further) > 1 else 'alone'}: {name}" for name in further}
    names = tuple(name for key, module in objectives.items() for name in getattr(module, "NAMES", [key]))
    return Drawn(net, size, names, _has_many_points(objectives, rules))


def _has_many_points(objectives, rules):
    return len(objectives) > 3 or bool(rules.keys() & {"lane_rates", "handling", "shortage_cost", "plants"})


def draw_objectives(draws, forced):
    every = features.all_objectives()
    further = [name for name in every if name not in USUAL]
    count = draws.pick(1, 1, 2, 4) if draws.chance(FURTHER_OBJECTIVES) else 0
    chosen = [*USUAL, *draws.rng.permutation(further)[:count].tolist(), *forced]
    return {name: every[name] for name in chosen if name in every}


def _rules(draws, forced):
    """Some networks have no rule and some have many, so that rules are met both singly and mixed."""
    every, eagerness = features.all_rules(), draws.pick(0.3, 0.7, 1, 2)
    wanted = [name for name, rule in every.items() if draws.chance(eagerness * getattr(rule, "CHANCE", 0))]
    if draws.chance(FURTHER_RULES):
        further = features.further_rules()
        odds = np.array([every[name].ODDS for name in further])
        wanted += draws.rng.choice(
            further, draws.pick(1, 1, 1, 1, 2, 2, 4), replace=False, p=odds / odds.sum()
        ).tolist()
    return compatible([*forced, *wanted])


def compatible(names, most=None):
    """The first so many of the rules among these names that can be drawn together."""
    every, kept = features.all_rules(), []
    for name in dict.fromkeys(name for name in names if name in every):
        if not any(one in getattr(every[two], "APART", ()) for old in kept for one, two in ((name, old), (old, name))):
            kept.append(name)
    return {name: rule for name, rule in every.items() if name in kept[:most]}


def draw_caps(draws, search, model, names, goal):
    """Caps from attainable values, between their least and those of a good plan for the objectives in `goal`.

    Most lie a little under that plan's, so that it is a lure. Others are exactly a plan's, or a hair to either side.
    """
    odds = np.array([0.15 if name in goal else 1 for name in names])
    capped = tuple(draws.rng.choice(names, draws.pick(1, 1, 1, 1, 2, 3), replace=False, p=odds / odds.sum()).tolist())
    lowest = search.good_plan(model, capped[:1], np.ones(1))
    if lowest is None:
        return {}
    typical = model.values(lowest, goal)
    weights = draws.rng.uniform(0.1, 1, len(goal)) / np.where((typical > 0) & np.isfinite(typical), typical, 1)
    lure = search.good_plan(model, goal, weights) or lowest
    low, high = model.values(lowest, capped), model.values(lure, capped)
    finite = np.isfinite(low)
    low, high = low[finite], np.where(np.isfinite(high), high, low)[finite]
    between = np.maximum(low, low + draws.pick(draws.rng.random(), draws.rng.random(), 0.9, 0.999) * (high - low))
    near = draws.pick(1 - 1e-7, 1 - 1e-3, 1 + 1e-7, 1.003, 1.02, 1.05)
    caps = draws.pick(low, high, low * near, high * near, *[between] * 4)
    return dict(zip(np.array(capped)[finite].tolist(), caps.tolist(), strict=True))
