"""Many open sites and many lanes, on all threads."""

import csv

import numpy as np
import pytest

import scnd_fast as sf
from bench.goals import GOALS
from bench.harness import answers, duels, fronts, instances
from bench.harness.isolation import isolated, megabytes
from bench.harness.timing import timed

pytestmark = pytest.mark.full
GOAL_UNITS, UNITS = 15, 3
"""The goal allows 15 units. More time gives no worse a design, so a run of 3 that meets it settles it."""
GENERATED = {
    "1000x200": (1000, 200, 50, 0.01),
    "20000x500": (20_000, 500, 30, 0.02),
    "20000x500-fine": (20_000, 500, 30, 0.01),
    "100000x1000": (100_000, 1000, 40, 0.05),
    "100000x1000-fine": (100_000, 1000, 40, 0.01),
}
reads_memory = pytest.mark.skipif(megabytes("VmHWM") is None, reason="reads peak memory from /proc")


def gigabytes():
    return megabytes("VmHWM") * 2**20 / 1e9


@pytest.mark.parametrize(("collection", "file", "row"), instances.published("avella", "course"))
def test_best_known(record, goal, unit, patience, collection, file, row):
    network, known = instances.public(collection, file), float(row["best_known"])
    best, seconds = timed(lambda: sf.solve(network, "cost", time_limit=UNITS * unit * patience))
    cost = float(answers.check_designs(network, [best.design])[0, 0])
    assert best.lower_bound <= known + duels.ROUNDED
    assert cost >= float(row.get("split_optimum", 0)) - duels.ROUNDED
    figures = {"cost": cost, "bound": best.lower_bound, "seconds": seconds, "finished": best.status == "proven"}
    published = {"known": known, "published_seconds": float(row["cplex_seconds"]) if "cplex_seconds" in row else None}
    record("best_known", collection=collection, file=file, size=instances.size(network), **figures, **published)
    cut_short = best.status != "proven" and UNITS * patience < GOAL_UNITS
    goal("best-known", 100 * (cost / known - 1), case=file, at_least=cut_short)


def generated_front(customers, sites, most, eps, limit):
    """Runs in a new process, whose peak memory it returns with its record."""
    network = sf.generate(customers=customers, sites=sites, max_open=most, seed=1)
    front, seconds = timed(lambda: sf.pareto_front(network, eps=eps, time_limit=limit))
    peak = gigabytes()
    answers.check_front(network, front)
    assert front.status != "proven" or front.eps <= eps + 1e-9
    figures = {"designs": len(front), "finished": front.status == "proven", "proven": fronts.finite(front.eps)}
    return figures | {"seconds": seconds, "gigabytes": peak}


@reads_memory
@pytest.mark.parametrize("key", GENERATED)
def test_generated(record, goal, unit, patience, key):
    customers, sites, most, eps = GENERATED[key]
    limit = (GOALS[key].floor or GOALS[key].target) * unit * patience
    found = isolated(generated_front, *GENERATED[key], limit, timeout=limit + 300, cold=True)
    record("large", work=f"{customers:,} × {sites:,}, {most} open", eps=eps, **found)
    goal(key, found["seconds"] / unit, finished=found["finished"])
    if customers == 100_000:
        goal("100000x1000-memory", found["gigabytes"])


def write_listed(folder, customers, sites, each):
    """Write tables with each customer's nearest lanes only. Return demands, capacities, fixed costs and lanes."""
    random = np.random.default_rng(1)
    places, plots = random.uniform(0, 1000, (customers, 2)), random.uniform(0, 1000, (sites, 2))
    demand, fixed = random.integers(70, 201, customers), random.integers(30_000, 70_000, sites)
    capacity = np.round(6 * demand.sum() / sites * random.uniform(0.7, 1.3, sites))
    lanes = {}
    for customer, place in enumerate(places):
        lengths = np.linalg.norm(plots - place, axis=1).round(2)
        lanes |= {(customer, site): lengths[site] for site in np.argpartition(lengths, each)[:each].tolist()}
    tables = {
        "customers": [("id", "demand"), *((f"C{at}", amount) for at, amount in enumerate(demand))],
        "sites": [("id", "capacity", "fixed_cost"), *((f"S{at}", capacity[at], fixed[at]) for at in range(sites))],
        "lanes": [("customer", "site", "distance"), *((f"C{c}", f"S{s}", length) for (c, s), length in lanes.items())],
    }
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return demand, capacity, fixed, lanes


def solved_tables(folder, eps, limit):
    best, seconds = timed(lambda: sf.solve(sf.load(folder, cost_rate=1, emission_rate=0), eps=eps, time_limit=limit))
    figures = {"designs": 1, "finished": best.status == "proven", "proven": fronts.finite(best.eps), "seconds": seconds}
    return best.design.open_sites, best.design.assignment, best.value, figures | {"gigabytes": gigabytes()}


@reads_memory
def test_listed_lanes(record, goal, unit, patience, tmp_path):
    demand, capacity, fixed, lanes = write_listed(tmp_path, 30_000, 2000, 8)
    eps, limit = 0.01, 2 * unit * patience
    opened, assignment, cost, found = isolated(solved_tables, tmp_path, eps, limit, timeout=limit + 300, cold=True)
    assert np.isin(assignment, opened).all() and (np.bincount(assignment, demand, len(capacity)) <= capacity).all()
    lengths = [lanes[lane] for lane in enumerate(assignment.tolist())]
    assert cost == pytest.approx(fixed[list(opened)].sum() + demand @ lengths, rel=answers.TOLERANCE)
    record("large", work="30,000 × 2,000 with 240,000 listed lanes: read, then least cost", eps=eps, **found)
    goal("listed-memory", found["gigabytes"])
