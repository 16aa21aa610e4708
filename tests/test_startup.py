"""What is imported and compiled when, seen from fresh processes."""

import os
import subprocess
import sys

import pytest

from scnd_fast.cli.main import COMMANDS

FRONT = ("-m", "scnd_fast", "front", "example:paper")


def run(*arguments, **environment):
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA_")}
    done = subprocess.run(
        [sys.executable, "-P", *arguments], capture_output=True, text=True, env=inherited | environment
    )
    assert done.returncode == 0, done.stderr
    return done


def imported(done):
    return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)])
def test_help_does_not_import_numba(command):
    done = run("-X", "importtime", "-m", "scnd_fast", *command, "--help")
    assert "usage: scnd-fast" in done.stdout and "argparse" in imported(done) and "numba" not in imported(done)


def test_a_plain_front_imports_nothing_heavy():
    modules = imported(run("-X", "importtime", *FRONT))
    assert "llvmlite" in modules and not modules & {
        "numba",
        "matplotlib",
        "plotly",
        "openpyxl",
        "pulp",
        "highspy",
        "pandas",
    }


def test_the_engine_runs_with_the_jit_off():
    script = (
        "import scnd_fast as sf;"
        "network = sf.generate(customers=14, sites=10, max_open=4, seed=1);"
        "print(sf.pareto_front(network).objectives.round(6).tolist(), round(sf.solve(network).value, 6))"
    )
    assert run("-c", script, NUMBA_DISABLE_JIT="1").stdout == run("-c", script).stdout
