"""Use the toy rule and the toy objective everywhere. It runs in a copy of the package that has them."""

import contextlib
import io
import json
from pathlib import Path

import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main


def printed(*words):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main([*map(str, words)]) == 0
    return out.getvalue()


plain = sf.Instance(distance=[[1, 5, 9], [1, 4, 9], [1, 3, 9]], demand=1, cost_rate=1, emission_rate=0)
network = plain.replace(most_customers=[2, None, 3], hectares=[4, 3, 1])

for engine in ("native", "highs", "cbc"):
    assert sf.solve(network, engine=engine).design.assignment.tolist() == [0, 0, 1]
    assert sf.solve(network, "land", engine=engine).design.open_sites == (2,)
    assert sf.solve(network.replace(limits={"land": 5}), engine=engine).value == 11

front = sf.pareto_front(network, objectives=["cost", "land"])
assert front.values.tolist() == [[5, 7], [11, 5], [12, 3], [27, 1]]
assert front.choose(caps={"land": 3}).design.cost == 12
front.save("front.json")
assert sf.load_result("front.json").designs == front.designs

crowded = sf.evaluate(network, [0, 0, 0])
assert (crowded.violations, crowded.value("land")) == (("most_customers: site 'DC0' has 3",), 4)
with pytest.raises(sf.InfeasibleError, match="most_customers"):
    sf.solve(network.replace(most_customers=1, max_open=2))
with pytest.raises(sf.InputError, match="most_customers"):
    sf.paper.open_all(network)

for path in ("network.json", "tables", "network.xlsx"):
    sf.save(network, path)
    assert sf.load(path) == network != plain
    assert json.loads(printed("solve", path, "--json"))["value"] == 5

sf.save(plain, "plain.json")
flags = ("--most-customers", 1, "--hectares", 2)
assert json.loads(printed("solve", "plain.json", *flags, "--objective", "land", "--json"))["value"] == 6
Path("today.csv").write_text("customer,site\nC0,DC0\nC1,DC0\nC2,DC1\n")
verdict = json.loads(printed("evaluate", "plain.json", "today.csv", *flags, "--json"))
assert (verdict["feasible"], verdict["design"]["land"]) == (False, 4)
swept = sf.sweep(network, vary={"method": "highs", "most_customers": [1, 3]}, workers=1)
assert ([line["cost"] for line in swept.summary], swept.summary[0]["land"]) == ([13, 3], 8)
