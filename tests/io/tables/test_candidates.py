import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.model.candidates import spread
from tests.io.samples import write_texts
from tests.io.tables.planner import RATES, follow, run, write_book

CUSTOMERS = "id,x,y,demand\nA,0,0,1\nB,1,0,1\nC,2,0,1\nD,50,0,1\nE,51,0,1\nF,52,0,1\nG,52,0,0\n"


def test_each_region_gets_a_candidate_at_its_middle_however_small_its_demand():
    centres = np.array([[0, 0], [100, 0], [0, 100], [300, 300]])
    xy = np.repeat(centres, 50, axis=0) + np.random.default_rng(0).normal(0, 3, (200, 2))
    chosen = spread(xy, np.repeat([1000.0, 5, 1, 0], 50), 4, geographic=False)
    assert np.abs(xy[chosen] - centres).max() < 3


def test_a_region_across_the_180th_meridian_is_one_region():
    xy = np.array([[179.0, 0], [-180, 0], [-179, 0], [149, 0], [150, 0], [151, 0]])
    assert spread(xy, np.ones(6), 2, geographic=True).tolist() == [1, 4]


@pytest.mark.parametrize("count", [1, 7, 24, 25, 99])
def test_candidates_never_share_a_position(count):
    xy = np.random.default_rng(1).integers(0, 5, (400, 2)).astype(float)
    chosen = spread(xy, np.zeros(400), count, geographic=False)
    assert len(np.unique(xy[chosen], axis=0)) == len(chosen) == min(count, 25)


def test_the_flag_is_offered_and_says_what_the_proof_is_worth(tmp_path):
    write_texts(tmp_path, customers=CUSTOMERS)
    book = write_book(tmp_path.with_suffix(".xlsx"), {"Sheet1": [line.split(",") for line in CUSTOMERS.split()]})
    for source in (tmp_path, tmp_path / "customers.csv", book):
        assert run(source, follow(source, "propose sites")).network.site_ids == tuple("ABCDEF")
        done = run(source, "--candidates 2 --capacity 4 --fixed-cost 9")
        assert "proof holds for the proposed candidates" in done.err
        assert (done.network.site_ids, done.network.capacity.tolist()) == (("B", "E"), [4, 4])


def test_in_python():
    customers = {"id": ["'=1", "'Total"], "lat": [50, 40], "lon": [8, 9], "demand": [1, 2]}
    network = sf.from_tables(customers, candidates=2, **RATES)
    assert (network.site_ids, network.geographic, network.origin.candidates) == (("=1", "Total"), True, 2)


def test_it_does_not_replace_sites_unasked(tmp_path):
    write_texts(tmp_path, customers=CUSTOMERS, sites="id,x,y\nS,0,0\n")
    assert run(tmp_path, follow(tmp_path, "propose others", flags="--candidates 2")).network.site_ids == ("B", "E")
    assert "needs a table of customers" in run(tmp_path, "--candidates 2 --table sites= --table customers=").err
    assert "has sites of its own" in run("example:paper", "--candidates 2").err


@pytest.mark.parametrize(
    ("customers", "count", "cause"),
    [
        ("id,demand\nA,1\n", 1, "--candidates needs positions"),
        ("id,x,y,demand\nA,0,far,1\n", 1, "row 2, column 'y': 'far' is not a number"),
        (CUSTOMERS, 0, "candidates must be a whole number of at least 1"),
    ],
)
def test_faults(customers, count, cause, tmp_path):
    done = run(write_texts(tmp_path, customers=customers), f"--candidates {count}")
    assert done.code == 2 and done.err.count(cause) == 1
