"""Lanes that are not proportional, and the further objectives: real towns, and the fronts of Forget and others."""

import functools

import numpy as np
import pytest

import scnd_fast as sf
from bench.goals import GOALS
from bench.harness import answers, fronts, general, instances
from bench.harness.timing import alternate
from bench.peers import boxes
from scnd_fast.solvers.machine import available_cores
from tests.campaign import product
from tests.campaign.reference.model import Model

pytestmark = pytest.mark.full
PAST_THE_FLOOR = 1.3
"""A row stops at this multiple of its floor."""
FURTHER = ("sites_open", "longest_distance", "demand_share_beyond", "largest_site_share", "backup_distance", "risk")
THREE = ["cost", "emissions", "third"]
ALL = [available_cores()]


def limit_of(key, unit, patience):
    return PAST_THE_FLOOR * GOALS[key].floor * unit * patience


def others(network, names):
    """Designs from other searches, which a front's claimed eps must cover."""
    for name in names:
        try:
            yield sf.solve(network, name, eps=0.002, time_limit=0.3).design
        except sf.NoDesignError:
            continue


@functools.cache
def with_further_objectives():
    """US-1000x100 with a service distance of 500 km, and a risk that is drawn for each site."""
    network, random = instances.towns("US-1000x100-b10-plain"), np.random.default_rng(1)
    risk = {"fixed": random.uniform(0, 1, network.num_sites), "handling": random.uniform(0, 10, network.num_sites)}
    risk["handling"] /= network.demand.sum()
    net = general.net_of(network, service_distance=500.0, extra={"risk": risk})
    return product.instance(net), Model(net)


@pytest.mark.parametrize(
    ("key", "name", "eps", "threads"),
    [
        pytest.param("DE-300x40", "DE-300x40-b8-handling", 0.001, [1], id="DE-300x40"),
        pytest.param("US-1000x100", "US-1000x100-b10-handling", 0.001, [1], id="US-1000x100"),
        pytest.param("US-3000x150", "US-3000x150-b20-handling", 0.01, ALL, id="US-3000x150-handling"),
        pytest.param("US-3000x150", "US-3000x150-b20-radius", 0.01, ALL, id="US-3000x150-radius"),
    ],
)
def test_towns(run_front, goal, unit, patience, key, name, eps, threads):
    network = instances.towns(name)
    known = answers.check_designs(network, list(others(network, answers.NAMES)))
    check = functools.partial(answers.check_front, network, known=known if len(known) else None)
    limit = max(limit_of(key, unit, patience), unit * patience)
    ((seconds, finished),) = run_front(name, network, check, threads=threads, eps=eps, time_limit=limit).values()
    case = name.rpartition("-")[2] if key == "US-3000x150" else None
    goal(key, seconds / unit, threads=threads[0], finished=finished, case=case)


@pytest.mark.parametrize(
    "names", [*(["cost", name] for name in FURTHER), [*answers.NAMES, "longest_distance"]], ids="+".join
)
def test_further_objectives(run_front, goal, unit, patience, names):
    (network, model), key = with_further_objectives(), "pairs" if len(names) == 2 else "four"
    known = general.check_designs(model, others(network, {names[0], names[-1]}), names)
    check = functools.partial(general.check_front, model, known=known if len(known) else None)
    work = f"US-1000x100-b10: {'cost' if len(names) == 2 else 'the three'} and `{names[-1]}`"
    options = {"objectives": names, "eps": 0.01, "time_limit": limit_of(key, unit, patience)}
    ((seconds, finished),) = run_front(work, network, check, threads=ALL, **options).values()
    goal(key, seconds / unit, finished=finished, case=names[-1] if len(names) == 2 else None)


@pytest.mark.parametrize(("collection", "file", "row"), instances.published("forget", table="fronts.csv"))
def test_forget(record, goal, unit, patience, collection, file, row):
    network = instances.public(collection, file)
    options = {"objectives": THREE, "threads": 1, "time_limit": 4 * unit * patience}
    fronts.warm_up(network, **options)
    (front, *_), time = alternate({0: lambda: sf.pareto_front(network, **options)}, seconds=2.5)[0]
    general.check_front(Model(general.net_of(network)), front)
    finished = front.status == "proven"
    assert not finished or len(front) == int(row["points"])
    figures = {"seconds": time["median"], "finished": finished, "designs": len(front)}
    published = {"published": int(row["points"]), "published_seconds": float(row["seconds"])}
    record("known_fronts", collection="Forget", file=file, **published, **figures)
    if file.startswith("8_"):
        goal("forget", time["median"] / unit, threads=1, finished=finished, case=file)


@pytest.mark.parametrize("name", ["DE-300x40-b8-handling", "US-1000x100-b10-handling"])
def test_any_time(goal, unit, patience, name):
    """Direct runs ask for less and less, down from the eps that the exact run has proven, until one is too slow."""
    network, seconds = instances.towns(name), unit * patience
    fronts.warm_up(network)
    stopped = sf.pareto_front(network, time_limit=seconds)
    ratio = 1.0  # it stands for any ratio up to 1
    for attempt in (1.4, 2.0, 2.8, 4.0, 8.0) if 0 < stopped.eps < np.inf else ():
        direct = sf.pareto_front(network, eps=stopped.eps / attempt, time_limit=seconds / 4)
        answers.check_front(network, stopped, answers.check_designs(network, direct)[:: len(direct) // 100 + 1])
        if direct.status != "proven":
            break
        ratio = attempt
    goal("any-time", ratio, finished=bool(stopped.eps < np.inf), case=name)


@pytest.mark.parametrize("case", ["forget 6_1", "DE-300x40-b8-handling"])
def test_box_method_on_highs(record, patience, case):
    towns = case.startswith("DE")
    network = instances.towns(case) if towns else instances.public("forget", "6_1.fgt")
    model, names, eps = Model(general.net_of(network)), list(answers.NAMES) if towns else THREE, 0.001 * towns
    points, finished, seconds = boxes.front(model, names, eps=eps, time_limit=8 * patience)
    ours = sf.pareto_front(network, objectives=names, eps=eps, time_limit=8 * patience)
    general.check_front(model, ours, points if len(points) else None)
    needed = answers.epsilon(points, ours.values) if len(points) else None
    record("boxes", case=case, eps=eps, seconds=seconds, finished=finished, points=len(points), needed=needed)
