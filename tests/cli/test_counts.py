"""A count that no machine could hold is refused before any search, or means "as many as there are"."""

import os

import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main
from scnd_fast.experiments import pools

HUGE = "1000000000"


@pytest.mark.parametrize(
    "command",
    [
        f"solve example:paper --noise 0.1 --fresh {HUGE}",
        f"front example:paper --noise 0.1 --count {HUGE}",
        "stress example:paper --noise 0.1 --count 4000000",
        f"sweep example:paper --repeats {HUGE} --out OUT",
        f"sweep example:paper --vary max_open=1..{HUGE} --out OUT",
    ],
)
def test_a_huge_count_is_refused_before_the_search(tmp_path, monkeypatch, capsys, command):
    for search in ("solve", "pareto_front"):
        monkeypatch.setattr(sf, search, lambda *_, **__: pytest.fail("the search began"))
    assert main([str(tmp_path) if word == "OUT" else word for word in command.split()]) == 2
    assert "limit" in capsys.readouterr().err


def test_only_so_many_workers_start_as_the_cores_can_use():
    assert pools.local_workers(int(HUGE)) <= 64 * os.cpu_count()


@pytest.mark.parametrize("engine", ["native", "highs", "cbc"])
def test_an_engine_starts_only_the_threads_that_it_can_use(engine):
    assert sf.solve(sf.example("paper"), engine=engine, threads=10**20).status == "proven"


def test_fresh_scenarios_past_the_time_limit_stay_undecided():
    network = sf.example("paper")
    given, fresh = (sf.Scenarios.draw(network, noise=0.01, count=count, reassign=False) for count in (2, 100_000))
    appraisal = sf.appraise(sf.solve(network.replace(scenarios=given)), fresh=fresh, time_limit=0).appraisal
    score = appraisal.score("fresh")
    assert not appraisal.complete and score.scenarios == 100_000 and score.served > 0 and score.undecided > 0.99
