"""Judge the order of alternatives: every set that is left out is no better than the last, or only pads another."""

import numpy as np

from tests.campaign.answers import require
from tests.campaign.board.sets import CLOSE, agree, among, counterexample, feasible_plan, uphold
from tests.campaign.reference import claim


def judge(ranking, count, model, goal, counts):
    if ranking[0].status != "proven":
        counts["stalled"] += 1
        return
    plans = [feasible_plan(solution.design, model) for solution in ranking]
    values = [goal.value(model, plan) for plan in plans]
    require(len({plan.opened.tobytes() for plan in plans}) == len(plans), "wrong order", "a set comes twice")
    require(ranking.complete == (len(plans) < count), "wrong order", f"{len(plans)} sets of {count}")
    rest = model.sets
    for at, (solution, plan, value) in enumerate(zip(ranking, plans, values, strict=True)):
        require(agree(solution.value, value, value), "wrong score", f"{solution.value!r} is {value!r}")
        require(max(values[: at + 1]) <= value * (1 + CLOSE), "wrong order", f"{values}")
        require(not any(_can_close(model, goal, plan, site) for site in range(model.sites)), "padded set", f"{plan}")
        is_own = (rest == plan.opened).all(axis=1)
        uphold(among(model, rest[is_own]), goal.at_least(solution.lower_bound / (1 + CLOSE)))
        rest = rest[~is_own]
    last = claim.infeasible() if ranking.complete else goal.at_least(ranking[-1].lower_bound / (1 + CLOSE))
    while (plan := counterexample(among(model, rest), last)) is not None:
        is_own = (rest == plan.opened).all(axis=1)
        require(_only_pads(among(model, rest[is_own]), goal), "wrong order", f"after {values}, it lacks {plan}")
        counts["alternatives: a padded set passed over"] += 1
        rest = rest[~is_own]
    counts[f"alternatives: {'all there are' if ranking.complete else 'as many as asked'}"] += 1


def _can_close(model, goal, plan, site, slack=0.0):
    """The site is open and idle, and the plan is feasible and no worse without it."""
    if not plan.opened[site] or plan.share[:, site].any():
        return False
    leaner = plan._replace(opened=plan.opened & (np.arange(model.sites) != site))
    is_no_worse = goal.value(model, leaner) <= goal.value(model, plan) * (1 + slack)
    return is_no_worse and model.broken(leaner, lenient=bool(slack)) is None


def _only_pads(model, goal):
    """Some best plan of the model's one set has a site that can close."""
    value = goal.value(model, goal.best(model))
    for site in np.flatnonzero(model.sets[0]):
        idle = among(model, model.sets)
        idle.usable = model.usable & (np.arange(model.sites + 1) != site)
        plan = goal.best(idle)
        if plan is not None and goal.value(model, plan) <= value * (1 + 100 * CLOSE):
            plan.share[:, site] = 0
            if _can_close(model, goal, plan, site, CLOSE):
                return True
    return False
