"""Run an engine in a process of its own, which can be stopped whatever it is doing, and which leaves nothing behind."""

import os
import signal
import subprocess
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from scnd_fast.errors import NoDesignError
from scnd_fast.solvers.milp.run import SLICE, Ending, Options

_GRACE = 0.4  # seconds that an engine gets to write its best design, once told to stop

# A signal such as SIGTERM or SIGKILL ends Python with no clean-up, and a library must not take over its handling. But
# it closes this script's input, whose last line is the id of the running process, or empty.
_JANITOR = 'while read -r line; do id=$line; done; [ -z "$id" ] || kill -9 "$id"; rm -rf -- "$1"'


class Workspace:
    """A private folder, and the means to run a command in it."""

    def __init__(self, folder: Path, janitor: subprocess.Popen[bytes] | None) -> None:
        self.folder, self._janitor = folder, janitor

    @property
    def log(self) -> bytes:
        return (self.folder / "log.txt").read_bytes()

    def execute(self, command: Sequence[str], options: Options) -> tuple[int, Ending | None]:
        """Return the command's exit code, and the reason for which it was told to stop, if it was."""
        with (self.folder / "log.txt").open("wb") as log:
            process = subprocess.Popen(command, cwd=self.folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        ended, reason = threading.Event(), None

        def wait() -> None:  # on a thread, because waiting with a timeout polls, which would add to every short solve
            process.wait()
            ended.set()

        try:
            self._tell_janitor(str(process.pid))
            threading.Thread(target=wait, daemon=True).start()
            try:
                while not (reason or ended.wait(SLICE)):
                    reason = options.reason_to_end()
            except KeyboardInterrupt:
                reason = "interrupted"
            if reason:
                process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
                ended.wait(_GRACE)
        finally:
            process.kill()
            process.wait()
            self._tell_janitor("")
        return process.returncode, reason

    def _tell_janitor(self, line: str) -> None:
        if self._janitor is not None and self._janitor.stdin is not None:
            with suppress(OSError):
                self._janitor.stdin.write(f"{line}\n".encode())


@contextmanager
def workspace(engine: str) -> Iterator[Workspace]:
    """Yield a workspace that goes with the block or, where there is a POSIX shell, with this process."""
    janitor = None
    try:
        with tempfile.TemporaryDirectory(prefix="scnd-fast-") as name:
            janitor = _start_janitor(name)
            yield Workspace(Path(name), janitor)
    except OSError as error:
        raise NoDesignError(f"{engine} could not be run: {error}") from None
    finally:
        if janitor is not None:
            with janitor:
                janitor.kill()


def last_words(log: bytes) -> str:
    return (log.decode(errors="replace").strip().splitlines() or ["it gave no output"])[-1]


def _start_janitor(folder: str) -> subprocess.Popen[bytes] | None:
    try:
        return subprocess.Popen(
            ["/bin/sh", "-c", _JANITOR, "scnd-fast", folder],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={"PATH": os.pathsep.join([os.defpath, *os.get_exec_path()])},
            start_new_session=True,  # so that a signal to this process's whole group spares it
        )
    except OSError:
        return None
