"""Plant each fault in a copy of the source, and see whether the slices of `make test` fail on it."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.campaign import report
from tests.campaign.planted import FAULTS
from tests.campaign.trial import SLICES

ROOT = Path(__file__).parents[2]
SOURCES = ("scnd_fast", "kernels")


def planted(fault):
    """Return the text of the fault's file, with the fault in it."""
    text = (ROOT / fault.file).read_text(encoding="utf-8")
    if text.count(fault.right) != 1:
        raise LookupError(f"{fault.file} no longer holds {fault.right!r} exactly once; update planted.py")
    return text.replace(fault.right, fault.wrong)


def first_failure(fault, workers):
    """Return the first failing seed, as the command that replays it, and its kind of fault; or `None`.

    Under a planted fault, errors and crashes are passed over.
    """
    with tempfile.TemporaryDirectory() as name:
        copy = Path(name)
        for folder in (*SOURCES, "tests/campaign"):
            shutil.copytree(ROOT / folder, copy / folder)
        (copy / "tests" / "__init__.py").touch()
        if fault is not None:
            (copy / fault.file).write_text(planted(fault), encoding="utf-8")
        paths = {"PYTHONPATH": os.pathsep.join([name, str(copy / "kernels")])}
        stop = "--fail-fast" if fault is None else "--until-refuted"
        for seeds, settings in (SLICES[key] for key in dict.fromkeys([fault.likeliest if fault else "small", *SLICES])):
            words = [str(seeds.start), str(seeds.stop), *report.flags(settings), stop, f"--workers={workers}"]
            command = [sys.executable, "-m", "tests.campaign", *words]
            done = subprocess.run(command, cwd=copy, env=os.environ | paths, capture_output=True, text=True)
            if "\ntotal: " not in f"\n{done.stdout}":
                raise RuntimeError(f"the campaign did not run:\n{done.stderr}")
            for failure in re.split(r"^seed \d+ fails; replay: ", done.stdout, flags=re.MULTILINE)[1:]:
                for kind in re.findall(r"^  ([a-z ]+): ", failure, re.MULTILINE):
                    if fault is None or kind not in report.MISHAPS:
                        return failure.partition("\n")[0], kind
    return None


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.campaign.faults", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"by default all of {', '.join(FAULTS)}")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - FAULTS.keys():
        parser.error(f"no fault is called {min(unknown)}")
    if not arguments.names and (found := first_failure(None, arguments.workers)):
        print(f"a seed fails without any planted fault: {found[0]}")
        return 1
    missed = 0
    for name in arguments.names or FAULTS:
        found = first_failure(FAULTS[name], arguments.workers)
        missed += found is None
        print(f"{name}: " + (f"caught as {found[1]}, by {found[0]}" if found else "MISSED"), flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
