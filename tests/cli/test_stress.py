import csv
import json

import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main


def summary(capsys, *words):
    assert main(["stress", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)["summary"]


def test_noise_gives_what_the_library_gives(tmp_path, capsys):
    options = ["--noise", 0.2, "--count", 20, "--seed", 4, "--correlation", 0.5, "--quantile", 0.8]
    found = summary(capsys, "example:paper", *options, "--out", tmp_path)
    front = sf.pareto_front(sf.example("paper"))
    assert found == sf.stress_test(front, noise=0.2, count=20, seed=4, correlation=0.5, quantile=0.8).summary
    with (tmp_path / "outcomes.csv").open() as file:
        outcomes = list(csv.DictReader(file))
    assert len(outcomes) == 3 * 2 * 20
    assert sum(row["status"] == "served" for row in outcomes) == sum(row["served"] for row in found)


def test_a_table_of_scenarios_against_a_saved_result(tmp_path, capsys):
    paper, table = sf.example("paper"), tmp_path / "scenarios.csv"
    rows = [f"{name},{demand},{demand * 9}" for name, demand in zip(paper.customer_ids, paper.demand, strict=True)]
    table.write_text("\n".join(["customer,today,boom", *reversed(rows)]))
    assert main(["solve", "example:paper", "--out", str(tmp_path / "best")]) == 0
    capsys.readouterr()
    for row in summary(capsys, "--result", tmp_path / "best", "--scenarios", table):
        assert (row["served"], row["unserved"], row["cost_mean"]) == (1, 1, pytest.approx(1282.8713))


def test_the_report_fits_a_terminal(capsys):
    assert main(["stress", "example:paper", "--noise", "0", "--count", "2"]) == 0
    printed = capsys.readouterr().out
    assert "DC0, DC2, DC3" in printed
    assert printed.count("2 (100") == 6
    assert max(map(len, printed.splitlines())) <= 80


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--noise", "-1"], "must not be negative"),
        (["--noise", "0.1", "--quantile", "95"], "such as 0.95"),
        (["--scenarios", "absent.csv"], "absent.csv"),
        (["--scenarios", "absent.csv", "--seed", "1"], "goes with --noise"),
    ],
)
def test_bad_input(capsys, words, message):
    assert main(["stress", "example:paper", *words]) == 2
    assert message in capsys.readouterr().err
