import json

import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main
from scnd_fast.paper import comparison, ilp
from scnd_fast.paper.reproduction import greedy_trap

QUICK = ["--engine", "highs", "--repeats", "1"]


@pytest.fixture
def saved(tmp_path):
    def save(network):
        sf.save(network, tmp_path / "network.json")
        return str(tmp_path / "network.json")

    return save


def methods(capsys):
    return {method["label"]: method for method in json.loads(capsys.readouterr().out)["methods"]}


def test_true_ratios(saved, capsys):
    path = saved(greedy_trap().replace(site_ids=["\x1b[2J", "b"]))
    assert main(["compare", path, "--json", *QUICK]) == 0
    rows = methods(capsys)
    assert [rows[label]["ratio"] for label in comparison.TARGETS] == pytest.approx([101 / 3] * 3)
    assert rows[comparison.B1]["designs"][0]["gaps"]["cost"] == pytest.approx(101 / 3 - 1)
    assert main(["compare", path, *QUICK]) == 0
    text = capsys.readouterr().out
    assert "33.6667  no" in text and "\x1b" not in text


def test_b3_is_rated_on_the_whole_front(capsys):
    assert main(["compare", "example:paper", "--json", *QUICK]) == 0
    assert methods(capsys)[comparison.B3]["ratio"] == pytest.approx(890.6388 / 830.6953)


def test_methods_that_refuse_or_fail_get_a_note(saved, capsys):
    path = saved(greedy_trap().replace(emission_rate=0, limits={"cost": 50}))
    assert main(["compare", path, "--json", *QUICK]) == 0
    rows = methods(capsys)
    assert "limits" in rows[comparison.C1]["failure"] and rows[comparison.B1]["status"] == "no_design"
    assert rows["Cost-Only"]["designs"][0]["cost"] == 3


def test_ctrl_c_keeps_the_finished_rows(monkeypatch, capsys):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(ilp, "weighted_solve", interrupt)
    assert main(["compare", "example:paper", *QUICK]) == 130
    text = capsys.readouterr().out
    assert "1,395.87" in text and "interrupted" in text


@pytest.mark.parametrize(
    ("words", "code"), [(["--max-open", "1"], 3), (["--eps", "0"], 2), (["--repeats", "0"], 2), (["--threads", "0"], 2)]
)
def test_exit_codes(words, code, capsys):
    assert main(["compare", "example:paper", *words]) == code
    assert capsys.readouterr().out == ""
