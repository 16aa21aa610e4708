import pytest

from scnd_fast.cli.flag_files import expanded
from scnd_fast.cli.main import main


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--split", ["--split"]),
        ('  --table lanes="Road km"  --sum-rows', ["--table", "lanes=Road km", "--sum-rows"]),
        ("--table lanes=Road km", ["--table", "lanes=Road km"]),
        ("--table=lanes=Road km", ["--table=lanes=Road km"]),
        ("--column\r\nsites.id=#2", ["--column", "sites.id=#2"]),
        ("--column demand=Chiffre d'affaires", ["--column", "demand=Chiffre d'affaires"]),
        (r"--lanes C:\data\new.csv", ["--lanes", r"C:\data\new.csv"]),
        ("# the study of May\n\nmy study", ["my study"]),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_line_is_read_as_it_was_typed(line, words, encoding, tmp_path):
    (tmp_path / "study.flags").write_text(line, encoding=encoding)
    assert expanded(["solve", "--split", f"@{tmp_path}/study.flags", "--json"]) == [
        "solve",
        "--split",
        *words,
        "--json",
    ]


def test_an_id_or_a_path_may_start_with_an_at_sign(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "@study").mkdir()
    assert expanded(["solve", "@study", "--open", "@home"]) == ["solve", "@study", "--open", "@home"]


def test_the_flags_count_and_a_missing_file_is_named(tmp_path, capsys):
    (tmp_path / "study.flags").write_text("--max-open 4\n--sites-open DC0,DC2\n--miles\n")
    assert main(["convert", "example:paper", f"@{tmp_path}/study.flags", "--max-open", "2"]) == 0
    out, err = capsys.readouterr()
    assert (out.count('"open"'), out.count('"closed"'), '"max_open": 2' in out) == (2, 3, True)
    assert err == "scnd-fast: warning: miles has no effect, as the places have no latitudes and longitudes\n"
    assert main(["convert", "example:paper", "@nowhere.flags"]) == 2
    assert "cannot read nowhere.flags" in capsys.readouterr().err
    assert main(["convert", "example:paper", "--sites-open", "DC0", "--close", "DC0"]) == 2
