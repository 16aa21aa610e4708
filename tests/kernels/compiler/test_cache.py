"""The cache may miss, but it never hands out the wrong code."""

import os
import sys

import pytest

from scnd_kernels.compiler import store

FINGERPRINTS = """
from scnd_kernels.compiler.fingerprints import fingerprint
print(fingerprint(shop.total.__wrapped__), fingerprint(shop.item.__wrapped__))
"""
FULL_DISK = """
import resource
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
print(shop.total(order))
"""


def test_a_second_run_neither_compiles_nor_imports_numba(program):
    assert program.run() == ("10", True)
    assert program.run("print(shop.total(order), 'numba' in sys.modules)") == ("10 False", False)


@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [
        ("RATE = 2", "RATE = 3", True),
        ("RATE = 2", "RATE = 2.0", True),
        ("+ fee", "- fee", True),
        ("fee=0", "fee=1", True),
        ("PLAIN = 0", "PLAIN = 1", True),
        ("amount: int\n    spare: int", "spare: int\n    amount: int", True),
        ("spare: int", "spare: float", True),
        ("RATE = 2", "# a comment\nUNUSED = 1\nRATE = 2", False),
        ("The price.", "What it costs.", False),
    ],
)
def test_an_edit_affects_only_the_kernels_that_reach_it(program, old, new, counts):
    before = program.run(FINGERPRINTS, PYTHONHASHSEED="1")[0].split()
    program.edit(old, new)
    after = program.run(FINGERPRINTS, PYTHONHASHSEED="2")[0].split()
    assert (before[0] != after[0], before[1] != after[1]) == (counts, False)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_failed_write_after_an_upgrade_never_revives_the_old_kernel(program):
    program.run()
    files = program.files()
    program.edit("RATE = 2", "RATE = 3")
    assert program.run(FULL_DISK) == ("15", True)
    assert "could not be kept" in program.errors and program.files() == files
    assert [program.run(), program.run()] == [("15", True), ("15", False)]


def test_an_empty_file_heals(program):
    program.run()
    program.files()[0].write_bytes(b"")
    assert [program.run(), program.run()] == [("10", True), ("10", False)]


def test_a_damaged_or_misplaced_file_counts_as_missing(tmp_path):
    path, code = tmp_path / "a.kernel", store.Code("entry", ("log",), b"machine\ncode")
    store.write(path, code)
    content = path.read_bytes()
    assert store.read(path) == code and store.read(path.rename(tmp_path / "b.kernel")) is None
    for at in range(len(content)):
        for damaged in (content[:at], content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]):
            path.write_bytes(damaged)
            assert store.read(path) is None


def test_without_a_writable_folder_it_runs_and_says_so(program):
    program.cache.touch()  # a file in the folder's place stops even root
    assert program.run() == ("10", True)
    assert f"could not be kept ({program.cache}: " in program.errors


def test_a_cache_that_cannot_be_written_is_still_read(program):
    program.run()
    refuse_writing = """
    def refuse(event, arguments):
        if event == "os.mkdir" or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)):
            raise PermissionError
    sys.addaudithook(refuse)
    print(shop.total(order))
    """
    assert program.run(refuse_writing) == ("10", False)


def test_a_source_edited_under_a_running_process_mislabels_nothing(program):
    edit_first = """
    text = open(parts.__file__).read()
    with open(parts.__file__, "w") as file:
        file.write(text.replace("RATE = 2", "RATE = 3"))
    print(shop.total(order))
    """
    assert [program.run(edit_first), program.run()] == [("10", True), ("15", True)]


def test_old_versions_of_a_kernel_are_dropped(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_VERSIONS_KEPT", 2)
    names = ["a.f.v3.1.kernel", "a.f.v4.2.kernel", "a.g.v4.3.kernel", "a.f.v4.4.kernel", "a.f.v4.5.kernel"]
    for age, name in enumerate(names):
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (age, age))
    store.drop_old_versions(tmp_path / names[-1])
    assert set(names) - {path.name for path in tmp_path.iterdir()} == {"a.f.v4.2.kernel"}
