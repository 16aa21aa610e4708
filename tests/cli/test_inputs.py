"""The input options, through `convert`, `generate` and `evaluate`."""

import json

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main
from scnd_fast.io.instance_json import instance_from_dict
from tests.io.samples import full_network, write_texts
from tests.support import shared

TODAY = "Customer;Warehouse\n" + "".join(f"C{at};DC{site}\n" for at, site in enumerate([0, 0, 2, 3, 2, 0, 2, 3]))


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(command, *paths, code=0):
        status = main([*command.split(), *map(str, paths)])
        printed = capsys.readouterr()
        assert status == code, printed.err
        return printed

    return run


def test_every_rule_has_a_flag(run):
    flags = "--max-open 4 --min-open 2 --max-distance 60 --cost-rate 1 --emission-rate 0 --circuity 2 --fixed-cost 5"
    more = "--limit emissions=900 --open DC0,DC1 --close DC4 --ban C0=DC1 --pin C1=DC2"
    network = instance_from_dict(json.loads(run(f"convert example:paper {flags} {more}").out))
    allowed = np.ones((8, 5))
    allowed[0, 1], allowed[1] = 0, [0, 0, 1, 0, 0]
    assert network == sf.example("paper").replace(
        max_open=4,
        min_open=2,
        max_distance=60,
        cost_rate=1,
        emission_rate=0,
        circuity=2,
        fixed_cost=5,
        limits={"emissions": 900},
        status=["open", "open", "candidate", "candidate", "closed"],
        allowed=allowed,
    )


def test_flags_add_to_the_rules_in_a_file(run):
    sf.save(full_network(), "n.json")
    run("convert n.json --limit cost=7 --ban =1+1=Köln out.xlsx")
    assert dict(sf.load("out.xlsx").limits) == {"cost": 7, "emissions": 900.5}
    assert sf.load("out.xlsx").allowed[:, 0].tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("convert", "give an INPUT"),
        ("convert --customers c.csv", "give both --customers and --sites"),
        ("convert example:paper --lanes l.csv", "--lanes goes with"),
        ("convert example:paper --column demand=x", "no columns to map"),
        ("convert example:paper --open dc1", "Did you mean 'DC1'"),
        ("convert example:paper --open DC1 --close DC1", "both --open and --close"),
        ("convert example:paper --pin C1", "CUSTOMER=SITE"),
        ("convert example:paper --limit cost=1,5", "not a plain number"),
        ("convert example:paper --cost-rate nan", "cost_rate is nan"),
        ("convert example:paper --to xlsx", "needs an OUTPUT"),
        ("generate --customers 0 --sites 1", "customers must be"),
        ("evaluate example:paper", "ASSIGNMENT"),
    ],
)
def test_bad_options(run, command, cause):
    assert cause in run(command, code=2).err


def test_convert_goes_round_and_spares_its_input(run):
    run("generate --customers 9 --sites 4 --max-open 2 --seed 3 --layout clustered --tightness 0.9 --out a.xlsx")
    run("convert a.xlsx b")
    run("convert --customers b/customers.csv --sites a.xlsx --settings b/settings.csv c.json")
    assert sf.load("c.json") == sf.generate(customers=9, sites=4, max_open=2, seed=3, layout="clustered", tightness=0.9)
    assert "would replace the input" in run("convert b b", code=2).err
    assert "would replace the input" in run("convert --customers b/customers.csv --sites a.xlsx b", code=2).err


def test_what_may_be_misread_gets_a_note(run, tmp_path):
    write_texts(tmp_path, sites="id,x,y,capacity,fixd_cost\nS,0,0,,1\nT,0,0,5,1\n", lanes_2026="customer,site\n")
    (tmp_path / "customers.csv").write_bytes("id,x,y,demand\nGenève,0,0,1\n".encode("cp1252"))
    notes = run("convert . --cost-rate 1 --emission-rate 1").err
    for remark in (
        "'fixd_cost' holds numbers that the result leaves out",
        "nothing from 'lanes_2026.csv'",
        "Windows-1252",
        "blank, so unlimited",
    ):
        assert remark in notes


def test_evaluate_scores_and_lists_violations(run, tmp_path):
    write_texts(tmp_path, today=TODAY, idle=TODAY + ";DC4\n")
    result = json.loads(run("evaluate example:paper today.csv --json --out scored").out)
    assert result == json.loads((tmp_path / "scored" / "evaluation.json").read_text())
    assert result["design"]["cost"] == sf.evaluate(sf.example("paper"), [0, 0, 2, 3, 2, 0, 2, 3]).cost
    assert (result["feasible"], result["design"]["open_sites"]) == (True, ["DC0", "DC2", "DC3"])
    report = run("evaluate example:paper --capacity 400 idle.csv").out
    assert "- max_open: 4 sites are open" in report
    assert "- capacity: site 'DC2' serves 420, over its capacity of 400" in report


def test_evaluate_has_no_score_for_an_unknown_lane(run, tmp_path):
    sf.save(full_network(), "n.json")
    write_texts(tmp_path, today="007,Köln\n'=1+1,'Total\nNA,Köln\n")
    assert json.loads(run("evaluate n.json today.csv --json").out)["design"]["cost"] is None
    assert "There is no score" in run("evaluate n.json today.csv").out


def test_faults_in_an_assignment(run, tmp_path):
    write_texts(tmp_path, today=TODAY.replace("C1;DC0", "C0;DC9").replace("C7;DC3", "C7;"))
    message = run("evaluate example:paper today.csv", code=2).err
    for cause in ("no site with id 'DC9'", "row 9, column 'Warehouse'", "repeated from row 2", "for customer 'C1'"):
        assert cause in message


def test_san_francisco_runs_with_flags_alone(run):
    folder = shared("public", "san-francisco")
    customers, lanes, sites = sorted(folder.glob("*.csv"))
    columns = "--column demand=POP2000 --column customers.id=NAME --column lanes.site=name"
    command = f"front {columns} --cost-rate 0.001 --emission-rate 0.0002 --max-open 4 --json"
    result = json.loads(run(command, "--customers", customers, "--sites", sites, "--lanes", lanes).out)

    rows = [line.split(",") for line in lanes.read_text().splitlines()[1:]]
    weighted = np.array([float(row[0]) * float(row[3]) for row in sorted(rows, key=lambda row: row[1:3])])
    by_site = weighted.reshape(16, 205)
    pairs = np.minimum(by_site[:, None], by_site).reshape(-1, 205)
    least = min(np.minimum(pair, pairs).sum(axis=1).min() for pair in pairs)
    assert result["status"] == "proven"
    assert [design["dissatisfaction"] for design in result["designs"]] == pytest.approx([least])
    assert "060750479.01" in result["designs"][0]["assignment"]
