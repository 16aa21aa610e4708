"""What a program that embeds the library relies on: the fields of errors, pickling, and notebook views."""

import pickle

import numpy as np
import pytest

import scnd_fast as sf
from tests.reports.fronts import HOSTILE, hostile_front

PAPER = sf.example("paper")


def failure(network):
    with pytest.raises(sf.InfeasibleError) as caught:
        sf.solve(network)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), vars(copy)) == (str(caught.value), vars(caught.value))
    return caught.value


def test_an_infeasible_network_names_the_rule_and_all_the_customers():
    many = sf.generate(customers=30, sites=4, seed=1)
    error = failure(many.replace(max_distance=1e-6))
    assert (error.rules, error.customers, error.scenario) == (("max_distance",), many.customer_ids, None)
    assert failure(PAPER.replace(max_open=1)).rules == ("capacity",)


def test_caps_that_cannot_be_met_come_with_what_can():
    least = {name: sf.solve(PAPER, name).value for name in ("cost", "emissions")}
    error = failure(PAPER.replace(limits={"emissions": 1}))
    assert error.rules == ("limits",) and error.attainable == pytest.approx({"emissions": least["emissions"]})
    assert failure(PAPER.replace(limits=least)).attainable == pytest.approx(least)


def test_the_scenario_to_blame_is_a_field():
    scenarios = sf.Scenarios(np.array([PAPER.demand, 9 * PAPER.demand]), names=["calm", "rush"])
    error = failure(PAPER.replace(scenarios=scenarios))
    assert (error.scenario, error.rules) == ("rush", ("capacity",))


@pytest.mark.parametrize(
    "network",
    [
        PAPER,
        PAPER.replace(split=True, limits={"emissions": 900}, extra={"risk": sf.Terms(fixed=1)}),
        PAPER.replace(scenarios=sf.Scenarios.draw(PAPER, noise=0.02, count=3)),
        sf.example("europe-plants"),
    ],
    ids=["plain", "split", "scenarios", "plants"],
)
def test_a_result_equals_its_pickled_copy_and_no_other(network):
    front, best = sf.pareto_front(network, eps=0.05), sf.solve(network, eps=0.05)
    results = [front, best, front.with_baseline(best.design), front.choose()]
    for result in results:
        str(result)  # what it has cached by now must not matter
        copy = pickle.loads(pickle.dumps(result))
        assert [copy == other for other in results] == [result is other for other in results]
    assert len({front, best, pickle.loads(pickle.dumps(front))}) == 2
    assert best != sf.solve(network, "emissions", eps=0.05)


def test_networks_choices_and_sweeps_show_in_a_notebook_with_ids_as_text():
    front = hostile_front()
    sweep = sf.sweep({HOSTILE[1]: PAPER, "other": PAPER}, vary={"max_open": [3, 4]}, workers=1)
    assert sweep == pickle.loads(pickle.dumps(sweep))
    for shown, word in ((front.network, "fixed_cost"), (front.choose(), "compromise"), (sweep, "max_open")):
        html = shown._repr_html_()
        assert "<table>" in html and word in html and "&lt;/script&gt;" in html and "<script" not in html


def test_a_network_shows_each_field_that_it_sets():
    network = sf.example("europe-plants")
    html = network.replace(status=["closed", *network.status[1:]], limits={"emissions": 5e7})._repr_html_()
    for text in ("inbound_cost_rate", "supply", "limits.emissions", "1 set", f"{network.demand.sum():,.0f}"):
        assert text in html
    assert "min_load" not in html
