import pytest

import scnd_fast as sf
from scnd_fast.experiments import journal
from scnd_fast.experiments.runs import fingerprint


def test_one_writer_at_a_time_even_in_one_process_or_through_a_link(tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "_LOCK_SECONDS", 0)
    path, link = tmp_path / "results.jsonl", tmp_path / "link.jsonl"
    link.symlink_to(path)
    with journal.open_journal(path, {}):
        for name in (path, link):
            with pytest.raises(sf.InputError, match="another sweep"), journal.open_journal(name, {}):
                pass
    with journal.open_journal(path, {}) as reopened:
        assert reopened.rows == {}


def test_a_recorded_sweep_still_knows_its_network_whatever_its_units():
    paper = sf.example("paper")
    assert fingerprint(paper) == fingerprint(paper.replace(money_unit="€")) == "c9f5561cd91642f3"
