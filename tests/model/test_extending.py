"""A rule or an objective is one module and one registering line."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import scnd_fast

TOYS = Path(__file__).with_name("toys")


def test_a_toy_rule_and_a_toy_objective_reach_everywhere(tmp_path):
    package = tmp_path / "copy" / "scnd_fast"
    shutil.copytree(Path(scnd_fast.__file__).parent, package)
    for folder, toy, before in (("rules", "most_customers", "limits"), ("objectives", "land", "sites_open")):
        shutil.copy(TOYS / f"{toy}.py", package / "model" / folder)
        registry = package / "model" / folder / "__init__.py"
        registry.write_text(registry.read_text().replace(f'    "{before}",\n', f'    "{toy}",\n    "{before}",\n'))
    path = os.pathsep.join([str(package.parent), *filter(None, [os.environ.get("PYTHONPATH")])])
    script = f"import runpy; runpy.run_path({str(TOYS / 'uses.py')!r})"
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
