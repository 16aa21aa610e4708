"""However a program ends, its engines and their files go with it."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

import scnd_fast as sf
from tests.cli.test_sweep import PATIENCE, wait_for
from tests.solvers.milp.test_driver import hard_network

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

COMMAND = "-m scnd_fast solve hard.json --engine {engine}"
SWEEP = "-m scnd_fast sweep hard.json --method {engine} --out out"
ON_A_THREAD = "script.py {engine}"
SCRIPT = """
import sys, threading, scnd_fast as sf
threading.Thread(target=sf.solve, args=[sf.load("hard.json")], kwargs={"engine": sys.argv[1]}).start()
"""


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def solving(process):
    with suppress(psutil.NoSuchProcess):
        words = " ".join(process.cmdline())
        return ("model.mps" in words or "highs.child" in words) and process.cpu_times().user > 0.5
    return False


@pytest.mark.parametrize("engine", ["cbc", "highs"])
@pytest.mark.parametrize(
    ("words", "stop", "code"),
    [(COMMAND, "SIGTERM", 143), (SWEEP, "SIGINT", 130), (ON_A_THREAD, "SIGTERM", -15), (COMMAND, "SIGKILL", -9)],
)
def test_nothing_is_left_behind(tmp_path, engine, words, stop, code):
    sf.save(hard_network(260), tmp_path / "hard.json")
    (tmp_path / "script.py").write_text(SCRIPT)
    (scratch := tmp_path / "scratch").mkdir()
    command, children = [sys.executable, *words.format(engine=engine).split()], []
    environment = os.environ | {"TMPDIR": str(scratch)}
    with psutil.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.DEVNULL) as parent:
        try:
            wait_for(lambda: parent.poll() is not None or any(map(solving, parent.children(recursive=True))))
            children = parent.children(recursive=True)
            parent.send_signal(getattr(signal, stop))
            assert parent.wait(PATIENCE) == code
            wait_for(lambda: not any(map(alive, children)) and not list(scratch.iterdir()))
        finally:
            for process in filter(alive, [parent, *children]):
                process.kill()
