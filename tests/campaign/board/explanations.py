"""Judge each site's penalty and break-even fixed cost."""

import numpy as np

from tests.campaign.answers import require
from tests.campaign.board.sets import CLOSE, agree, among, counterexample, feasible_plan, uphold
from tests.campaign.reference import claim
from tests.campaign.reference.model import Model

STEP = 1e-4
"""A break-even is tried this share of the costs above and below."""


def judge(explanation, model, goal, counts):
    base = feasible_plan(explanation.design, model)
    value = goal.value(model, base)
    require([record["open"] for record in explanation] == base.opened.tolist(), "explanation", "of other sites")
    for site, record in enumerate(explanation):
        if record["status"] != "proven":
            counts["penalty: unfinished"] += 1
            continue
        other = _judge_penalty(site, record, explanation.designs.get(record["site"]), model, goal, value)
        counts[f"penalty: {'impossible' if other is None else 'exact' if not record['eps'] else 'within eps'}"] += 1
        if not record["eps"]:
            closed = other if record["open"] else value
            counts[f"break-even: {_judge_break_even(site, record, model, goal, closed)}"] += 1


def _judge_penalty(site, record, design, model, goal, value):
    """Return the value with the site the other way, if there is one."""
    flipped, said = among(model, model.sets[model.sets[:, site] != record["open"]]), f"{record}"
    if design is None:
        require(record["penalty"] == np.inf, "wrong penalty", said)
        uphold(flipped, claim.infeasible())
        return None
    plan = feasible_plan(design, model)
    other = goal.value(model, plan)
    require(plan.opened[site] != record["open"], "wrong penalty", f"its design leaves the site as it is: {said}")
    penalty = 0.0 if other == value else other - value
    require(agree(record["penalty"], penalty, max(other, value)), "wrong penalty", f"it is {penalty!r}: {said}")
    uphold(flipped, goal.at_least(other / (1 + record["eps"]) / (1 + CLOSE)))
    if 0 < record["penalty_at_least"] < np.inf and record["eps"]:
        uphold(flipped, goal.at_least((value + record["penalty_at_least"]) / (1 + CLOSE)))
    return other


def _judge_break_even(site, record, model, goal, closed):
    """Just below it, a plan with the site open is as good as the best without. Just above it, none is."""
    even, cap, said = record["break_even_fixed_cost"], model.limits.get("cost"), f"{record}"
    if not goal.cost_factor and cap is None:
        require(even is None, "wrong break-even", f"cost plays no part: {said}")
        return "none"
    require(even is not None, "wrong break-even", said)
    beaten = closed is None or closed == np.inf
    worth = 0.0 if beaten or not goal.cost_factor else closed / goal.cost_factor
    size = worth + (cap or 0) + abs(record["fixed_cost"]) + (abs(even) if np.isfinite(even) else 0) or 1.0

    def rival(fixed_cost, margin):
        costs = np.where(np.arange(model.sites) == site, fixed_cost, model.net["fixed_cost"])
        priced = Model(model.net | {"fixed_cost": costs})
        one = claim.infeasible() if beaten else goal.at_least(closed * (1 + margin) + 1e-300 * (margin > 0))
        return counterexample(among(priced, priced.sets[priced.sets[:, site]]), one)

    if even < np.inf:
        plan = rival(max(even + STEP * size, 0.0), -CLOSE)
        require(plan is None, "wrong break-even", lambda: f"above it, this is better: {plan}; {said}")
    if (below := min(even - STEP * size, 100 * size)) >= 0:
        require(rival(below, 100 * CLOSE) is not None, "wrong break-even", f"below it, nothing is as good: {said}")
    return "infinite" if np.isinf(even) else "under a cap" if cap is not None else "finite"
