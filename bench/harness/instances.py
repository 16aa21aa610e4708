"""The networks that are measured, and what is known about their answers."""

import csv
from pathlib import Path

import numpy as np
import pytest

import scnd_fast as sf
from bench.harness import layouts

ROOT = Path(__file__).resolve().parents[2]
LADDER = ROOT / "bench" / "ladder"
PUBLIC = ROOT.parent / "shared" / "public"
FORMATS = {"yang": "holmberg", "orlib-large": "holmberg", "orlib-cap": "orlib"}
PAPER_FRONT = [[1282.8713, 851.1485, 21057.4258], [1291.7383, 830.6953, 21534.7667], [1301.5969, 890.6388, 21031.9383]]


def ladder(name):
    return sf.example("paper") if name == "paper" else sf.load(LADDER / f"{name}.json")


def reference(name):
    """Return feasible points of a ladder instance, and whether they are its whole exact front."""
    if name == "paper":
        from tests.support import feasible_points, non_dominated

        front = non_dominated(feasible_points(ladder(name)))
        np.testing.assert_allclose(front, PAPER_FRONT, atol=1e-4)
        return front, True
    exact = (LADDER / f"{name}.front.csv").exists()
    return np.loadtxt(LADDER / f"{name}.{'front' if exact else 'attainable'}.csv", delimiter=",", skiprows=1), exact


def with_clean_lanes(network, seed=1):
    """Give a seeded third of the lanes 0.4 × the emissions at 1.2 × the cost, so that assignments trade off too."""
    lanes = network.distance.size
    clean = (np.random.default_rng(seed).permutation(lanes) < lanes // 3).reshape(network.distance.shape)
    cost, emissions, _ = network.lane_terms
    return network.replace(lane_cost=cost * np.where(clean, 1.2, 1), lane_emissions=emissions * np.where(clean, 0.4, 1))


def public(collection, file):
    path = PUBLIC / collection / file
    if not path.exists():
        pytest.skip(f"needs ../shared/public/{collection}, which is not part of the project")
    if collection in layouts.READERS:
        return layouts.READERS[collection](path.read_text().split())
    return sf.load(path) if collection == "towns" else sf.load(path, format=FORMATS.get(collection, collection))


def towns(name):
    return public("towns", f"{name}.json")


def size(network):
    return f"{network.num_customers:,} × {network.num_sites:,}"


def published(*collections, table="optima.csv"):
    """Return a pytest parameter (collection, file, row) for each line of the collections' published values."""
    cases = []
    for collection in collections:
        if not (PUBLIC / collection / table).exists():
            skip = pytest.mark.skip(reason=f"needs ../shared/public/{collection}, which is not part of the project")
            cases.append(pytest.param(collection, None, None, marks=skip, id=collection))
            continue
        with (PUBLIC / collection / table).open() as file:
            rows = list(csv.DictReader(file))
        cases += [pytest.param(collection, row["file"], row, id=f"{collection}-{row['file']}") for row in rows]
    return cases
