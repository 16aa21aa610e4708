"""One seed: a network small enough to search whole, a result, and the questions about it."""

from contextlib import nullcontext

import numpy as np

import scnd_fast as sf
from tests.campaign import features, forcing, networks, product
from tests.campaign.board import explanations, rankings
from tests.campaign.board.sets import LargestGap, Sum, feasible_plan
from tests.campaign.questions import draw_solve
from tests.campaign.reference.model import Model

MOST_CUSTOMERS, MOST_SITES, FURTHER_RULE = 8, 9, 0.5
PATIENCE = 1.0
"""Seconds for one question."""


def draw(draws, forced):
    """Return a network's model, the objectives that it may be asked about, and the options of `solve`."""
    further = [draws.pick(*features.further_rules())] * draws.chance(FURTHER_RULE)
    while True:
        draws.traits.clear()
        drawn = networks.draw_network(draws, [*forced, *further])
        customers, sites = drawn.net["distance"].shape
        if customers <= MOST_CUSTOMERS and 1 < sites <= MOST_SITES:
            break
    question, model = draw_solve(draws, drawn), Model(drawn.net)
    if draws.chance(networks.CAPPED):
        model = Model(
            drawn.net
            | {"limits": networks.draw_caps(draws, networks.search_for(model), model, drawn.names, question.names)}
        )
    options = {key: value for key, value in question.options.items() if key in ("objective", "scale", "eps", "threads")}
    return model, drawn.names, options | {"time_limit": PATIENCE}


def ask(draws, model, names, options, counts):
    network, search = product.instance(model.net), {key: options[key] for key in ("threads", "time_limit")}
    counts["calls"] += 1
    try:
        best = sf.solve(network, **options)
    except sf.InfeasibleError:
        counts["answer: infeasible"] += 1
        return
    goal = Sum(best.objective_names, np.divide(best.weights, best.scale))
    count = draws.pick(2, 3, 5, 12, 600)
    rankings.judge(sf.alternatives(network, count, **options), count, model, goal, counts)
    if model.flows_vary or draws.chance(0.65):
        with forcing.one_engine_for_all_sites(draws) if draws.chance(0.7) else nullcontext():
            explanation = sf.explain(best, eps=draws.pick(None, None, 0), **search)
        explanations.judge(explanation, model, goal, counts)
        return
    traded = draws.rng.choice(names, draws.pick(2, 3), replace=False).tolist()
    front = sf.pareto_front(network, objectives=traded, eps=draws.pick(0, 0, 0, 0.05), **search)
    points = np.array([model.values(feasible_plan(design, model), traded) for design in front])
    if np.isfinite(points).all() and draws.chance(0.6):
        choice, goal = front.choose(), LargestGap(traded, points)
    else:
        caps = {traded[1]: float(draws.pick(*points[:, 1]))} if np.isfinite(points).all() else {}
        choice, goal = front.choose(minimise=traded[0], caps=caps), Sum(traded[:1], [1.0])
        model = Model(model.net | {"limits": model.limits | caps})
    counts[f"explained: a front's {'compromise' if isinstance(goal, LargestGap) else 'capped choice'}"] += 1
    explanations.judge(sf.explain(front, choice=choice, **search), model, goal, counts)
