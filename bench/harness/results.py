"""One JSON file per suite: the environment, and the records of each test."""

import datetime
import functools
import importlib.metadata
import json
import os
import platform
import subprocess
from contextlib import suppress

from bench.harness.instances import ROOT
from scnd_fast.io.files import writable_folder, write_text
from scnd_fast.solvers.machine import available_cores

PUBLISHED = ROOT / "bench" / "results"
PACKAGES = ("scnd-fast", "numba", "numpy", "highspy", "pulp", "pymoo", "moocore", "spopt", "pytest-benchmark")


@functools.cache
def environment():
    from pytest_benchmark.plugin import get_cpu_info

    cpu, versions, commit = get_cpu_info(), {}, "unknown"
    for package in PACKAGES:
        with suppress(importlib.metadata.PackageNotFoundError):
            versions[package] = importlib.metadata.version(package)
    with suppress(OSError, subprocess.CalledProcessError):
        words = ["git", "rev-parse", "--short", "HEAD"]
        commit = subprocess.run(words, cwd=ROOT, capture_output=True, text=True, check=True).stdout.strip()
    return {
        "processor": cpu.get("brand_raw", platform.machine()),
        "vectors": next((flag for flag in ("avx512f", "avx2", "asimd", "sse2") if flag in cpu.get("flags", ())), ""),
        "cores": available_cores(),
        "memory_gb": round(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30),
        "system": f"{platform.system()} {platform.machine()}",
        "versions": {"Python": platform.python_version(), **versions},
        "commit": commit,
        "date": datetime.date.today().isoformat(),
    }


def save(folder, suite, test, records, *, passed, fresh):
    """Replace one test's records. Unless `fresh`, those of the suite's other tests stay."""
    path = writable_folder(folder) / f"{suite}.json"
    tests = json.loads(path.read_text())["tests"] if path.exists() and not fresh else {}
    tests[test] = {"passed": passed, "commit": environment()["commit"], "records": records if passed else []}
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(entry, allow_nan=False)}" for name, entry in tests.items())
    write_text(path, f'{{"environment": {json.dumps(environment())},\n"tests": {{\n{lines}\n}}}}\n')


def load(folder):
    """Return each suite's saved document, by name."""
    return {path.stem: json.loads(path.read_text()) for path in sorted(folder.glob("*.json"))}


def records_of(suites):
    return [record for suite in suites.values() for test in suite["tests"].values() for record in test["records"]]


def failures_of(suites):
    return [name for suite in suites.values() for name, test in suite["tests"].items() if not test["passed"]]
