import math
import re
from dataclasses import replace

import pytest

import scnd_fast as sf
from scnd_fast.reports import text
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
    assert lines[4].split() == ["0", "100.000", "best", "60.0000", "20.0%", "0", "best", "DC0"]
    assert lines[5].split() == ["*1", "110.000", "10.0%", "50.0000", "best", "0", "best", "DC1"]


def test_a_long_front_is_summarised_within_80_columns():
    front = large_front(30, 40, 200)
    shown = str(front.with_baseline(front[7]))
    assert max(map(len, shown.splitlines())) <= 80
    assert "12 well-spread designs of 200" in " ".join(shown.split())


@pytest.mark.parametrize("sites", [1, 9, 24, 25, 60])
def test_open_sites_wrap_and_those_left_out_are_counted(sites):
    network = sf.Instance(distance=[[1] * sites], demand=1, cost_rate=1, emission_rate=1)
    table = str(front_of(network, [sf.evaluate(network, [0], range(sites))])).split("\n\n")[1]
    assert len(table.splitlines()) <= 6
    assert max(map(len, table.splitlines())) <= 80
    assert table.count("DC") + sum(map(int, re.findall(r"\(\+(\d+)\)", table))) == sites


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
