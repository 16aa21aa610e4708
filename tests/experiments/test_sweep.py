import csv
import json
import shutil
import statistics
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.experiments import methods, runs
from scnd_fast.experiments.grid import build_network
from scnd_fast.experiments.summary import median_interval
from tests.support import feasible_points, non_dominated, random_network

SAMPLE = Path(__file__).with_name("results-v1.jsonl")
TINY = sf.Instance(
    name="tiny",
    distance=[[1, 4], [3, 2], [5, 1]],
    demand=[2, 3, 4],
    capacity=[9, 7],
    fixed_cost=[10, 20],
    fixed_emissions=[8, 4],
    cost_rate=0.5,
    emission_rate=0.25,
)
GRID = {"max_open": [1, 2], "demand_scale": [1, 1.5]}


@pytest.fixture
def here():
    """An executor in this process, where patched methods apply."""
    with ThreadPoolExecutor(1) as executor:
        yield executor


def lines(folder):
    return [json.loads(line) for line in (folder / "results.jsonl").read_text().splitlines()]


def timeless(rows):
    return [row | {"seconds": None} for row in rows]


def test_every_grid_point_agrees_with_brute_force(tmp_path, capfd):
    paper = sf.example("paper")
    vary = {"max_open": [2, 3], "demand_scale": [0.7, 1], "capacity_scale": [1, 1.25], "cost_rate": 0.01}
    result = sf.sweep("example:paper", vary=vary, out=tmp_path, workers=2)
    assert {row["status"] for row in result.rows} == {"proven", "infeasible"}
    assert len(result.rows) == len(lines(tmp_path)) == 8
    for row in result.rows:
        chosen = row["parameters"]
        scaled = {
            "demand": paper.demand * chosen["demand_scale"],
            "capacity": paper.capacity * chosen["capacity_scale"],
        }
        front = non_dominated(feasible_points(paper.replace(max_open=chosen["max_open"], cost_rate=0.01, **scaled)))
        np.testing.assert_allclose(np.reshape(row["points"], (-1, 3)), front, rtol=1e-9)
        assert (row["status"], row["cost"]) == (("proven", row["points"][0][0]) if len(front) else ("infeasible", None))
    with (tmp_path / "summary.csv").open(encoding="utf-8-sig") as file:
        assert [line["status"] for line in csv.DictReader(file)] == [row["status"] for row in result.rows]
    assert (tmp_path / "summary.png").read_bytes().startswith(b"\x89PNG")
    assert capfd.readouterr() == ("", "")


def test_every_method_gives_the_papers_figures(here):
    rows = sf.sweep("example:paper", vary={"method": list(methods.METHODS)}, executor=here).summary
    exact = dict.fromkeys(["front", "solve", "cbc", "highs", "A", "A-highs"], 1282.8713)
    greedy = {"B1": 1301.5969, "B2": 1395.8726, "B3": 1301.5969, "C1": 1391.7887, "C2": 1519.6534}
    assert {row["method"]: row["cost"] for row in rows} == pytest.approx(exact | greedy, abs=1e-4)
    assert [row["method"] for row in rows if row["status"] == "proven"] == ["front", "solve", "cbc", "highs"]
    assert [row["method"] for row in rows if "max_open" in (row["message"] or "")] == ["C1"]


def test_objectives_and_limits(here):
    vary = {"method": "solve", "objective": ["cost", (0, 1, 0)], "emissions_limit": [None, 840]}
    rows = sf.sweep("example:paper", vary=vary, executor=here).summary
    assert [row["objective"] for row in rows] == ["cost", "cost", "0:1:0", "0:1:0"]
    assert [round(row["emissions"]) for row in rows] == [851, 831, 831, 831]


def test_generated_networks_follow_size_and_seed(tmp_path, here):
    vary = {"size": ["6x3", "7x4"], "seed": range(2), "max_open": 2, "layout": "clustered"}
    rows = sf.sweep(vary=vary, out=tmp_path, executor=here).rows
    network = sf.generate(customers=7, sites=4, max_open=2, seed=1, layout="clustered")
    np.testing.assert_allclose(rows[-1]["points"], non_dominated(feasible_points(network)))
    assert len({row["cost"] for row in rows}) == 4


def test_demand_scale_carries_lane_values_along():
    network = TINY.replace(lane_cost=np.ma.masked_array([[1, 2], [3, 4], [5, 6]], [[0, 1], [0, 0], [1, 0]]))
    np.testing.assert_allclose(build_network(network, {"demand_scale": 2.0}).lane_terms, 2 * network.lane_terms)


def test_repeats_give_median_and_interval(here):
    result = sf.sweep(TINY, repeats=5, executor=here)
    times, (line,) = [row["seconds"] for row in result.rows], result.summary
    assert (line["seconds_low"], line["seconds"], line["seconds_high"]) == (
        min(times),
        statistics.median(times),
        max(times),
    )


@pytest.mark.parametrize(("count", "ranks"), [(1, (1, 1)), (8, (1, 8)), (9, (2, 8)), (20, (6, 15)), (100, (40, 61))])
def test_the_interval_has_the_tabulated_ranks(count, ranks):
    assert median_interval(range(count, 0, -1)) == ranks


