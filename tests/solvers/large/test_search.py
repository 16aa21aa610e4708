import threading

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.solvers import plan, search
from scnd_fast.solvers.large.problem import Problem
from scnd_fast.solvers.large.regions import Regions
from scnd_fast.solvers.outcome import Budget
from scnd_fast.solvers.scheduler import Stopped
from scnd_fast.solvers.statement import state
from tests.kernels.large.networks import WEIGHTS, network_in, optimum
from tests.kernels.large.test_designs import START, designer_for
from tests.support import covers

COST, ALL = [{"cost": 1.0}], [{"cost": 1.0}, {"emissions": 1.0}, {"dissatisfaction": 1.0}]


def is_taken(network, goals, seconds=np.inf):
    return "large" in plan.plan_for(state(network, goals), 0.01, seconds).engines


@pytest.fixture
def _forced(monkeypatch):
    for name in ("FEW_LANES", "MANY_LANES", "QUICK_LANES"):
        monkeypatch.setattr(plan, name, 0)


def test_it_takes_many_open_sites_and_many_lanes_but_no_further_rule():
    many, few = (sf.generate(customers=400, sites=100, max_open=most) for most in (40, 10))
    wide = sf.generate(customers=8000, sites=500, max_open=10)
    assert is_taken(many, ALL) and not is_taken(few, ALL)
    assert not is_taken(many.replace(split=True), ALL)
    assert not is_taken(many, [{"longest_distance": 1.0}])
    assert is_taken(wide, ALL, 0.2) and not is_taken(wide, ALL)


@pytest.mark.usefixtures("_forced")
@pytest.mark.parametrize("threads", [1, 2])
def test_its_front_covers_the_exact_one(threads):
    network = sf.generate(customers=150, sites=20, max_open=7, seed=2)
    found = search.minimise(network, ALL, 0.03, Budget(None, threads))
    assert found.status == "proven" and found.eps <= 0.03 and found.statistics["large_bounds"]
    assert covers(np.array([one.objectives for one in found.designs]), sf.pareto_front(network).objectives, found.eps)


@pytest.mark.usefixtures("_forced")
def test_the_exact_search_finishes_what_it_cannot(monkeypatch):
    monkeypatch.setattr(plan, "FIRST_TURN", 0.02)
    network = sf.generate(customers=60, sites=15, max_open=6, seed=3)
    found = search.minimise(network, ALL, 0.0, Budget())
    assert (found.status, found.eps) == ("proven", 0) and found.statistics["strategy_large"]
    points = sorted(one.objectives.tolist() for one in found.designs)
    assert np.array(points) == pytest.approx(sf.pareto_front(network).objectives)


def test_grouped_customers_get_true_designs_and_no_matrix_is_built():
    network = sf.generate(customers=20_000, sites=400, max_open=8, seed=1, layout="clustered")
    best = sf.solve(network, eps=0.04, threads=1)
    again = sf.evaluate(network, best.design.assignment)
    assert best.status == "proven" and again.feasible and again.objectives == pytest.approx(best.design.objectives)
    assert not {"distance", "lane_terms"} & vars(network).keys()


def test_ctrl_c_keeps_what_is_proven():
    def interrupt(progress):
        if progress.eps < np.inf:
            raise KeyboardInterrupt

    front = sf.pareto_front(sf.generate(customers=400, sites=100, max_open=40), eps=1e-4, progress=interrupt)
    assert front.status == "interrupted" and 1e-4 < front.eps < np.inf and all(one.feasible for one in front)


def test_listing_the_lanes_can_be_stopped():
    halted = threading.Event()
    halted.set()
    with pytest.raises(Stopped):
        Problem(state(network_in("matrix"), COST), halted)


def test_regions_lead_from_a_poor_set_to_the_optimum():
    network = network_in("plane", customers=40)
    designer = designer_for(network)
    designer.search(START, 0.0)
    found, regions = designer.whole(1), Regions(designer.level, np.random.default_rng(0))
    first, fixed = WEIGHTS @ found.point[:2], designer.level.problem.mix(WEIGHTS).fixed
    for _ in range(25):
        if change := regions.improve(found, designer.values, fixed, np.zeros(14)):
            found = regions.applied(found, change)
            assert sf.evaluate(network, found.sites[found.client_of], np.flatnonzero(found.is_open)).feasible
    assert first > 1.01 * optimum(network) and WEIGHTS @ found.point[:2] == pytest.approx(optimum(network), rel=1e-4)
