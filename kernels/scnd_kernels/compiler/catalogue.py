"""All kernels of the package at once: into the cache, or into a wheel (`python -m` this module, with a folder)."""

import importlib
import pkgutil
import sys
from collections.abc import Callable
from pathlib import Path

import scnd_kernels
from scnd_kernels import compilation
from scnd_kernels.compiler import store, targets
from scnd_kernels.compiler.builds import Job, build
from scnd_kernels.compiler.kernels import Kernel
from scnd_kernels.progress import Display


def all_kernels() -> list[Kernel]:
    found = {}
    for _, name, _ in pkgutil.walk_packages(scnd_kernels.__path__, "scnd_kernels."):
        if not name.startswith("scnd_kernels.compiler"):
            for value in vars(importlib.import_module(name)).values():
                if isinstance(one := getattr(value, "_kernel", None), Kernel):
                    found[one.name] = one
    return list(found.values())


def fill_cache(kernels: list[Kernel], wanted: list[targets.Target]) -> int:
    """Compile whatever is neither shipped nor cached, and return how many kernels that was."""
    missing = {one: tuple(target for target in wanted if not one.stored(target)) for one in kernels}
    missing = {one: lacking for one, lacking in missing.items() if lacking}
    if missing:
        store.check_writable(store.cache_folder())
        _write(missing, lambda one, job, target: store.cached_path(one.name, job.fingerprint, target))
    return len(missing)


def ship(kernels: list[Kernel], folder: Path) -> None:
    """Write the files that a wheel holds."""
    wanted = tuple(target._replace(bounds_checks=False) for target in targets.in_common_use())
    _write(dict.fromkeys(kernels, wanted), lambda one, job, target: store.shipped_path(one.name, target, folder))


def _write(
    wanted: dict[Kernel, tuple[targets.Target, ...]], path: Callable[[Kernel, Job, targets.Target], Path]
) -> None:
    jobs = {Job.of(one.source, its_targets): one for one, its_targets in wanted.items()}
    done = 0

    def take(job: Job, codes: list[store.Code]) -> None:
        nonlocal done
        for target, code in zip(job.targets, codes, strict=True):
            store.write(path(jobs[job], job, target), code)
        done += 1
        compilation.report(compilation.Progress(done, len(jobs), None))

    compilation.report(compilation.Progress(0, len(jobs), None))
    build({job: one.source for job, one in jobs.items()}, take)


if __name__ == "__main__":
    compilation.watchers.append(Display())
    ship(all_kernels(), Path(sys.argv[1]))
