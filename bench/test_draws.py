"""Studies with any mix of rules, at eps 0.01: the first design, the least cost and the whole front, beside HiGHS."""

from contextlib import suppress
from functools import partial

import numpy as np
import pytest

import scnd_fast as sf
from bench.harness import duels, general, studies
from bench.harness.timing import timed
from bench.peers import rules
from tests.campaign.reference.model import Model

EPS, LIMIT, MARGIN = 0.01, 3, 0.05
"""Either solver gets `LIMIT` units, and HiGHS wins if it is ahead by more than `MARGIN` units."""
SEEDS = range(1000, 1030)
"""Nothing was tuned on these. Whoever tunes on them moves the range on."""
FIRST_LIMITS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1, LIMIT)
"""In units. The first design has come within the least of these limits that gives one."""
LARGE = ("US-2000x300-b50+plants+min_load", "DE-2000x300-b50+sizes+closing", "IN-2000x300-b50+split+service")
NAMES = ("cost", "emissions", "dissatisfaction")


def study(name):
    if not studies.PLACES.exists():
        pytest.skip("needs ../shared/public/towns, which is not part of the project")
    net = studies.study(name)
    groups = {"exclusive_group": np.array(net["exclusive_group"], object)} if "exclusive_group" in net else {}
    return studies.instance(net), Model(net | groups)


def attempt(call, network, seconds, threads=1):
    with suppress(sf.NoDesignError):
        return call(network, eps=EPS, time_limit=seconds, threads=threads)
    return None


def side(call, network, seconds):
    result, spent = timed(partial(attempt, call, network, seconds))
    finished = result is not None and result.status == "proven"
    return result, {"finished": finished, "seconds": spent if finished else seconds}


@pytest.mark.parametrize("seed", [pytest.param(seed, marks=[pytest.mark.full] * (seed >= SEEDS[3])) for seed in SEEDS])
def test_draw(record, goal, unit, patience, seed):
    network, model = study(name := studies.draw(seed))
    calls, limit = (sf.solve, sf.pareto_front), LIMIT * unit * patience
    for call in calls:  # imports, outside the clock
        attempt(call, network, 0.05)
    first = next((one for one in FIRST_LIMITS if all(attempt(call, network, one * unit) for call in calls)), np.inf)
    (best, ours), (front, whole) = (side(call, network, limit) for call in calls)
    plan, finished, seconds = rules.best_plan(model, "cost", limit, gap=EPS / (1 + EPS))
    theirs, known = {"finished": finished, "seconds": min(seconds, limit)}, []
    if plan is not None:
        known.append(model.values(plan, NAMES) * (1 + duels.AGREE))
    if best is not None:
        known.extend(general.check_designs(model, [best.design], NAMES))
        assert best.lower_bound <= min(point[0] for point in known), "there is a design below our bound"
    if front is not None:
        points = general.check_designs(model, list(front)[:: len(front) // 50 + 1], NAMES)
        for point in (*known, *points):
            assert (front.objectives <= point * (1 + front.eps + duels.AGREE)).all(axis=1).any(), "the front misses one"
    lead, ahead = (
        (ours["seconds"] - theirs["seconds"]) / unit,
        whole["finished"] and whole["seconds"] < theirs["seconds"],
    )
    sides = {"ours": ours, "front": whole, "theirs": theirs, "front_eps": front and min(front.eps, 1e9)}
    record("draws", name=name, first=min(first, LIMIT) * unit, lost=lead > MARGIN, front_ahead=ahead, **sides)
    goal("draws-first", min(first, LIMIT), threads=1, finished=first < np.inf)
    goal("draws-cost", theirs["seconds"] / ours["seconds"], threads=1)
    goal("draws-behind", max(lead, 0.0), threads=1)
    goal("draws-front", 100.0 * (not ahead), threads=1)


@pytest.mark.full
@pytest.mark.parametrize("name", LARGE)
def test_large_study(goal, unit, patience, name):
    network, model = study(name)
    front = attempt(sf.pareto_front, network, 5 * unit * patience, threads=None)
    if front is not None:
        general.check_designs(model, list(front)[:: len(front) // 5 + 1], NAMES)
    proven = front is not None and front.eps < np.inf
    goal("draws-large", 100 * front.eps if proven else 100.0, case=name, finished=proven)
