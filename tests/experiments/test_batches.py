import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from types import SimpleNamespace

import pytest

import scnd_fast as sf
from scnd_fast.experiments import batches, pools


def square_or_die(number):
    if number == 13:
        os._exit(1)
    return number**2


def results(work, tasks, executor=None):
    found = list(batches.run_all(work, tasks, executor=executor, workers=2, warm_up=lambda: None))
    assert sorted(index for index, _ in found) == list(range(len(tasks)))
    return [result for _, result in sorted(found, key=lambda pair: pair[0])]


class CountingExecutor(ThreadPoolExecutor):
    submissions = 0

    def submit(self, *arguments):
        self.submissions += 1
        return super().submit(*arguments)


def test_quick_tasks_travel_in_batches():
    with CountingExecutor(2) as executor:
        assert results(abs, range(0, -5000, -1), executor) == list(range(5000))
    assert executor.submissions < 500


def test_a_batch_that_runs_long_hands_the_rest_back():
    calls = []

    def work(number):
        calls.append(number)
        time.sleep(1.5 * batches.BATCH_SECONDS * (number == 100))
        return number

    with ThreadPoolExecutor(2) as executor:
        assert results(work, range(400), executor) == list(range(400))
    assert len(calls) == 400


@pytest.mark.parametrize("may_fork", [True, False])
def test_only_the_task_that_kills_its_worker_is_lost(monkeypatch, may_fork):
    if not may_fork:
        monkeypatch.setattr(pools, "_can_fork", lambda: False)
    found = results(square_or_die, range(60))
    assert "died" in found.pop(13).reason
    assert found == [number**2 for number in range(60) if number != 13]


def test_an_error_from_the_executor_is_traced_to_one_task():
    with ThreadPoolExecutor(2) as executor:
        found = results(lambda number: 1 / (number - 70), range(200), executor)
    assert [index for index, result in enumerate(found) if isinstance(result, batches.Lost)] == [70]


def test_a_broken_executor_stops_the_work_without_blaming_a_task():
    with (
        ProcessPoolExecutor(1, get_context("spawn")) as executor,
        pytest.raises(sf.InputError, match="executor stopped"),
    ):
        results(square_or_die, range(20), executor)


def test_workers_times_threads_fit_the_cores(monkeypatch):
    monkeypatch.setattr("scnd_fast.solvers.machine.available_cores", lambda: 8)
    assert [batches.check_workers(None, None, threads=threads) for threads in (1, 3, 16)] == [8, 2, 1]


def sweep_status(number):
    return sf.sweep("example:paper", vary={"method": "C2", "max_open": [3, 4]}, workers=2).rows[number]["status"]


def test_a_pool_worker_sweeps_in_its_own_process():
    with get_context("spawn").Pool(1) as pool:
        assert pool.map_async(sweep_status, [0, 1]).get(120) == ["heuristic"] * 2


@pytest.mark.parametrize(
    ("place", "error"), [("__init__", NotImplementedError("no semaphores")), ("submit", BlockingIOError("no process"))]
)
def test_where_no_process_starts_the_work_is_done_here(monkeypatch, place, error):
    def refuse(*arguments):
        raise error

    monkeypatch.setattr(ProcessPoolExecutor, place, refuse)
    assert results(lambda number: os.getpid(), range(3)) == [os.getpid()] * 3


def test_windows_gets_no_more_workers_than_it_allows(monkeypatch):
    sizes = []

    def threads(workers, warm_up):
        sizes.append(workers)
        return ThreadPoolExecutor(2)

    monkeypatch.setattr(pools, "local_pool", threads)
    monkeypatch.setattr(pools, "sys", SimpleNamespace(platform="win32"))
    assert len(list(batches.run_all(abs, range(200), executor=None, workers=128, warm_up=None))) == 200
    assert sizes == [61]


def test_a_script_with_threads_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import threading, scnd_fast as sf\n"
        "threading.Thread(target=threading.Event().wait, daemon=True).start()\n"
        "print(sf.sweep('example:paper', vary={'method': 'highs'}).rows[0]['status'])\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("proven\n", "")
