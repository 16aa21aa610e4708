"""A type checker finds the slips in a user's script, and what it is told matches what the library does."""

import ast
import inspect
import re
import typing
from pathlib import Path

import pytest

import scnd_fast as sf
from scnd_fast.io import benchmarks, network
from scnd_fast.model.arguments import Arguments, Attributes
from scnd_fast.model.fields import ARGUMENTS

ROOT = Path(sf.__file__).parents[1]
SCRIPT = """
import scnd_fast as sf

network = sf.Instance(distance=[[1, 2]], demand={"A": 1}, max_open=1, cost_rate=1, emission_rate=0.5)
total: float = network.demand.sum() * network.cost_rate
best = sf.solve(network.replace(max_open=None, limits={"cost": 5}).with_sites(["DC0"]), engine="highs")
names: tuple[str, ...] = best.design.open_site_ids
sf.save(sf.load("cap41", format="orlib"), "out", format="csv")
sf.solv(network)  # wrong
sf.reports.save_figur  # wrong
network.demnad  # wrong
network.replace(max_opn=1)  # wrong
network.replace(max_open="two")  # wrong
sf.Instance(distance=[[1]], demand=1, max_opn=1)  # wrong
sf.Instance.from_lat_lon([[1, 1]], [[2, 2]], demand=1, mile=True)  # wrong
sf.load("network", format="excel")  # wrong
sf.generate(customers=5, sites=2, layout="ring")  # wrong
sf.example("europa")  # wrong
best.design.records("site")  # wrong
sf.solve(network, engine="gurobi")  # wrong
sf.pareto_front(network, ties="all")  # wrong
"""


def test_mypy_objects_to_the_wrong_lines_and_to_no_others(tmp_path, monkeypatch):
    api = pytest.importorskip("mypy.api")
    (tmp_path / "script.py").write_text(SCRIPT)
    monkeypatch.setenv("MYPYPATH", str(ROOT))
    options = ["--config-file", str(ROOT / "pyproject.toml"), "--cache-dir", str(ROOT / ".mypy_cache" / "script")]
    said, _, _ = api.run([str(tmp_path / "script.py"), "--follow-imports=silent", *options])
    wrong = {number for number, line in enumerate(SCRIPT.split("\n"), 1) if line.endswith("# wrong")}
    assert set(map(int, re.findall(r"script\.py:(\d+): error", said))) == wrong, said


def test_every_field_is_declared_as_a_keyword_and_as_an_attribute():
    assert set(Arguments.__annotations__) == set(Attributes.__annotations__) == set(ARGUMENTS)


def test_every_name_that_loads_on_first_use_is_declared():
    (block,) = [
        one
        for one in ast.parse(inspect.getsource(sf)).body
        if isinstance(one, ast.If) and ast.unparse(one.test) == "TYPE_CHECKING"
    ]
    assert {alias.asname for line in block.body for alias in line.names} == {*sf._HOMES, *sf._PACKAGES}


def test_every_format_is_declared():
    assert set(typing.get_args(network.Format)) == {*network.OWN_FORMATS, *benchmarks.READERS}
