"""Fronts that are hard to prove: clustered customers, tight capacity, a loose `max_open`, and vOptLib."""

import math

import numpy as np
import pytest

import scnd_fast as sf
from bench.harness import answers, instances
from bench.harness.timing import measure

pytestmark = pytest.mark.full
LIMIT = 3
SEEDS = (1, 2, 3)
CLUSTERED, TIGHT = {"layout": "clustered"}, {"tightness": 0.98}
CASES = {
    "100x20-b8, capacity within 2 %": (0.0, {"customers": 100, "sites": 20, "max_open": 8} | TIGHT),
    "100x20-b8, within 2 % and clustered": (0.0, {"customers": 100, "sites": 20, "max_open": 8} | TIGHT | CLUSTERED),
    "100x20-b8, within 2 %, fractional demands": (0.0, {"customers": 100, "sites": 20, "max_open": 8} | TIGHT),
    "100x20-b8, identical sites in fours": (0.0, {"customers": 100, "sites": 20, "max_open": 8}),
    "500x50-b10, capacity within 2 %": (0.0, {"customers": 500, "sites": 50, "max_open": 10} | TIGHT),
    "500x50-b10, clustered": (0.0, {"customers": 500, "sites": 50, "max_open": 10} | CLUSTERED),
    "100x20, any number open, 80 % of all capacity needed": (0.0, {"customers": 100, "sites": 20, "tightness": 0.8}),
    "300x40, any number open, 80 % needed": (0.01, {"customers": 300, "sites": 40, "tightness": 0.8}),
    "500x50, any number open, 20 % needed": (0.01, {"customers": 500, "sites": 50, "tightness": 0.2}),
    "1000x100-b10, clustered": (0.01, {"customers": 1000, "sites": 100, "max_open": 10} | CLUSTERED),
    "2000x300-b60, uniform": (0.05, {"customers": 2000, "sites": 300, "max_open": 60}),
}
PAIR = ("cost", "emissions")


def fractional(network):
    return network.replace(demand=network.demand - np.random.default_rng(0).random(network.num_customers))


def identical(network):
    """Each site is one of four copies of the largest sites."""
    copies = np.argsort(-network.capacity)[np.arange(network.num_sites) // 4]
    fields = ("site_xy", "capacity", "fixed_cost", "fixed_emissions")
    return network.replace(**{field: getattr(network, field)[copies] for field in fields})


def run_front(benchmark, network, **options):
    """Return one checked front, and its figures."""
    sf.pareto_front(network, **options | {"eps": 0.5, "time_limit": 0.1})  # imports, outside the clock
    (front,), time = measure(benchmark, lambda: sf.pareto_front(network, **options), rounds=1)
    answers.check_front(network, front)
    return front, figures_of(front, options["eps"], time["median"])


def figures_of(front, eps, seconds):
    finished = front.status == "proven"
    assert not finished or front.eps <= eps
    proven = front.eps if math.isfinite(front.eps) else None
    return {"eps": eps, "seconds": seconds, "finished": finished, "proven": proven, "designs": len(front)}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("case", CASES)
def test_generated(benchmark, record, patience, case, seed):
    eps, options = CASES[case]
    network = sf.generate(**options, seed=seed)
    network = fractional(network) if "fractional" in case else identical(network) if "identical" in case else network
    front, figures = run_front(benchmark, network, eps=eps, time_limit=LIMIT * patience)
    other = sf.solve(network, answers.NAMES[seed % 3], time_limit=0.5).design  # the claimed eps must cover it
    answers.check_front(network, front, answers.check_designs(network, [other]))
    record("hard", case=case, seed=seed, **figures)


@pytest.mark.parametrize(("collection", "file", "row"), instances.published("voptlib", table="front_sizes.csv"))
def test_voptlib(benchmark, record, patience, collection, file, row):
    network, limit = instances.public(collection, file), 10 * LIMIT * patience
    front, figures = run_front(benchmark, network, objectives=PAIR, eps=0.0, time_limit=limit)
    assert not figures["finished"] or len(front) == int(row["points"])
    points = instances.PUBLIC / collection / file.replace(".txt", "_front.csv")
    if points.exists():
        np.testing.assert_allclose(front.objectives[:, :2], np.loadtxt(points, delimiter=",", skiprows=1))
    record("known_fronts", collection="vOptLib", file=file, published=int(row["points"]), **figures)
