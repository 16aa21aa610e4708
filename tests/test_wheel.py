"""The build backend on a copy of the project that has the compiler and two small kernels."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from scnd_kernels.compiler import targets

pytest.importorskip("hatchling")

ROOT = Path(__file__).parents[1]
BUILDS_ON_THE_COMPILER = re.compile(rb"from scnd_kernels\.(?!types|compilation)")
KERNELS = """
from scnd_kernels.compiler import kernel

@kernel
def double(number: int) -> int:
    return 2 * number

@kernel
def half(number: float) -> float:
    return number / 2
"""
USE = """
import sys
from scnd_kernels import compilation, small
compilation.listeners.append(lambda: print("compiles", end=" "))
print(small.double(4), "numba" in sys.modules)
"""


def python(script, folder, path, **variables):
    inherited = {key: value for key, value in os.environ.items() if not key.startswith(("NUMBA_", "SCND_FAST_"))}
    environment = inherited | {"PYTHONPATH": str(path), "SCND_FAST_CACHE": os.devnull} | variables
    return subprocess.run(
        [sys.executable, "-P", "-c", script], cwd=folder, env=environment, capture_output=True, text=True
    )


def build(folder, source, how="build_wheel", **variables):
    """Return the build's process, and the folder that the wheel is unpacked in."""
    project, package = folder / "project", Path("kernels", "scnd_kernels")
    shutil.copytree(ROOT / package / "compiler", project / package / "compiler")
    plain = [path for path in (ROOT / package).glob("*.py") if not BUILDS_ON_THE_COMPILER.search(path.read_bytes())]
    for name in ("pyproject.toml", "README.md", "kernels/build_hook.py", *(package / path.name for path in plain)):
        shutil.copy(ROOT / name, project / name)
    (project / package / "small.py").write_text(source)
    done = python(f"import build_hook; build_hook.{how}('dist')", project, project / "kernels", **variables)
    for wheel in project.glob("dist/*.whl"):
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(folder / "installed")
    return done, folder / "installed"


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    done, folder = build(tmp_path_factory.mktemp("wheel"), KERNELS, NUMBA_BOUNDSCHECK="1")
    assert done.returncode == 0, done.stderr
    return folder


def test_an_install_compiles_on_no_common_cpu_and_needs_no_writable_folder(installed):
    levels = [target.level for target in targets.in_common_use()]
    assert len(list(installed.rglob("*.kernel"))) == 2 * len(levels)
    for level in levels[levels.index(targets.host().level) :]:
        assert python(USE, installed, installed, SCND_FAST_CPU=level).stdout == "8 False\n"


@pytest.mark.parametrize(("pattern", "result"), [("small.py", 12), ("compiled/small.double.*", 8)])
def test_shipped_code_is_not_used_once_it_or_its_source_is_changed(installed, tmp_path, pattern, result):
    changed = shutil.copytree(installed, tmp_path / "changed", ignore=shutil.ignore_patterns("__pycache__"))
    for path in (changed / "scnd_kernels").glob(pattern):
        path.write_bytes(path.read_bytes().replace(b"2 * number", b"3 * number") + b"\n")
    assert python(USE, changed, changed).stdout == f"compiles {result} False\n"


def test_a_failed_compilation_still_gives_a_wheel_unless_that_is_forbidden(tmp_path):
    broken = KERNELS.replace("number / 2", "number.halved()")
    done, folder = build(tmp_path / "lenient", broken)
    assert done.returncode == 0 and "compile on first use" in done.stdout + done.stderr
    assert python(USE, folder, folder).stdout.endswith("8 False\n")
    done, folder = build(tmp_path / "strict", broken, SCND_FAST_REQUIRE_COMPILED="1")
    assert done.returncode != 0 and "halved" in done.stderr and not folder.exists()


def test_an_editable_install_compiles_nothing(tmp_path):
    done, folder = build(tmp_path, KERNELS, "build_editable")
    assert done.returncode == 0 and list(folder.glob("*.pth")) and not list(folder.rglob("*.kernel"))
    asked = "import build_hook as hook; print(hook.get_requires_for_build_{}())"
    project = tmp_path / "project"
    needs = {how: python(asked.format(how), project, project / "kernels").stdout for how in ("wheel", "editable")}
    assert "numba" in needs["wheel"] and "numba" not in needs["editable"]
