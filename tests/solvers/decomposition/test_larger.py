"""Networks past brute force: the strategies against each other and HiGHS, the ladder, and published optima."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.solvers.outcome import Budget
from tests.solvers.decomposition.checks import MIXES, check_against, minimise
from tests.support import NAMES, covers, random_network, shared

LADDER = Path(__file__).parents[3] / "bench" / "ladder"


@pytest.mark.parametrize("seed", range(8))
def test_the_box_search_agrees_with_the_scan_where_it_has_to_branch(seed):
    layout, tightness = ("uniform", "clustered")[seed % 2], (0.4, 0.6, 0.75, 0.85)[seed // 2]
    network = sf.generate(customers=70, sites=24, max_open=7, layout=layout, tightness=tightness, seed=seed)
    scanned = minimise(network, np.eye(3), 0.0, Budget(), strategy="scan")
    front = np.array([design.objectives for design in scanned.designs])
    outcome = check_against(network, front, np.eye(3), 0.0, "boxes")
    assert outcome.statistics["site_nodes"] >= outcome.statistics["boxes"] > 0
    for strategy in ("boxes", "knapsack_tree"):
        check_against(network, front, [MIXES[seed % 5]], 0.0, strategy)


@pytest.mark.parametrize("seed", range(24))
def test_solve_agrees_with_highs(seed):
    network = random_network(seed, rules=seed % 2, rates=seed % 4 > 1, customers=16, sites=9)
    try:
        expected = sf.solve(network, NAMES[seed % 3], engine="highs").value
    except sf.InfeasibleError:
        with pytest.raises(sf.InfeasibleError):
            sf.solve(network, NAMES[seed % 3])
    else:
        assert sf.solve(network, NAMES[seed % 3]).value == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("customers", "sites", "max_open", "layout", "tightness", "seed"),
    [(70, 24, 7, "clustered", 0.85, 4), (100, 20, 8, "clustered", 0.98, 2), (200, 30, 8, "uniform", 0.98, 7)],
)
def test_sets_that_must_be_filled_almost_exactly(customers, sites, max_open, layout, tightness, seed):
    """Depth-first search, or a knapsack that may stop short, runs out of this work."""
    size = {"customers": customers, "sites": sites, "max_open": max_open}
    network = sf.generate(**size, layout=layout, tightness=tightness, seed=seed)
    outcome = minimise(network, np.eye(3), 0.0, Budget(threads=1, work=1_000_000_000))
    assert outcome.status == "proven" and outcome.statistics["beam_states"] > 0


def test_far_more_sites_than_can_open():
    """Each of many sites needs its own capacity price; a search that lacks them runs out of this work."""
    network = sf.generate(customers=150, sites=600, max_open=3, seed=1)
    assert minimise(network, np.eye(3), 0.01, Budget(threads=1, work=2_000_000_000)).status == "proven"


@pytest.mark.parametrize(
    ("name", "eps"),
    [(f"100x20-{kind}", eps) for kind in ("b5", "b8", "clustered", "tight") for eps in (0, 0.01, 0.15)]
    + [("200x30-b8", 0), ("200x30-b8", 0.01), ("200x30-b8", 0.15), ("500x50-b10", 0)]
    + [("1000x100-b10", 0.01), ("5000x200-b20", 0.05)],
)
def test_the_ladder(name, eps):
    front = sf.pareto_front(sf.load(LADDER / f"{name}.json"), eps=eps)
    (path,) = LADDER.glob(f"{name}.*.csv")
    known = np.loadtxt(path, delimiter=",", skiprows=1)
    assert (front.status, front.eps) == ("proven", eps)
    assert all(design.feasible for design in front) and covers(front.objectives, known, eps + 1e-8)
    if eps == 0 and path.name.endswith(".front.csv"):
        assert front.objectives == pytest.approx(known, rel=1e-8)


def test_the_independent_checker_accepts_the_command_lines_front():
    path, checker = shared("ladder", "100x20-b8.json"), shared("check_front.py")
    front = subprocess.run(
        [sys.executable, "-m", "scnd_fast", "front", path, "--json"], capture_output=True, check=True
    )
    assert json.loads(front.stdout)["eps"] == 0
    subprocess.run([sys.executable, checker, path], input=front.stdout, check=True)


def published(folder, table):
    with shared("public", folder, table).open() as file:
        return [(shared("public", folder, row["file"]), row) for row in csv.DictReader(file)]


@pytest.mark.parametrize(
    ("folder", "layout"), [("holmberg", "holmberg"), ("orlib-cap", "orlib"), ("pmedcap", "pmedcap")]
)
def test_published_optima(folder, layout):
    for path, row in published(folder, "optima.csv"):
        best = sf.solve(sf.load(path, format=layout), "cost")
        assert (best.status, best.lower_bound, best.design.violations) == ("proven", best.value, ())
        assert best.value == pytest.approx(float(row["value"]), abs=0.011), path.name


def test_published_fronts():
    for path, row in published("voptlib", "front_sizes.csv"):
        eps = 0.001 if path.name.startswith("H10") else 0
        front = sf.pareto_front(sf.load(path, format="voptlib"), eps=eps, objectives=["cost", "emissions"])
        assert front.status == "proven" and (eps or len(front) == int(row["points"])), path.name
    network = sf.load(shared("public", "voptlib", "didactic1.txt"), format="voptlib")
    points = np.loadtxt(shared("public", "voptlib", "didactic1_front.csv"), delimiter=",", skiprows=1)
    assert sf.pareto_front(network, objectives=["cost", "emissions"]).objectives[:, :2].tolist() == points.tolist()
