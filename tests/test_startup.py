"""What is imported and compiled when, seen from fresh processes."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import scnd_fast
import scnd_kernels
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


@pytest.fixture
def installed(tmp_path):
    """A copy of both packages, without caches."""
    for package in (scnd_fast, scnd_kernels):
        source = Path(package.__file__).parent
        shutil.copytree(source, tmp_path / source.name, ignore=shutil.ignore_patterns("__pycache__"))
    return tmp_path


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)])
def test_help_does_not_import_numba(command):
    done = run("-X", "importtime", "-m", "scnd_fast", *command, "--help")
    assert "usage: scnd-fast" in done.stdout and "argparse" in imported(done) and "numba" not in imported(done)


def test_a_plain_front_imports_nothing_heavy():
    modules = imported(run("-X", "importtime", *FRONT))
    assert "numba" in modules and not modules & {"matplotlib", "plotly", "openpyxl", "pulp", "highspy", "pandas"}


def test_only_the_first_run_compiles_until_any_kernel_source_changes(installed):
    def compiles():
        return "compiling" in run(*FRONT, PYTHONPATH=str(installed)).stderr

    assert [compiles(), compiles()] == [True, False]
    with (installed / "scnd_kernels" / "tolerance.py").open("a") as file:
        file.write("# changed\n")
    assert compiles()


def test_an_install_without_any_writable_cache_folder_works(installed):
    for folder in [path.parent for path in installed.rglob("__init__.py")]:
        (folder / "__pycache__").touch()  # a file in the folder's place stops even root
    nowhere = str(installed / "scnd_fast" / "py.typed")
    done = run(*FRONT, PYTHONPATH=str(installed), HOME=nowhere, XDG_CACHE_HOME=nowhere)
    assert "DC0" in done.stdout and not list(installed.rglob("*.nbi"))


def test_the_engine_runs_with_the_jit_off():
    script = (
        "import scnd_fast as sf;"
        "network = sf.generate(customers=14, sites=10, max_open=4, seed=1);"
        "print(sf.pareto_front(network).objectives.round(6).tolist(), round(sf.solve(network).value, 6))"
    )
    assert run("-c", script, NUMBA_DISABLE_JIT="1").stdout == run("-c", script).stdout
