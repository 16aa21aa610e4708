"""What a command costs before it solves: imports, loading cached kernels, and compiling them."""

import json
import os
import subprocess
import sys

import numpy as np

from bench.harness import answers, instances
from bench.harness.timing import measure, spread, timed

FRONT = ["-m", "scnd_fast", "front", "example:paper", "--json"]


def python(*words, cache=None):
    environment = os.environ | ({"NUMBA_CACHE_DIR": str(cache)} if cache else {})
    return subprocess.run([sys.executable, *words], capture_output=True, text=True, check=True, env=environment)


def check(done, *, compiled):
    points = [[design[name] for name in answers.NAMES] for design in json.loads(done.stdout)["designs"]]
    np.testing.assert_allclose(points, instances.PAPER_FRONT, atol=1e-4)
    assert ("compiling" in done.stderr) == compiled


def test_cached_command(benchmark, record, goal, smoke):
    rounds = 1 if smoke else 7
    python(*FRONT)
    runs, time = measure(benchmark, lambda: python(*FRONT), rounds=rounds)
    for done in runs:
        check(done, compiled=False)
    others = {
        'python -c "pass"': ["-c", "pass"],
        'python -c "import scnd_fast"': ["-c", "import scnd_fast"],
        "scnd-fast --help": ["-m", "scnd_fast", "--help"],
        'python -c "import numba"': ["-c", "import numba"],
    }
    times = {
        name: spread([timed(lambda w=words: python(*w))[1] for _ in range(rounds)]) for name, words in others.items()
    }
    for name, spent in {**times, "scnd-fast front example:paper": time}.items():
        record("startup", command=f"`{name}`", time=spent)
    goal("start", time["median"] / times['python -c "import numba"']["median"])


def test_first_run(benchmark, record, goal, unit, tmp_path):
    (done,), time = measure(benchmark, lambda: python(*FRONT, cache=tmp_path), rounds=1)
    check(done, compiled=True)
    record("startup", command="`scnd-fast front example:paper` with an empty cache", time=time)
    goal("first-run", time["median"] / unit)
