"""Compiles the kernels that a running program misses, caches them and loads them."""

import time
from typing import Any

from scnd_kernels import compilation
from scnd_kernels.compiler import store
from scnd_kernels.compiler.builds import Job, build
from scnd_kernels.compiler.claims import claimed
from scnd_kernels.compiler.targets import Target
from scnd_kernels.progress import Display, is_interactive

_PATIENCE_SECONDS = 180.0  # with another process that has claimed a kernel: it may have been suspended
_POLL_SECONDS = 0.1
_display = Display()


class Batch:
    """Missing kernels. Those that another process is compiling are awaited, and then read from the cache."""

    def __init__(self, kernels: list[Any], target: Target) -> None:
        self.target, self.total = target, len(kernels)
        self.left = {Job.of(one.source, (target,)): one for one in kernels}
        self.cache_error: str | None = None

    def load(self) -> None:
        for listener in compilation.listeners:
            listener()
        self._report()
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            with claimed([job.fingerprint for job in self.left]) as mine:
                for job in list(self.left):
                    if code := store.read(self._path(job)):
                        self._finish(job, code)
                impatient = time.monotonic() > deadline
                jobs = {job: one.source for job, one in self.left.items() if impatient or job.fingerprint in mine}
                build(jobs, self._keep)
            if not self.left:
                return
            time.sleep(_POLL_SECONDS)

    def _path(self, job: Job) -> Any:
        return store.cached_path(self.left[job].name, job.fingerprint, self.target)

    def _keep(self, job: Job, codes: list[store.Code]) -> None:
        try:
            store.write(self._path(job), codes[0])
            store.drop_old_versions(self._path(job))
        except OSError as error:
            self.cache_error = f"{store.cache_folder()}: {error.strerror}"
        self._finish(job, codes[0])

    def _finish(self, job: Job, code: store.Code) -> None:
        self.left.pop(job).load(code)
        self._report()

    def _report(self) -> None:
        progress = compilation.Progress(self.total - len(self.left), self.total, self.cache_error)
        compilation.report(progress)
        if not compilation.watchers and is_interactive():
            _display(progress)
