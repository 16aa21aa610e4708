import os
import stat
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main
from scnd_fast.io.files import replacing, together, write_text

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs links and modes")


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize(
    "command",
    [
        "convert example:paper OUT/network.json",
        "convert example:paper OUT/network.xlsx",
        "convert example:paper OUT",
        "front example:europe --eps 0.5 --out OUT --workbook --geojson --figures svg",
        "sweep example:paper --method C2 --out OUT",
        "stress example:paper --noise 0.1 --count 2 --out OUT",
    ],
)
def test_every_writer_follows_links_and_keeps_modes(tmp_path, command):
    out, kept = tmp_path / "out", tmp_path / "kept"
    words = [word.replace("OUT", str(out)) for word in command.split()]
    out.mkdir()
    assert main(words) == 0
    out.rename(kept)
    out.mkdir()
    files = list(kept.glob("[!.]*"))
    for file in files:
        file.write_text("" if file.suffix == ".jsonl" else "design,old")
        file.chmod(0o600)
        (out / file.name).symlink_to(f"../kept/{file.name}")
    assert main(words) == 0 and files
    for file in files:
        assert (out / file.name).is_symlink() and mode(file) == 0o600, file.name
        assert file.read_bytes() not in (b"", b"design,old"), file.name


def test_a_private_file_is_private_on_the_way_and_a_new_one_follows_the_umask(tmp_path):
    old, new, plain = tmp_path / "old", tmp_path / "new", tmp_path / "plain"
    old.touch()
    old.chmod(0o640)
    with replacing(old) as draft:
        assert mode(draft) == 0o600
    write_text(new, "")
    plain.touch()
    assert (mode(old), mode(new)) == (0o640, mode(plain))


def test_the_owner_is_kept(tmp_path):
    if os.geteuid():
        pytest.skip("only root can give a file away")
    (path := tmp_path / "file").touch()
    os.chown(path, 1234, 5678)
    write_text(path, "new")
    assert (path.stat().st_uid, path.stat().st_gid) == (1234, 5678)


def test_a_failure_leaves_the_file_and_nothing_else(tmp_path, monkeypatch):
    (path := tmp_path / "file").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    monkeypatch.setattr(os, "access", lambda *arguments: False)  # root may write to anything
    with pytest.raises(sf.InputError, match="read-only"):
        write_text(path, "new")
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


def test_dangling_and_circular_links(tmp_path):
    (tmp_path / "dangling").symlink_to("missing")
    write_text(tmp_path / "dangling", "new")
    assert (tmp_path / "missing").read_text() == "new"
    (tmp_path / "circular").symlink_to("circular")
    with pytest.raises(sf.InputError, match=r"cannot write .*circular"):
        write_text(tmp_path / "circular", "new")


def test_a_pipe_stays_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with ThreadPoolExecutor(1) as pool:
        read = pool.submit(pipe.read_text)
        write_text(pipe, "through")
        assert read.result() == "through" and pipe.is_fifo()


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def refuse(monkeypatch, name, error):
    """Fail as Windows does for a file that another program has open."""
    replace = Path.replace

    def refusing(source, target):
        if name in (source.name, Path(target).name):
            raise error
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)


@pytest.mark.parametrize(
    ("command", "last"),
    [
        ("front example:paper --out OUT --workbook", "results.xlsx"),
        ("solve example:paper --out OUT", "report.html"),
        ("stress example:paper --noise 0.1 --count 2 --workers 1 --out OUT", "outcomes.csv"),
        ("convert example:paper OUT", "customers.csv"),
    ],
)
def test_a_folder_that_cannot_be_written_whole_stays_as_it_was(tmp_path, monkeypatch, capsys, command, last):
    words = [str(tmp_path) if word == "OUT" else word for word in command.split()]
    assert main(words) == 0
    before = contents(tmp_path)
    refuse(monkeypatch, last, PermissionError(13, "Permission denied"))
    assert main([*words, "--cost-rate", "7"]) != 0
    assert f"cannot write {tmp_path / last}" in capsys.readouterr().err
    assert {name: text for name, text in contents(tmp_path).items() if ".new." not in name} == before


@pytest.mark.parametrize("earlier", [True, False])
@pytest.mark.parametrize("error", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_result_whose_report_fails_is_saved_beside_the_earlier_one(tmp_path, monkeypatch, earlier, error):
    network = sf.example("paper")
    if earlier:
        sf.solve(network).write(tmp_path)
    before, best = contents(tmp_path), sf.solve(network.replace(cost_rate=7))
    refuse(monkeypatch, "report.html", error)
    with pytest.raises(sf.InputError if isinstance(error, OSError) else KeyboardInterrupt):
        best.write(tmp_path)
    rescued = tmp_path / ("solution.new.json" if earlier else "solution.json")
    assert sf.load_result(rescued).design == best.design
    assert contents(tmp_path) == before | {rescued.name: rescued.read_bytes()}


def test_files_written_together_wait_for_the_last(tmp_path):
    (tmp_path / "first").write_text("old")
    with pytest.raises(ZeroDivisionError), together():
        write_text(tmp_path / "first", "new")
        write_text(tmp_path / "second", str(1 / 0))
    assert contents(tmp_path) == {"first": b"old"}
