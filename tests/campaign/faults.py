"""Plant each fault in a copy of the source, and see whether the slice of `make test` fails on it."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.campaign.planted import FAULTS
from tests.campaign.trial import SLICE

ROOT = Path(__file__).parents[2]
SOURCES = ("scnd_fast", "kernels")


def planted(fault):
    """Return the text of the fault's file, with the fault in it."""
    text = (ROOT / fault.file).read_text(encoding="utf-8")
    if text.count(fault.right) != 1:
        raise LookupError(f"{fault.file} no longer holds {fault.right!r} exactly once; update planted.py")
    return text.replace(fault.right, fault.wrong)


def first_failure(fault, workers):
    """Return the first failing seed and its kind of fault, or `None` if the slice passes."""
    with tempfile.TemporaryDirectory() as name:
        copy = Path(name)
        for folder in (*SOURCES, "tests/campaign"):
            shutil.copytree(ROOT / folder, copy / folder)
        (copy / "tests" / "__init__.py").touch()
        if fault is not None:
            (copy / fault.file).write_text(planted(fault), encoding="utf-8")
        words = ["-m", "tests.campaign", str(SLICE.start), str(SLICE.stop), "--fail-fast", f"--workers={workers}"]
        paths = {"PYTHONPATH": os.pathsep.join([name, str(copy / "kernels")])}
        done = subprocess.run(
            [sys.executable, *words], cwd=copy, env=os.environ | paths, capture_output=True, text=True
        )
    found = re.search(r"^seed (\d+) fails.*\n  ([^:]+):", done.stdout, re.MULTILINE)
    if done.returncode and not found:
        raise RuntimeError(f"the campaign did not run:\n{done.stderr}")
    return found and found.groups()


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.campaign.faults", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"by default all of {', '.join(FAULTS)}")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - FAULTS.keys():
        parser.error(f"no fault is called {min(unknown)}")
    if not arguments.names and (found := first_failure(None, arguments.workers)):
        print(f"seed {found[0]} fails without any planted fault")
        return 1
    missed = 0
    for name in arguments.names or FAULTS:
        found = first_failure(FAULTS[name], arguments.workers)
        caught = found is not None and found[1] not in ("error", "crash")  # those would show nothing of the judging
        missed += not caught
        print(f"{name}: {'caught' if caught else 'MISSED'}" + (" at seed {} as {}".format(*found) if found else ""))
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
