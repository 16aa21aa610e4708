import pytest

from scnd_fast.cli.main import main
from scnd_kernels.compiler import catalogue, kernels, targets
from scnd_kernels.paper.greedy import least_room

pytestmark = pytest.mark.skipif(kernels.JIT_OFF, reason="tests the compiler")


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache, and a catalogue of one kernel."""
    assert least_room._kernel in catalogue.all_kernels()
    monkeypatch.setattr(catalogue, "all_kernels", lambda: [least_room._kernel])
    monkeypatch.setattr(kernels, "_SHIPPED", False)
    monkeypatch.setenv("SCND_FAST_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def test_it_fills_the_cache_for_this_cpu_or_for_all(cache, capsys):
    assert main(["compile", "--this-cpu"]) == 0
    printed = capsys.readouterr()
    assert f"1 compiled into {cache}" in printed.out and "0 of 1 done" in printed.err
    assert len(list(cache.iterdir())) == 1
    assert main(["compile"]) == 0 and len(list(cache.iterdir())) == len(targets.in_common_use())
    capsys.readouterr()
    assert main(["compile"]) == 0 and "none had to be compiled" in capsys.readouterr().out


def test_an_unknown_cpu_level_is_an_error(cache, capsys, monkeypatch):
    monkeypatch.setattr(targets, "host", targets.host.__wrapped__)
    monkeypatch.setenv("SCND_FAST_CPU", "z80")
    assert main(["compile"]) == 2 and "SCND_FAST_CPU is 'z80'" in capsys.readouterr().err


def test_a_cache_that_cannot_be_written_is_an_error_before_any_work(cache, capsys):
    cache.touch()
    assert main(["compile"]) == 2
    error = capsys.readouterr().err
    assert f"cannot write to {cache}" in error and "compiling" not in error
