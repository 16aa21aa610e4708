import signal

import pytest


@pytest.fixture(autouse=True, scope="session")
def _ctrl_c_works():
    """A shell starts background jobs with SIGINT ignored, and the tests of Ctrl-C would then wait forever."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def restarting_signals():
    """Ctrl-C does not end a blocking system call, as after importing polars."""
    if not hasattr(signal, "siginterrupt"):
        pytest.skip("needs POSIX signals")
    signal.siginterrupt(signal.SIGINT, False)
    yield
    signal.siginterrupt(signal.SIGINT, True)


@pytest.fixture
def only_the_milp(monkeypatch):
    """Send every search to the box method on HiGHS."""
    monkeypatch.setattr("scnd_fast.solvers.plan.TINY_SITES", 0)
    monkeypatch.setattr("scnd_fast.solvers.plan._beyond_the_master", lambda statement, eps: "a test")
