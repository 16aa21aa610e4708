import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.io.benchmarks import READERS
from tests.support import shared

SAMPLES = {
    "holmberg": "2 3\n10 100.\n20 200.\n4 5 0\n8 15 7\n12 1 9\n",
    "diaz": "3 2\n8 12\n15 1\n7 9\n4 5 0\n100 200\n10 20\n",
    "orlib": "2 3\n10 100.\n20 200.\n4\n8 12\n5\n15 1\n0\n7 9\n",
    "pmedcap": "1 99\n3 2 7\n1 0 0 2\n2 -3 4 5\n3 1 1 1\n",
    "voptlib": "2\n3\n\n1 2 3\n4 5 6\n\n7 8 9\n10 11 12\n\n13 14 15\n\n16 17 18\n",
    "kong": "OID\tpop\tX\tY\tflag\tcost\tcap\n07\t2\t0\t0\t0\t0\t0\n8\t3\t3000\t-4000\t1\t50\t9\n",
}


@pytest.fixture
def read(tmp_path):
    def read(layout, text=None, encoding="utf-8"):
        path = tmp_path / "sample.txt"
        path.write_bytes((SAMPLES[layout] if text is None else text).encode(encoding))
        return READERS[layout](path)

    return read


@pytest.mark.parametrize("layout", ["holmberg", "diaz", "orlib"])
def test_three_layouts_of_one_network(read, layout):
    network = read(layout)
    assert network.lane_terms[0].tolist() == [[8, 12], [15, 1], [7, 9]]
    assert network.lane_terms[2].tolist() == [[8, 12], [15, 1], [0, 0]]
    assert not network.lane_terms[1].any()
    assert network.demand.tolist() == [4, 5, 0]
    assert (network.capacity.tolist(), network.fixed_cost.tolist()) == ([10, 20], [100, 200])
    assert (network.name, network.max_open) == ("sample", None)


def test_pmedcap_costs_are_floored_distances_without_demand(read):
    network = read("pmedcap")
    assert network.lane_terms[0].tolist() == [[0, 5, 1], [5, 0, 5], [1, 5, 0]]
    assert (network.max_open, network.capacity.tolist(), network.site_ids) == (2, [7] * 3, ("1", "2", "3"))


def test_voptlib_has_two_objectives(read):
    assert sf.evaluate(read("voptlib"), [0, 2]).objectives.tolist() == [1 + 6 + 13 + 15, 7 + 12 + 16 + 18, 0]


def test_kong_is_in_kilometres(read):
    network = read("kong")
    assert (network.customer_ids, network.site_ids) == (("07", "8"), ("8",))
    assert sf.evaluate(network, [0, 0]).cost == 50 + 2 * 5
    assert read("kong", SAMPLES["kong"].split("\n", 1)[1]) == network


@pytest.mark.parametrize("layout", SAMPLES)
def test_encodings_line_ends_and_padding_change_nothing(read, layout):
    clean, text = read(layout), SAMPLES[layout]
    for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"):
        assert read(layout, text, encoding) == clean
    for variant in (text.replace("\n", "\r\n"), text.replace("\n", "\r"), text + "\0\0 39. 4", text + "\x1a"):
        assert read(layout, variant) == clean


@pytest.mark.parametrize("layout", SAMPLES)
def test_every_truncation_is_refused(read, layout):
    text = SAMPLES[layout].rstrip()
    for end in [0] + [at for at, letter in enumerate(text) if letter.isspace()]:
        with pytest.raises(sf.InputError, match=r"sample\.txt"):
            read(layout, text[:end])


@pytest.mark.parametrize(
    ("layout", "old", "new", "message"),
    [
        ("holmberg", "15", "1,5", "line 5: '1,5' in the lane costs is not a number"),
        ("holmberg", "15", "nan", "line 5: 'nan' in the lane costs is not a finite number"),
        ("holmberg", "4 5", "4 -5", "line 4: '-5' in the demands is negative"),
        ("holmberg", "2 3", "2.5 3", "line 1: the number of sites is 2.5"),
        ("holmberg", "2 3", "2000000 3000000", "past the limit"),
        ("holmberg", "12 1 9", "12 1 9\n3 3", "line 7: the data should end here, but 2 more"),
        ("diaz", "3 2", "3000 2000", "ends in the lane costs, after 13 of 6,000,000"),
        ("orlib", "10 100", "capacity 100", "line 2: .* replace each word 'capacity'"),
        ("pmedcap", "3 1 1 1", "2 1 1 1", r"sample\.txt: customer id '2' is repeated"),
        ("kong", "pop\tX", "X\tpop", "line 1: the header does not name"),
        ("kong", "\t50", "", "line 3: the row has 6 values"),
    ],
)
def test_faults_name_place_and_cause(read, layout, old, new, message):
    with pytest.raises(sf.InputError, match=message):
        read(layout, SAMPLES[layout].replace(old, new))


def test_missing_file(tmp_path):
    with pytest.raises(sf.InputError, match="cannot read"):
        READERS["diaz"](tmp_path / "absent")


@pytest.mark.parametrize("folder", ["holmberg", "yang", "diaz", "orlib-cap", "pmedcap", "voptlib", "kong"])
def test_published_files_load_as_they_are(folder):
    layout = {"yang": "holmberg", "orlib-cap": "orlib"}.get(folder, folder)
    paths = [path for path in shared("public", folder).iterdir() if path.suffix != ".csv"]
    assert paths
    for network in map(READERS[layout], paths):
        assert network.capacity.sum() >= network.demand.sum()
        assert layout == "voptlib" or np.allclose(network.lane_terms[0], network.lane_terms[2], rtol=1e-14, atol=0)
