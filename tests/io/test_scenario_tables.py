import pytest

import scnd_fast as sf
from scnd_fast.io.scenarios import load_scenarios, read_scenarios
from tests.io.samples import write_texts
from tests.io.tables.planner import follow, run

NETWORK = sf.Instance(distance=[[1], [2], [3]], demand=1, customer_ids=["007", "B", "C"], cost_rate=1, emission_rate=1)


def read(folder, text):
    return read_scenarios(write_texts(folder, demand=text) / "demand.csv", NETWORK)


@pytest.mark.parametrize(
    "text",
    [
        "customer,low,high\nC,3,6\n007,1.5,4\nB,2,5\n",
        "Forecast\nID;Name;lat;lon;low;high\nB;b;1;1;2;5\nC;c;1;1;3;6\n007;a;1;1;1,5;4\n",
        "scenario,B,C,007\nlow,2,3,1.5\nhigh,5,6,4\n",
        "customer,Town,low,high,Total\nC,Le Mans,3,6,9\n007,Ys,1.5,4,5.5\nB,Köln,2,5,7\n",
        "scenario,B,C,007\n,t,t,t\nlow,2,3,1.5\nhigh,5,6,4\n",
        ",B,C,007\nlow,2,3,1.5\nhigh,5,6,4\n",
        "scenario,customer,demand\nlow,C,3\nhigh,B,5\nlow,B,2\nlow,007,1.5\nhigh,007,4\nhigh,C,6\n",
    ],
)
def test_layouts(text, tmp_path):
    names, demand = read(tmp_path, text)
    assert (names, demand.tolist()) == (("low", "high"), [[1.5, 2, 3], [4, 5, 6]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("customer,low\n7,1\nB,2\nC,3\n", "leading zeros"),
        ("customer,low\n007,1\nB,2\n", "no row for customer 'C'"),
        ("customer,low\n007,1\nB,\nC,3\n", "row 3, column 'low': demand is blank"),
        ("customer,low,low\n007,1,1\nB,2,2\nC,3,3\n", "several columns"),
        ("customer\n007\nB\nC\n", "has no scenarios"),
        ("scenario,B,C\nlow,2,3\n", "no column for customer '007'"),
        ("scenario,customer,demand\nlow,B,1\nlow,C,1\n", "no demand in scenario 'low' for customer '007'"),
        ("scenario,customer,demand\nlow,B,1\nlow,B,1\n", "repeated from row 2"),
    ],
)
def test_faults(text, cause, tmp_path):
    with pytest.raises(sf.InputError, match=cause):
        read(tmp_path, text)


WEIGHTED = sf.Scenarios([[1.5, 2, 3], [4, 5, 6]], [0.25, 0.75], names=["low", "high"])
LONG = (
    "scenario,customer,demand,probability\nlow,007,1.5,{}\nlow,B,2,{}\nlow,C,3,\nhigh,007,4,{}\nhigh,B,5,\nhigh,C,6,\n"
)


@pytest.mark.parametrize(
    "text",
    [
        LONG.format(0.25, 0.25, 0.75),
        "scenario,Probability,B,C,007\nlow,25%,2,3,1.5\nhigh,75%,5,6,4\n",
        "customer;low;high\nprobability;0,25;0,75\nC;3;6\n007;1,5;4\nB;2;5\n",
    ],
)
def test_probabilities_in_each_layout(text, tmp_path):
    assert read(tmp_path, text)[1].tolist() == WEIGHTED.demand
    loaded = load_scenarios(tmp_path / "demand.csv", NETWORK)
    assert NETWORK.replace(scenarios=loaded) == NETWORK.replace(scenarios=WEIGHTED)


@pytest.mark.parametrize(
    ("chances", "cause"),
    [
        ((0.25, 0.3, 0.75), "row 3, column 'probability': scenario 'low' has another probability"),
        ((0.25, "", ""), "scenario 'high' has no probability"),
        ((0.25, "", 0.5), "demand.csv: the scenarios' probabilities add up to 0.75"),
        ((-1, "", 2), "row 2, column 'probability': probability is -1"),
    ],
)
def test_faults_in_probabilities_matter_only_where_they_are_used(chances, cause, tmp_path):
    assert read(tmp_path, LONG.format(*chances))[0] == ("low", "high")
    with pytest.raises(sf.InputError, match=cause):
        load_scenarios(tmp_path / "demand.csv", NETWORK)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", ["tables", "network.xlsx"])
def test_uncertain_demand_survives_saving(form, tmp_path):
    held = sf.Scenarios([[1, 2, 3]] * 3, reassign=False, names=["Total", "B", "=x"])
    for changes in ({"scenarios": WEIGHTED}, {"scenarios": held}, {"demand_sd": [0, 1, 2], "reliability": 0.9}, {}):
        sf.save(NETWORK.replace(**changes), tmp_path / form)
        assert sf.load(tmp_path / form) == NETWORK.replace(**changes)


def test_the_table_counts_only_with_its_setting(tmp_path):
    places = {"customers": "id,x,y\n007,0,0\nB,0,1\nC,1,0\n", "sites": "id,x,y\nS,0,0\n"}
    write_texts(tmp_path, **places, scenarios=LONG.format(0.25, "", 0.75), settings="cost_rate,1\nemission_rate,1\n")
    assert sf.load(tmp_path, demand=1).scenarios is None
    network = sf.load(tmp_path, scenarios="hold")
    assert (network.scenarios.reassign, network.demand.tolist()) == (False, [3.375, 4.25, 5.25])
    (tmp_path / "scenarios.csv").rename(tmp_path / "forecast.csv")
    assert sf.load(tmp_path, scenarios="hold", tables={"scenarios": "forecast"}) == network
    with pytest.raises(sf.InputError, match="there is no table of scenarios"):
        sf.load(tmp_path, scenarios="hold", demand=1)
    files = [tmp_path / f"{name}.csv" for name in ("customers", "sites", "forecast")]
    assert sf.from_tables(*files[:2], scenarios=files[2], cost_rate=1, emission_rate=1).scenarios.reassign


def test_the_spreads_of_a_customers_rows_add_up_as_variances():
    customers = {"id": ["A", "A"], "x": [0, 0], "y": [0, 0], "demand": [10, 20], "demand_sd": [3, 4]}
    network = sf.from_tables(customers, {"x": [1], "y": [1]}, sum_rows=True, cost_rate=1, emission_rate=1)
    assert (network.demand.tolist(), network.demand_sd.tolist()) == ([30], [5])


def test_probabilities_under_another_header_are_not_dropped_in_silence(tmp_path):
    places = {"customers": "id,x,y\nA,0,0\n", "sites": "id,x,y\nS,0,1\n", "settings": "scenarios,hold\n"}
    write_texts(
        tmp_path, **places, scenarios="scenario,customer,demand,Odds,Year\nlow,A,1,90%,2030\nhigh,A,2,10%,2030\n"
    )
    assert "'Odds' is ignored" in run(tmp_path).err
    done = run(tmp_path, follow(tmp_path, "is the probability"))
    assert done.network.scenarios.probability.tolist() == [0.9, 0.1]
    assert "warning" not in done.err and "not used: 'Year'" in done.err


def test_a_reliability_saved_as_a_percentage(tmp_path):
    places = {"customers": "id,x,y,demand,demand_sd\nA,0,0,5,1\n", "sites": "id,x,y\nS,0,1\n"}
    assert run(write_texts(tmp_path, **places, settings="reliability,95%\n")).network.reliability == 0.95
