import pytest

import scnd_fast as sf
from scnd_fast.io.scenarios import read_scenarios
from tests.io.samples import write_texts

NETWORK = sf.Instance(distance=[[1], [2], [3]], demand=1, customer_ids=["007", "B", "C"], cost_rate=1, emission_rate=1)


def read(folder, text):
    return read_scenarios(write_texts(folder, demand=text) / "demand.csv", NETWORK)


@pytest.mark.parametrize(
    "text",
    [
        "customer,low,high\nC,3,6\n007,1.5,4\nB,2,5\n",
        "Forecast\nID;Name;lat;lon;low;high\nB;b;1;1;2;5\nC;c;1;1;3;6\n007;a;1;1;1,5;4\n",
        "scenario,B,C,007\nlow,2,3,1.5\nhigh,5,6,4\n",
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
