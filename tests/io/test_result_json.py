import json
import math
from dataclasses import replace
from pathlib import Path

import pytest

import scnd_fast as sf
from scnd_fast.io.result_json import result_lines, result_to_dict
from tests.reports.fronts import hostile_front, small_front

SAMPLES = Path(__file__).parent / "saved_results"


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


@pytest.mark.parametrize("name", ["front-v1.json", "solution-v1.json"])
def test_frozen_samples_still_load_and_keep_every_field(name, tmp_path):
    result = sf.load_result(SAMPLES / name)
    assert result.network == small_front().network
    result.save(tmp_path / name)
    frozen, saved = strict((SAMPLES / name).read_text()), strict((tmp_path / name).read_text())
    assert {key: saved[key] for key in frozen} == frozen


def test_the_frozen_samples_mean_what_they_meant():
    front, best = sf.load_result(SAMPLES / "front-v1.json"), sf.load_result(SAMPLES / "solution-v1.json")
    assert (len(front), front.status, front.eps, front.baseline.open_sites) == (7, "proven", 0, (0,))
    assert front[5].objectives.tolist() == [375, 151.25, 360]
    assert (best.value, best.lower_bound, best.eps, best.design) == (360, 300, pytest.approx(0.2), front[5])


def test_a_saved_front_comes_back_the_same(tmp_path):
    front = replace(hostile_front(), status="interrupted", eps=math.inf, objective_names=("cost", "emissions"))
    front = replace(front, statistics={"nodes": 7}).with_baseline(sf.evaluate(front.network, [0] * 4, [0, 2]))
    front.save(tmp_path / "front.json")
    assert strict((tmp_path / "front.json").read_text())["eps"] is None
    loaded = sf.load_result(tmp_path)
    for field in ("network", "designs", "status", "eps", "seconds", "objective_names", "statistics", "baseline"):
        assert getattr(loaded, field) == getattr(front, field)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_printed_result_needs_its_own_network(tmp_path, encoding):
    front, path = small_front(), tmp_path / "printed.json"
    printed = "".join(result_lines(front))
    assert strict(printed) == result_to_dict(front)
    path.write_text(printed, encoding=encoding)
    assert sf.load_result(path, network=front.network).designs == front.designs
    with pytest.raises(sf.InputError, match="does not hold its network"):
        sf.load_result(path)
    with pytest.raises(sf.InputError, match=r"design 0: cost is 294\.7\d+ in the file"):
        sf.load_result(path, network=front.network.replace(cost_rate=1))
    with pytest.raises(sf.InputError, match="not feasible on this network"):
        sf.load_result(path, network=front.network.replace(max_open=1))
    with pytest.raises(sf.InputError, match="differs from the one given"):
        sf.load_result(SAMPLES / "front-v1.json", network=front.network.replace(max_open=3))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda saved: saved.update(format="scnd-instance"), "it is a network"),
        (lambda saved: saved.update(version=3), "reads versions 1 to 2"),
        (lambda saved: saved.update(status="optimal"), "status is 'optimal'"),
        (lambda saved: saved.update(eps=-1), "negative"),
        (lambda saved: saved.update(designs=[]), "designs is empty"),
        (lambda saved: saved.update(objective_names=["cost", "cost"]), "one to five different"),
        (lambda saved: saved["designs"][1]["assignment"].pop("C2"), "design 1: .*no site for customer 'C2'"),
        (lambda saved: saved["designs"][1]["assignment"].update(C2=1), "design 1: .*'1'"),
        (lambda saved: saved["designs"][2].update(emissions=1), "design 2: emissions is 1 in the file"),
        (lambda saved: saved["instance"].pop("sites"), "instance: "),
    ],
)
def test_faults_are_named_with_their_place(tmp_path, change, message):
    saved = json.loads((SAMPLES / "front-v1.json").read_text())
    change(saved)
    (tmp_path / "bad.json").write_text(json.dumps(saved))
    with pytest.raises(sf.InputError, match=rf"bad\.json: .*{message}"):
        sf.load_result(tmp_path / "bad.json")


@pytest.mark.parametrize("name", ["front-v1.json", "solution-v1.json"])
def test_no_field_of_the_wrong_type_gets_through(tmp_path, name):
    saved = json.loads((SAMPLES / name).read_text())
    for key in saved.keys() - ({"eps"} if "value" in saved else set()):  # a solution's eps follows from its bound
        for wrong in ("text", [[]], {"key": []}):
            (tmp_path / name).write_text(json.dumps(saved | {key: wrong}))
            with pytest.raises(sf.InputError):
                sf.load_result(tmp_path / name)


def test_unreadable_files(tmp_path):
    (tmp_path / "cut.json").write_text((SAMPLES / "front-v1.json").read_text()[:-40])
    for path, message in (("cut.json", "line"), ("none.json", "cannot read"), (".", "neither front")):
        with pytest.raises(sf.InputError, match=message):
            sf.load_result(tmp_path / path)
