"""What a command costs before it solves: imports, loading kernels, and compiling them."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import scnd_fast as sf
from bench.harness import answers
from bench.harness.instances import ROOT
from bench.harness.timing import measure, spread, timed

FRONT = ["-m", "scnd_fast", "front", "example:europe", "--json"]


def python(*words, **variables):
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    return subprocess.run([sys.executable, "-P", *words], capture_output=True, text=True, check=True, env=environment)


def points(done):
    return [[design[name] for name in answers.NAMES] for design in json.loads(done.stdout)["designs"]]


@pytest.fixture(scope="module")
def front():
    """The front that each command must print. Finding it also fills the cache."""
    return sf.pareto_front(sf.example("europe")).objectives


def check(done, front, *, compiled):
    np.testing.assert_allclose(points(done), front, rtol=1e-9)
    assert ("compiling" in done.stderr) == compiled


def test_cached_command(benchmark, record, goal, smoke, front):
    rounds = 1 if smoke else 5
    python(*FRONT)
    runs, time = measure(benchmark, lambda: python(*FRONT), rounds=rounds)
    for done in runs:
        check(done, front, compiled=False)
    others = {
        'python -c "import scnd_fast"': ["-c", "import scnd_fast"],
        "scnd-fast --help": ["-m", "scnd_fast", "--help"],
        'python -c "import numba"': ["-c", "import numba"],
    }
    times = {
        name: spread([timed(lambda w=words: python(*w))[1] for _ in range(rounds)]) for name, words in others.items()
    }
    for name, spent in {**times, "scnd-fast front example:europe": time}.items():
        record("startup", command=f"`{name}`", time=spent)
    goal("start", time["median"] / times['python -c "import numba"']["median"])


def test_first_run(benchmark, record, goal, unit, front, tmp_path):
    (done,), time = measure(benchmark, lambda: python(*FRONT, SCND_FAST_CACHE=tmp_path), rounds=1)
    check(done, front, compiled=True)
    record("startup", command="`scnd-fast front example:europe` in a checkout, with an empty cache", time=time)
    goal("first-run", time["median"] / unit)


@pytest.mark.full
def test_first_runs_of_an_install(benchmark, record, goal, unit, front, tmp_path):
    site, cache, rated = tmp_path / "site", tmp_path / "cache", tmp_path / "rated.json"
    _, installing = timed(lambda: python("-m", "pip", "install", "--no-deps", "--target", site, ROOT))
    europe = sf.example("europe")
    typical = np.median(europe.lane_terms[:2] / europe.demand[:, None], axis=(1, 2))
    cost, emissions = 0.2 * typical[:, None] * np.random.default_rng(0).random((2, europe.num_sites))
    sf.save(europe.replace(handling_cost=cost, handling_emissions=emissions), rated)
    commands = [FRONT, ["-m", "scnd_fast", "solve", "example:europe", "--json"], [*FRONT[:3], rated, "--json"]]

    def first_runs():
        return [python(*words, PYTHONPATH=site, SCND_FAST_CACHE=cache) for words in commands]

    (runs,), time = measure(benchmark, first_runs, rounds=1)
    check(runs[0], front, compiled=False)
    np.testing.assert_allclose(points(runs[2]), sf.pareto_front(sf.load(rated)).objectives, rtol=1e-9)
    assert not cache.exists() and not any("compiling" in done.stderr for done in runs)
    record("startup", command="`pip install --no-deps .`, which compiles every kernel", time=spread([installing]))
    record("startup", command="Then `front`, `solve` and a front with handling rates, together", time=time)
    goal("installed", time["median"] / unit)
