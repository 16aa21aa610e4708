import json

import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main
from tests.reports.fronts import large_front, small_front


@pytest.fixture(autouse=True)
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    small_front().save("front.json")


def run(capsys, *words):
    code = main(["report", *words])
    out, err = capsys.readouterr()
    return code, " ".join(out.split()), err


def test_a_redrawn_folder_keeps_the_choice_and_the_baseline(capsys, tmp_path):
    (tmp_path / "today.csv").write_text("customer,site\nC0,DC0\nC1,DC0\nC2,DC0\nC3,DC0\n")
    code, first, _ = run(capsys, "front.json", "--cap", "emissions=140", "--baseline", "today.csv", "--out", "a")
    assert code == 0
    assert "Recommended: design 1, the least cost with emissions at most 140" in first
    assert "*1 +4.1% -23.7% -21.1% 2 1 4" in first
    assert run(capsys, "a", "--out", "b")[:2] == (0, first)
    for file in (tmp_path / "a").iterdir():
        assert file.read_bytes() == (tmp_path / "b" / file.name).read_bytes()
    assert "Recommended: design 3" in run(capsys, "a", "--carbon-price", "10", "--out", "a")[1]


def test_details_and_abatement(capsys):
    shown = run(capsys, "front.json", "--minimise", "dissatisfaction", "--within", "3", "--abatement")[1]
    assert "70.0% of demand is within 3." in shown
    assert "cost per unit" in shown


def test_all_lists_every_design_with_every_site(capsys):
    front = large_front(20, 30, 40)
    front.save("long.json")
    assert "3 well-spread designs of 40; --all" in run(capsys, "long.json", "--show", "3")[1]
    shown = run(capsys, "long.json", "--all")[1]
    assert all(" ".join(f"DC{site}" for site in design.open_sites) in shown for design in front)


def test_a_printed_result_is_read_with_its_network(capsys, tmp_path):
    printed = run(capsys, "front.json", "--json", "--weights", "0,1,0")[1]
    assert json.loads(printed)["choice"]["design"] == 3
    (tmp_path / "printed.json").write_text(printed)
    sf.save(small_front().network, "network.json")
    assert run(capsys, "printed.json")[0] == 2
    assert "design 3" in run(capsys, "printed.json", "--network", "network.json")[1]


def test_a_cap_that_cannot_be_met_still_delivers_the_front(capsys, tmp_path):
    code, shown, error = run(capsys, "front.json", "--cap", "emissions=1", "--out", "out")
    assert (code, "7 designs" in shown, (tmp_path / "out" / "front.json").exists()) == (3, True, True)
    assert "no feasible design has emissions at most 1" in error


@pytest.mark.parametrize(
    ("words", "message"),
    [(["--max-open", "1"], "needs a new search"), (["--workbook"], "needs --out"), (["--show", "0"], "--show")],
)
def test_flags_that_cannot_work_are_refused(capsys, words, message):
    code, shown, error = run(capsys, "front.json", *words)
    assert (code, shown) == (2, "")
    assert message in error
