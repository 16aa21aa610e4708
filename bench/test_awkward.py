"""Small networks with zeros, ties, heavy tails and huge terms. None that HiGHS proves in a second may stay unproven."""

import numpy as np
import pytest

import scnd_fast as sf
from bench.harness import general
from bench.harness.instances import ROOT
from tests.campaign.draws import Draws

pytestmark = pytest.mark.full
CASES = sorted((ROOT / "tests" / "cases" / "solver").glob("slow-*.json"))
SEEDS = range(40)


def drawn(seed):
    draws = Draws(np.random.default_rng(seed))
    if seed % 4:
        return draws.base(draws.between(25, 60), draws.between(8, 20), draws.between(3, 8))
    return draws.base(draws.between(4, 8), draws.between(60, 130), draws.between(2, 6))


@pytest.fixture
def judge(duel, goal, unit, patience):
    def run(case, net):
        found = duel("Awkward small networks", case, net, limit=unit * patience, peer_limit=1.0)
        if found.theirs.finished and found.theirs.seconds <= 1:
            goal("awkward", found.ours.seconds / unit, threads=1, finished=found.ours.finished)

    return run


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_case(judge, path):
    judge(path.stem.removeprefix("slow-"), general.net_of(sf.load(path)))


@pytest.mark.parametrize("seed", SEEDS)
def test_drawn(judge, seed):
    judge(f"seed {seed}", drawn(seed))
