"""Run an engine in a process of its own, which can be stopped whatever it is doing."""

import math
import os
import signal
import subprocess
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from scnd_fast.errors import NoDesignError

LOG = "log.txt"
_GRACE = 0.5  # seconds that an engine gets to write its best design, once told to stop


@contextmanager
def scratch_folder(engine: str) -> Iterator[Path]:
    """Yield a private folder for the engine's files."""
    try:
        with tempfile.TemporaryDirectory(prefix="scnd-fast-") as name:
            yield Path(name)
    except OSError as error:
        raise NoDesignError(f"{engine} could not be run: {error}") from None


def execute(
    command: Sequence[str], folder: Path, seconds: float, environment: Mapping[str, str] | None = None
) -> tuple[int, bool]:
    """Run until the command ends, time is up or Ctrl-C is pressed. Return its exit code, and whether it was Ctrl-C."""
    with (folder / LOG).open("wb") as log:
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )
    # A timer, because waiting with a timeout polls, which would add to every short solve.
    alarm, interrupted = threading.Timer(min(seconds, threading.TIMEOUT_MAX), _stop, [process]), False
    try:
        if seconds < math.inf:
            alarm.start()
        waiter = threading.Thread(target=process.wait, daemon=True)
        waiter.start()
        while process.returncode is None:  # in slices, as in `machine.result_of`
            waiter.join(0.1)
    except KeyboardInterrupt:
        interrupted = True
        _stop(process)
    finally:
        alarm.cancel()
        process.kill()
        process.wait()
    return process.returncode, interrupted


def last_words(log: bytes) -> str:
    return (log.decode(errors="replace").strip().splitlines() or ["it gave no output"])[-1]


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
    try:
        process.wait(_GRACE)
    except subprocess.TimeoutExpired:
        process.kill()
