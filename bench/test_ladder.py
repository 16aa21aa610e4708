"""Proven fronts on the ladder, against the CBC sweep and in units of one HiGHS solve."""

import pytest

from bench.harness import answers, baselines, instances


def checker(name, network):
    known = instances.reference(name)
    return lambda front: answers.check_front(network, front, *known)


@pytest.mark.parametrize("name", ["paper", "100x20-b5", "100x20-b8", "100x20-clustered", "100x20-tight"])
def test_exact_front_against_the_sweep(run_front, goal, name):
    network, sweep = instances.ladder(name), baselines.sweep(name, "CBC", 5 if name == "paper" else 1)["median"]
    options = {"beside": ["CBC sweep", sweep], "eps": 0.0, "time_limit": None if name == "paper" else sweep}
    for threads, (seconds, finished) in run_front(name, network, checker(name, network), **options).items():
        goal("paper-front" if name == "paper" else "small-fronts", sweep / seconds, threads=threads, finished=finished)


@pytest.mark.parametrize(
    ("key", "name", "eps", "most_units"),
    [
        pytest.param("200x30-b8", "200x30-b8", 0, 1, id="200x30-exact"),
        pytest.param("500x50-b10", "500x50-b10", 0, 4, id="500x50-exact"),
        pytest.param("1000x100-coarse", "1000x100-b10", 0.01, 1, id="1000x100-0.01"),
        pytest.param("largest-coarse", "5000x200-b20", 0.05, 4, id="5000x200-0.05"),
        pytest.param("1000x100-b10", "1000x100-b10", 0, 4, id="1000x100-exact"),
        pytest.param("largest-fine", "5000x200-b20", 0.01, 4, id="5000x200-0.01"),
    ],
)
def test_front_in_units(run_front, goal, unit, patience, key, name, eps, most_units):
    network = instances.ladder(name)
    outcomes = run_front(name, network, checker(name, network), eps=eps, time_limit=most_units * unit * patience)
    for threads, (seconds, finished) in outcomes.items():
        goal(key, seconds / unit, threads=threads, finished=finished)
    if 2 in outcomes and outcomes[1][1] and outcomes[2][1] and outcomes[1][0] > 1:
        goal("threads", outcomes[1][0] / outcomes[2][0], case=f"{name}, {f'eps {eps}' if eps else 'exact'}")
