"""How often, and by how much, the paper's B1 to B3 miss their 1 + eps. The exact front is the yardstick."""

import numpy as np
import pytest

import scnd_fast as sf
from bench.harness import answers

pytestmark = pytest.mark.full
EPS = 0.15
METHODS = {
    "B1": (lambda network: [sf.paper.cost_fptas(network, EPS)], [0]),
    "B2": (lambda network: [sf.paper.emission_fptas(network, EPS)], [1]),
    "B3": (lambda network: sf.paper.pareto_fptas(network, EPS), [0, 1, 2]),
    "Proven front": (lambda network: sf.pareto_front(network, eps=EPS, threads=1), [0, 1, 2]),
}


def moved_paper_instance(seed):
    paper, random = sf.example("paper"), np.random.default_rng(seed)
    return paper.replace(customer_xy=random.uniform(0, 100, (8, 2)), site_xy=random.uniform(0, 100, (5, 2)))


def generated(**options):
    return lambda seed: sf.generate(customers=30, sites=10, max_open=4, seed=seed, **options)


FAMILIES = {
    "The paper's 8x5, positions redrawn": (moved_paper_instance, 2000),
    "30x10, uniform": (generated(), 300),
    "30x10, clustered": (generated(layout="clustered"), 300),
    "30x10, capacity within 5 %": (generated(tightness=0.95), 300),
}


def factors(network):
    """Return, for each method, the factor by which it falls short in its objectives; `None` with no design."""
    exact, found = sf.pareto_front(network, time_limit=30, threads=1), {}
    assert exact.status == "proven"
    best = answers.check_designs(network, exact)
    for method, (call, columns) in METHODS.items():
        try:
            points = answers.check_designs(network, call(network))
        except sf.NoDesignError:
            found[method] = None
            continue
        assert answers.epsilon(best, points) <= answers.TOLERANCE, "a design beats the exact front"
        found[method] = 1 + answers.epsilon(points[:, columns], best[:, columns])
    assert found["Proven front"] <= 1 + EPS + answers.TOLERANCE
    return found


@pytest.mark.parametrize("family", FAMILIES)
def test_misses(benchmark, record, smoke, family):
    make, count = FAMILIES[family]
    runs = benchmark.pedantic(lambda: [factors(make(seed)) for seed in range(50 if smoke else count)])
    for method in METHODS:
        found = np.array([run[method] for run in runs if run[method] is not None])
        misses = found[found > 1 + EPS + answers.TOLERANCE]
        figures = {"median": float(np.median(found)), "worst": found.max(), "missed": len(misses)}
        record("misses", family=family, method=method, instances=len(runs), no_design=len(runs) - len(found), **figures)
