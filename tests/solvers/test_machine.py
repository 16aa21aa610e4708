import signal
import threading
from concurrent.futures import Future

import pytest

from scnd_fast.solvers.machine import result_of


def test_ctrl_c_ends_the_wait_for_a_future(restarting_signals):
    future = Future()
    alarm = threading.Timer(0.3, signal.pthread_kill, [threading.main_thread().ident, signal.SIGINT])
    rescue = threading.Timer(20, future.set_result, [None])
    with pytest.raises(KeyboardInterrupt):
        alarm.start()
        rescue.start()
        result_of(future)
    rescue.cancel()
    assert not future.done()


def test_a_timeout_of_the_task_itself_is_raised():
    future = Future()
    threading.Timer(0.15, future.set_exception, [TimeoutError("its own")]).start()
    with pytest.raises(TimeoutError, match="its own"):
        result_of(future)
