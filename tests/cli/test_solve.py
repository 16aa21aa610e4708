import json

import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main
from tests.reports.fronts import small_front


@pytest.mark.parametrize("engine", ["native", "cbc", "highs"])
def test_each_engine_gives_the_papers_least_emissions(capsys, engine):
    assert main(["solve", "example:paper", "--objective", "emissions", "--engine", engine, "--json"]) == 0
    best = json.loads(capsys.readouterr().out)
    assert (best["format"], best["status"]) == ("scnd-solution", "proven")
    assert best["design"]["open_sites"] == ["DC1", "DC2", "DC3"]
    assert (best["value"], best["lower_bound"]) == pytest.approx((830.6953, 830.6953))


def test_weights_with_a_scale_are_written_and_redrawn(capsys, tmp_path):
    assert main(["solve", "example:paper", "--weights", "1,1,0", "--scale", "1,1,1", "--out", str(tmp_path)]) == 0
    shown = capsys.readouterr().out
    assert "Proven optimal: the sum with weights 1, 1, 0 is 2,122.43" in shown
    assert main(["report", str(tmp_path)]) == 0
    assert capsys.readouterr().out == shown
    assert main(["report", str(tmp_path), "--carbon-price", "1"]) == 2


def test_an_interrupted_solve_is_written_before_exit_130(tmp_path, monkeypatch):
    found = sf.Solution(design=small_front()[5], value=375, lower_bound=0, status="interrupted", seconds=1)
    monkeypatch.setitem(vars(sf), "solve", lambda *_, **__: found)
    assert main(["solve", "example:paper", "--out", str(tmp_path)]) == 130
    assert sf.load_result(tmp_path).design == found.design


def test_weights_need_three_numbers(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["solve", "example:paper", "--weights", "1,2"])
    assert "such as 0.6,0.2,0.2" in capsys.readouterr().err