@pytest.mark.parametrize(("cut", "kept"), [(1, 4), (2, 3), (100, 3)])
def test_resumes_from_a_torn_last_line(tmp_path, here, cut, kept):
    first = sf.sweep(TINY, vary=GRID, out=tmp_path, executor=here)
    journal = tmp_path / "results.jsonl"
    journal.write_bytes(journal.read_bytes()[:-cut])
    seen = []
    second = sf.sweep(TINY, vary=GRID, out=tmp_path, executor=here, progress=lambda *counts: seen.append(counts))
    assert second.resumed == kept
    assert seen == [(done, 4) for done in range(kept, 5)]
    assert sum(old == new for old, new in zip(first.rows, second.rows, strict=True)) == kept
    assert len(lines(tmp_path)) == 4
    assert journal.read_bytes().endswith(b"}\n")


def test_a_changed_grid_runs_only_what_is_new(tmp_path, here):
    sf.sweep(TINY, vary=GRID, out=tmp_path, executor=here)
    result = sf.sweep(TINY, vary={"demand_scale": [0.5, 1.0], "max_open": [2.0]}, out=tmp_path, executor=here)
    assert (result.resumed, len(result.summary), len(lines(tmp_path))) == (1, 2, 5)


def test_changed_input_is_refused(tmp_path, here):
    sf.sweep(TINY, out=tmp_path, executor=here)
    before = lines(tmp_path)
    with pytest.raises(sf.InputError, match="line 1: the input 'tiny' has changed"):
        sf.sweep(TINY.replace(demand=[2, 3, 4.5]), vary=GRID, out=tmp_path, executor=here)
    assert lines(tmp_path) == before


def test_the_fingerprint_sees_every_change():
    networks = [random_network(seed, rules=True, rates=True) for seed in range(20)]
    changes = [{"limits": {"cost": 9}}, {"status": ["open", "candidate"]}, {"min_open": 1}, {"site_ids": ["a", "b"]}]
    networks += [TINY, *(TINY.replace(**change) for change in changes)]
    assert len({runs.fingerprint(network) for network in networks}) == len(networks)
    assert all(runs.fingerprint(network) == runs.fingerprint(network.replace(name="other")) for network in networks)


@pytest.mark.parametrize("content", [b"notes", b'{"format": "scnd-run", "version": 1}\n', b"\xff\n{}\n", b"[1]\n"])
def test_a_foreign_file_is_refused_and_kept(tmp_path, content):
    (tmp_path / "results.jsonl").write_bytes(content)
    with pytest.raises(sf.InputError, match="line 1: this is not the result of a run"):
        sf.sweep(TINY, out=tmp_path)
    assert (tmp_path / "results.jsonl").read_bytes() == content


def test_a_failed_run_is_recorded_and_retried_on_request(tmp_path, here, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(methods.METHODS, "C1", lambda network, parameters: 1 / 0)
        options = {"vary": {"method": ["C1", "front"]}, "out": tmp_path, "executor": here}
        failed, fine = sf.sweep(TINY, **options).rows
    assert (failed["status"], fine["status"]) == ("failed", "proven")
    assert failed["message"].startswith("ZeroDivisionError")
    assert sf.sweep(TINY, **options).rows == [failed, fine]
    retried = sf.sweep(TINY, **options, retry_failed=True).rows
    assert (retried[0]["status"], retried[1]) == ("heuristic", fine)
    assert sf.sweep(TINY, **options).rows == retried


def test_an_interrupted_run_is_not_recorded(tmp_path, here, monkeypatch):
    monkeypatch.setitem(methods.METHODS, "front", lambda network, parameters: methods.Outcome("interrupted", []))
    with pytest.raises(KeyboardInterrupt):
        sf.sweep(TINY, out=tmp_path, executor=here)
    assert lines(tmp_path) == []


def test_the_first_format_is_still_read_and_written(tmp_path, here):
    shutil.copy(SAMPLE, tmp_path / "results.jsonl")
    frozen = sf.sweep(TINY, vary=GRID, out=tmp_path, executor=here)
    assert frozen.resumed == 4
    for old, new in zip(timeless(frozen.rows), timeless(sf.sweep(TINY, vary=GRID, executor=here).rows), strict=True):
        assert all(new[key] == value for key, value in old.items() if key != "message")


def test_names_stay_text_in_the_summary_and_the_plot(tmp_path, here):
    sf.sweep({"=1+1": TINY, r"$\nonsense$": TINY}, vary={"capacity_scale": 0.1}, out=tmp_path, executor=here)
    with (tmp_path / "summary.csv").open(encoding="utf-8-sig") as file:
        assert [line["input"] for line in csv.DictReader(file)] == ["'=1+1", r"$\nonsense$"]


@pytest.mark.parametrize(
    ("inputs", "options", "message"),
    [
        (TINY, {"vary": {"maxopen": [1]}}, "Did you mean 'max_open'"),
        (TINY, {"vary": {"eps": [-1]}}, "eps is -1"),
        (TINY, {"vary": {"eps": []}}, "eps has no values"),
        (TINY, {"vary": {"seed": [1]}}, "generated networks only"),
        (TINY, {"vary": {"objective": "1:2"}}, "three weights"),
        (TINY, {"vary": {"max_open": range(1, 2000), "min_open": range(2000)}}, "past the limit"),
        (TINY, {"workers": 0}, "workers must be"),
        (TINY, {"executor": "cluster"}, "executor must be"),
        ([TINY, TINY], {}, "two inputs are named 'tiny'"),
        ([], {}, "empty"),
        (None, {"vary": {"customers": 5}}, "customers and sites"),
        (None, {"vary": {"size": "5 by 3"}}, "such as 100x20"),
        (None, {"vary": {"size": "5x3", "tightness": 2}}, "tightness is 2"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, inputs, options, message):
    with pytest.raises(sf.InputError, match=message):
        sf.sweep(inputs, out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
