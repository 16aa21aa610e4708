import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main

SEEDS = 400
GRID = ["--vary", "size=30x10", "--vary", f"seed=1..{SEEDS}", "--max-open", "4", "--vary", "capacity_scale=0.5,1"]
PATIENCE = 300
posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


@contextmanager
def process(module, *words):
    with subprocess.Popen([sys.executable, "-m", module, *map(str, words)], stdout=subprocess.DEVNULL) as started:
        try:
            yield started
        finally:
            started.kill()


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def whole_lines(folder):
    journal = folder / "results.jsonl"
    return journal.read_bytes().split(b"\n")[:-1] if journal.exists() else []


def answers(folder):
    return sorted(json.dumps(json.loads(line) | {"seconds": None}, sort_keys=True) for line in whole_lines(folder))


@pytest.fixture(scope="module")
def local_answers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("local")
    assert main(["sweep", *GRID, "--out", str(folder)]) == 0
    assert {json.loads(line)["status"] for line in whole_lines(folder)} == {"proven", "infeasible"}
    return answers(folder)


@posix
@pytest.mark.parametrize(("stop", "code"), [("SIGKILL", -9), ("SIGINT", 130), ("SIGTERM", 143)])
def test_the_command_resumes_after_a_kill(tmp_path, local_answers, stop, code):
    psutil = pytest.importorskip("psutil")
    words = ["sweep", *GRID, "--out", str(tmp_path), "--workers", "1"]
    with process("scnd_fast", *words) as command:
        wait_for(lambda: len(whole_lines(tmp_path)) >= 5)
        command.send_signal(signal.SIGSTOP)
        workers = psutil.Process(command.pid).children()
        assert main(words) == 2, "a second sweep must not share the folder"
        command.send_signal(getattr(signal, stop))
        command.send_signal(signal.SIGCONT)
        assert command.wait(PATIENCE) == code

    def ended(worker):
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert workers
    wait_for(lambda: all(map(ended, workers)))
    before = whole_lines(tmp_path)
    assert len(before) < 2 * SEEDS
    assert main(words) == 0
    assert whole_lines(tmp_path)[: len(before)] == before
    assert answers(tmp_path) == local_answers


@posix
def test_a_cluster_that_loses_a_worker_gives_the_local_results(tmp_path, local_answers):
    distributed = pytest.importorskip("distributed")
    contact, out = tmp_path / "scheduler.json", tmp_path / "out"
    loopback = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        contact,
    ]
    worker = ["dask", "worker", *loopback, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path]
    with process("dask", "scheduler", *loopback, "--port", 0), process(*worker) as victim, process(*worker):
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=PATIENCE)
            victim_address = {pid: name for name, pid in client.run(os.getpid).items()}[victim.pid]
            with process("scnd_fast", "sweep", *GRID, "--out", out, "--scheduler", address) as command:
                wait_for(lambda: len(whole_lines(out)) >= 5)
                victim.send_signal(signal.SIGSTOP)  # frozen, it is sure to die with work in hand
                wait_for(lambda: client.processing()[victim_address])
                victim.kill()
                assert len(whole_lines(out)) < 2 * SEEDS
                assert command.wait(PATIENCE) == 0
            assert len(client.nthreads()) == 1
    assert answers(out) == local_answers


def test_the_table_the_json_and_the_resume_note(tmp_path, capsys):
    words = ["sweep", "example:paper", "--vary", "max_open=2,3,none", "--eps", "0", "--out", str(tmp_path)]
    assert main(words) == 0
    printed = capsys.readouterr()
    assert "1,282.87" in printed.out
    assert "3 of 3 runs done" in printed.err
    assert main([*words, "--json"]) == 0
    printed = capsys.readouterr()
    found = [(line["max_open"], line["status"]) for line in json.loads(printed.out)["summary"]]
    assert found == [(2, "infeasible"), (3, "proven"), (None, "proven")]
    assert "3 of them from before" in printed.err


def test_an_edited_file_is_noticed(tmp_path, capsys):
    path, paper = tmp_path / "network.json", sf.example("paper")
    words = ["sweep", str(path), "--out", str(tmp_path / "out")]
    sf.save(paper, path)
    assert main(words) == 0
    sf.save(paper.replace(capacity=paper.capacity + 1), path)
    assert main(words) == 2
    assert "has changed" in capsys.readouterr().err


def test_an_input_need_not_hold_a_rate_that_is_varied(tmp_path, capsys):
    path = tmp_path / "network.json"
    sf.save(sf.example("paper"), path)
    path.write_text(
        json.dumps({key: value for key, value in json.loads(path.read_text()).items() if key != "cost_rate"})
    )
    assert main(["sweep", str(path), "--vary", "cost_rate=0.05", "--out", str(tmp_path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["summary"][0]["cost"] == pytest.approx(1282.8713)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["example:paper", "--vary", "eps"], "NAME=VALUES"),
        (["example:paper", "--vary", "eps=0,tiny"], "eps must be a number, not 'tiny'"),
        (["example:paper", "--vary", "eps=0", "--eps", "0.1"], "given twice"),
        (["example:paper", "--method", "b4"], "must be one of"),
        (["--vary", "size=9x3", "--vary", "seed=5..1"], "is empty"),
        (["--vary", "size=9x3", "--open", "DC0"], "needs an INPUT"),
        ([], "give an input"),
    ],
)
def test_bad_input(tmp_path, capsys, words, message):
    assert main(["sweep", *words, "--out", str(tmp_path)]) == 2
    assert message in capsys.readouterr().err


def test_a_scheduler_without_the_extra(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["sweep", "example:paper", "--out", str(tmp_path), "--scheduler", "127.0.0.1:0"]) == 2
    assert "scnd-fast[cluster]" in capsys.readouterr().err
