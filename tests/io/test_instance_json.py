import copy
import json

import pytest

import scnd_fast as sf
from scnd_fast.io.instance_json import instance_from_dict, instance_to_dict
from tests.io.samples import full_network

SMALL = {
    "cost_rate": 1,
    "emission_rate": 2,
    "customers": [{"id": "a", "demand": 3}, {"id": 7, "demand": 4}],
    "sites": [{"id": "S"}, {"id": "T"}],
    "lanes": [{"customer": "a", "site": "S", "distance": 5}, {"customer": "7", "site": "T", "distance": 6, "cost": 1}],
}


def test_defaults_and_unlisted_lanes():
    network = instance_from_dict(SMALL)
    assert network.allowed.tolist() == [[True, False], [False, True]]
    assert network.capacity.tolist() == [float("inf")] * 2
    assert network.max_open is None
    assert sf.evaluate(network, ["S", "T"]).objectives.tolist() == [15 + 1, 2 * 39, 39]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding, tmp_path):
    text = json.dumps(instance_to_dict(full_network()), ensure_ascii=False, allow_nan=False, indent=1)
    (tmp_path / "n.json").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert sf.load(tmp_path / "n.json") == full_network()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"demand": 3', '"demand": NaN', "line 1, column 74: .*NaN is not a number"),
        ('"demand": 3', '"demand": 1e999', r"customers\[0\] \(id 'a'\): demand is inf"),
        ('"demand": 3', '"demand": -3', "must not be negative"),
        ('"demand": 3', '"demand": "3"', "demand must be a number, not '3'"),
        ('"demand": 3', '"demand": true', "demand must be a number"),
        ('"demand": 3', '"demand": null', "demand is missing"),
        ('"demand": 3', '"demand": 3, "demand": 4', "'demand' is given twice in the object with id 'a'"),
        ('"demand": 3', '"demand": 3, "x": 1, "y": 1', r"sites\[1\] \(id 'T'\): x is missing"),
        ('"id": "S"', '"id": "S", "capacty": 3', r"sites\[0\]: unknown key 'capacty'. Did you mean 'capacity'"),
        ('"id": "S"', '"id": "S", "status": "opened"', "Did you mean 'open'"),
        ('"cost_rate": 1', '"cost_rate": 1, "maxopen": 1', "Did you mean 'max_open'"),
        ('"cost_rate": 1', '"cost_rate": 1, "limits": {"emission": 1}', "Did you mean 'emissions'"),
        ('"cost_rate": 1', '"version": 4, "new": 1', "version 4, but this release reads 3"),
        ('"cost_rate": 1', '"format": "scnd-front"', "its format is 'scnd-front'"),
        ('"cost_rate": 1, ', "", "cost_rate is missing, and 1 of the lanes have no cost"),
        ('"site": "T"', '"site": "U"', "no site with id 'U'"),
        ('"customer": "7", "site": "T"', '"customer": "a", "site": "S"', r"already listed as lanes\[0\]"),
        ('"distance": 5', '"cost": 5', "needs a distance"),
        ('"distance": 5', '"distance": 5, "allowed": "no"', "true or false"),
        ('"cost": 1}]}', '"cost"', "ends too early"),
        ('[{"id": "S"}, {"id": "T"}]', "[]", "needs a customer and a site"),
    ],
)
def test_faults_name_their_place(old, new, cause, tmp_path):
    (tmp_path / "n.json").write_text(json.dumps(SMALL).replace(old, new))
    with pytest.raises(sf.InputError, match=cause) as caught:
        sf.load(tmp_path / "n.json")
    assert "n.json" in str(caught.value)


def test_any_value_in_any_place_is_read_or_refused():
    whole = instance_to_dict(full_network())
    places = [(None, key) for key in whole] + [
        (name, key) for name in SMALL if "rate" not in name for key in whole[name][0]
    ]
    refused = 0
    for name, key in places:
        for value in (None, True, -1, 0.5, 10**400, "", "x", [], [[]], {}, {"a": []}):
            data = copy.deepcopy(whole)
            (data if name is None else data[name][0])[key] = value
            try:
                instance_from_dict(data)
            except sf.InputError:
                refused += 1
    assert refused > 8 * len(places)


def test_too_many_lanes_are_refused_before_allocating():
    places = [{"id": str(index), "x": 0, "y": 0} for index in range(16_000)]
    with pytest.raises(sf.InputError, match="past the limit of 250,000,000 lanes"):
        instance_from_dict({"customers": places, "sites": places})
