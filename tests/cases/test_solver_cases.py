"""Small networks that are easy to get wrong or slow to prove. Answers come from enumeration, or HiGHS at gap 0."""

from pathlib import Path

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.solvers.outcome import Budget
from scnd_fast.solvers.search import minimise
from tests.support import covers

PATIENCE = 120
"""Seconds. It only keeps a stalled search from hanging the suite; bench/ has the times."""
PAIR = ["cost", "emissions"]
threads = pytest.mark.parametrize("threads", [1, 2])


def case(name):
    return sf.load(Path(__file__).with_name("solver") / f"{name}.json")


def solved(name, objective, threads, eps=0.0):
    best = sf.solve(case(name), objective, eps=eps, threads=threads, time_limit=PATIENCE)
    assert best.status == "proven"
    assert best.design.violations == ()
    return best


def front_of(name, threads, **options):
    front = sf.pareto_front(case(name), threads=threads, time_limit=PATIENCE, **options)
    assert front.status == "proven"
    assert all(design.feasible for design in front)
    return front


@threads
@pytest.mark.parametrize(
    ("name", "objective", "optimum"),
    [
        ("cap-false-optimum", "dissatisfaction", 479_129.78),
        ("slow-heavy-tails", "cost", 2_513.3427),
        ("slow-zero-demands", "cost", 832.8179),
        ("slow-fixed1e8", "cost", 800_966_483.38),
        ("slow-ties", "cost", 28_152.7412),
        ("slow-many-sites", "cost", 127.4949),
    ],
)
def test_the_optimum_is_proven(name, objective, optimum, threads):
    last_digit = 10.0 ** -len(repr(optimum).partition(".")[2])
    assert solved(name, objective, threads).value == pytest.approx(optimum, rel=1e-9, abs=last_digit)


@threads
@pytest.mark.parametrize(
    ("name", "eps", "attainable"),
    [("cap-false-infeasible", 0.0, 27_184.4877), ("cap-own-objective-eps", 0.01, 2_752.66)],
)
def test_a_cap_that_can_be_met_is_met(name, eps, attainable, threads):
    best = solved(name, "cost", threads, eps)
    assert best.lower_bound <= attainable
    assert best.value <= attainable * (1 + eps)


@threads
def test_an_infeasible_network_is_proven_so(threads):
    with pytest.raises(sf.InfeasibleError):
        sf.solve(case("slow-infeasible"), "cost", threads=threads, time_limit=PATIENCE)


@threads
@pytest.mark.parametrize(
    ("name", "objective", "point"),
    [
        ("tie-dominated-integers", "dissatisfaction", (61, 26, 46)),
        ("tie-dominated-scale", "cost", (192e6, 174e6, 150e6)),
        ("tie-dominated-fixed1e8", "cost", (357_468_162.1771, 335.06, 10_253)),
    ],
)
def test_a_tie_goes_to_the_design_that_nothing_dominates(name, objective, point, threads):
    np.testing.assert_allclose(solved(name, objective, threads).design.objectives, point, rtol=1e-9, atol=0.005)


@threads
@pytest.mark.parametrize(
    ("name", "options", "point"),
    [
        ("cap-front-false-infeasible", {"objectives": PAIR}, (0, 0)),
        ("cap-front-false-eps", {"objectives": PAIR, "eps": 0.2}, (1_422_931, 27_442.06)),
        ("drift-fixed1e8", {}, (240_123_511.63, 24_887, 3_393_507)),
    ],
)
def test_the_front_covers_an_attainable_point(name, options, point, threads):
    front = front_of(name, threads, **options)
    assert front.eps <= options.get("eps", 0) + 1e-9
    assert covers(front.objectives[:, : len(point)], [np.array(point)], front.eps)


@pytest.mark.parametrize("objective", ["longest_distance", "largest_site_share", "backup_distance"])
def test_a_largest_value_is_minimised_under_a_cap_on_other_lane_terms(objective):
    """Its bisection asks for any design at all, which is a proof at an infinite eps."""
    network = sf.generate(customers=6, sites=5, max_open=3, seed=1).replace(service_distance=30)
    network = network.replace(limits={"demand_share_beyond": 0.8})
    native, highs = (sf.solve(network, objective, engine=engine) for engine in ("native", "highs"))
    assert (native.status, native.value) == ("proven", pytest.approx(highs.value, rel=1e-9))


@pytest.mark.parametrize("engine", ["native", "highs"])
@pytest.mark.parametrize("customers", [4, 14])
def test_the_search_admits_what_the_score_admits(customers, engine):
    """A design may pass a cap by a relative 1e-9. Beside large fixed terms, many designs lie in that margin."""
    network = sf.generate(customers=customers, sites=4, max_open=3, seed=2)
    least = sf.solve(network, "emissions").value
    capped = network.replace(limits={"emissions": least / (1 + 0.9e-9)})
    assert sf.solve(capped, "cost", engine=engine).design.emissions == pytest.approx(least, rel=1e-12)


@pytest.mark.parametrize("engine", ["native", "highs", "cbc"])
def test_a_cap_at_the_least_cost_is_met_where_fixed_terms_dwarf_the_flows(engine):
    """The rounding of the cap's row is then more than the tolerance of the flows."""
    network = case("cap-dwarfed-flows")
    best = sf.solve(network, "emissions", eps=0.05, engine=engine)
    assert best.design.feasible and best.design.cost >= network.limits["cost"] * (1 - 1e-12)
    if engine != "native":  # whose LP may use the cap's whole tolerance, where flows move the cost so little
        assert best.design.cost == pytest.approx(network.limits["cost"], rel=1e-12)


@pytest.mark.parametrize(
    ("name", "objectives", "eps"),
    [
        ("flows-on-a-cap", ["emissions", "dissatisfaction"], 0.3),
        ("flows-big-m", ["dissatisfaction", "cost", "emissions"], 0.001),
    ],
)
@pytest.mark.usefixtures("only_the_milp")
def test_highs_proves_a_front_whose_linear_programs_are_ill_conditioned(name, objectives, eps):
    outcome = minimise(case(name), [{one: 1.0} for one in objectives], eps, Budget(PATIENCE, 1))
    assert outcome.status == "proven" and all(design.feasible for design in outcome.designs)


@pytest.mark.parametrize(
    ("name", "options"), [("flows-crumbs", {"eps": 0.3}), ("tie-repeated", {"objectives": ["cost", "dissatisfaction"]})]
)
def test_no_design_of_a_front_matches_another(name, options):
    points = front_of(name, 1, **options).values
    assert (points[:, None] <= points).all(axis=2).sum() == len(points)
