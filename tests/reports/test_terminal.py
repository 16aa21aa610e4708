import math
from dataclasses import replace

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.reports import text
from scnd_fast.reports.overview import overview
from scnd_fast.reports.quantities import unit
from scnd_fast.reports.summary import result_blocks
from scnd_fast.reports.terminal import render
from tests.reports.fronts import front_of, hostile_front, large_front, listed_front, small_front


def flat(result):
    return " ".join(str(result).split())


def test_tables_line_up_with_wide_letters():
    assert text.table(["id", "load"], [["東京", 5], ["a\nb", 1250.5]]).splitlines() == [
        "id       load",
        "----  -------",
        "東京        5",
        "a\\nb  1,250.5",
    ]


def test_a_front_lists_gaps_and_marks_the_compromise():
    lines = str(listed_front([(100, 60, 0), (110, 50, 0)])).splitlines()
    assert lines[4].split() == ["0", "100.000", "best", "60.0000", "20.0%", "0", "0", "best", "+DC0", "-DC1"]
    assert lines[5].split() == ["*1", "110.000", "10.0%", "50.0000", "best", "0", "0", "best", "recommended"]


def test_a_long_front_is_summarised_within_80_columns():
    front = large_front(30, 40, 200)
    shown = str(front.with_baseline(front[7]))
    assert max(map(len, shown.splitlines())) <= 80
    assert "12 well-spread designs of 200" in " ".join(shown.split())


def overlapping_front(size, name):
    """Three designs that share sites 0 and 1. Each has `size` more of its own, and the middle one is recommended."""
    ids = [f"{name}{site}" for site in range(2 + 3 * size)]
    network = sf.Instance(
        distance=[[1] * len(ids)],
        demand=1,
        site_ids=ids,
        fixed_cost=[0, 0, *np.repeat([10, 11, 20], size)],
        fixed_emissions=[0, 0, *np.repeat([20, 11, 10], size)],
        cost_rate=0,
        emission_rate=0,
    )
    owns = np.arange(2, len(ids)).reshape(3, size).tolist()
    return front_of(network, [sf.evaluate(network, [0], [0, 1, *own]) for own in owns])


@pytest.mark.parametrize(
    ("size", "name", "ends", "key"),
    [
        (1, "DC", ["+DC2 -DC3", "+DC4 -DC3"], "Design 1 also opens DC3."),
        (3, "Long name ", ["+abc -ghi", "+def -ghi"], "f=Long name 10. Closed (-): g=Long name 5,"),
        (30, "DC", ["+30 -30 sites"] * 2, "Design 1 also opens DC32,"),
    ],
)
def test_each_design_takes_one_line_that_says_what_it_opens_and_closes(size, name, ends, key):
    front = overlapping_front(size, name)
    first, starred, last = str(front).split("\n\n")[1].splitlines()[2:]
    assert first.endswith(ends[0]) and starred.endswith("recommended") and last.endswith(ends[1])
    assert max(map(len, str(front).splitlines())) <= 80
    assert f"Every design opens {name}0, {name}1." in flat(front) and key in flat(front)


def test_a_wide_terminal_and_a_notebook_keep_the_names():
    front = overlapping_front(3, "Long name ")
    assert "+Long name 2 +Long name 3" in render(result_blocks(overview(front)), columns=200)
    assert "+Long name 2 +Long name 3" in front._repr_html_()


def test_units_stand_beside_every_figure():
    front = small_front(money_unit="€", emissions_unit="kg", demand_unit="t", distance_unit="mi")
    assert str(front.with_baseline(front[0])).splitlines()[3].split() == ["€", "kg", "t-mi", "mi"]
    assert "cost (€)" in front._repr_html_()
    assert f"(cost {front[0].cost:g} €," in flat(front.with_baseline(front[0]))
    assert "cost 375.000 €" in flat(front[5]) and "mean 3.6 mi, longest 5 mi" in flat(front[5])
    assert "cost is 375 €" in flat(sf.Solution(design=front[5], value=375, lower_bound=375, status="proven", seconds=1))
    assert "\x1b" not in str(small_front(money_unit="\x1b[2J"))


def test_only_distances_from_the_globe_are_taken_for_kilometres():
    network = sf.example("europe").replace(distance_unit="")
    assert unit(network, "distance_unit") == "km"
    assert unit(network.replace(distance_unit="miles"), "distance_unit") == "miles"
    for other in (
        network.replace(circuity=0.75),
        network.replace(distance=network.distance / 1.6),
        sf.example("paper"),
    ):
        assert unit(other, "distance_unit") == ""


@pytest.mark.parametrize(
    ("status", "eps", "sentence"),
    [
        ("proven", 0.0, "Proven exact"),
        ("proven", 0.01, "Proven within 1%"),
        ("time_limit", 0.03141, "Stopped at the time limit. Proven within 3.15%"),
        ("interrupted", math.inf, "Interrupted. Nothing is proven"),
        ("heuristic", math.inf, "Heuristic. Nothing is proven"),
    ],
)
def test_one_sentence_says_what_is_proven(status, eps, sentence):
    assert sentence in flat(replace(small_front(), status=status, eps=eps))


def test_a_two_objective_front_claims_only_those():
    shown = flat(listed_front([(1, 2, 3), (2, 1, 3)], names=("cost", "emissions")))
    assert "beaten in cost and emissions by" in shown
    assert "dissat" not in shown


@pytest.mark.parametrize(
    ("bound", "sentence"),
    [(375, "Proven optimal: cost is 375"), (300, "Proven within 25% of the optimum"), (0, "Nothing is proven")],
)
def test_a_solution_states_its_bound(bound, sentence):
    best = sf.Solution(design=small_front()[5], value=375, lower_bound=bound, status="time_limit", seconds=1)
    assert sentence in flat(best)
    assert "DC0 2 50 80 62.5%" in flat(best)


def test_ids_control_neither_a_terminal_nor_a_notebook():
    front = small_front(name="\x1b]0;x\x07", site_ids=["\x1b[2J", "a\rb", "\u202ec"])
    for shown in (front, front[0], front[1]):
        assert str(shown).replace("\n", "").isprintable()
    for shown in (hostile_front(), hostile_front()[1]):
        assert "<script" not in shown._repr_html_()
        assert "&lt;/script&gt;" in shown._repr_html_()
    assert repr(front) == "Front(7 designs, status='proven', eps=0)"
