"""The benchmark's pages and the README's figures, from a few made-up records."""

import json
import re
import shutil
from pathlib import Path

from bench.publish.__main__ import publish

ENVIRONMENT = {"processor": "CPU", "vectors": "avx2", "cores": 2, "memory_gb": 8, "system": "Linux", "date": "today"}


def duel(group, case, ours, theirs, *, finished=True, **published):
    sides = {"ours": {"value": 5, "finished": finished, "seconds": ours}}
    sides["theirs"] = {"value": 5, "finished": True, "seconds": theirs}
    names = {"table": "duels", "group": group, "case": case, "size": "9 × 3", "peer": "HiGHS"}
    return names | sides | {"published": {"value": 5, **published}}


def test_losses_and_published_times_are_shown_and_goals_are_not(tmp_path):
    records = [
        duel("holmberg", "won", 1, 8),
        duel("holmberg", "lost", 2, 1),
        duel("kong", "quick", 3, 4, seconds=800),
        duel("kong", "stopped", 15, 9, finished=False, seconds=200),
        {"table": "goals", "goal": "public", "figure": 0.1, "threads": "one"},
    ]
    suite = {"environment": ENVIRONMENT | {"versions": {}}, "tests": {"one": {"passed": True, "commit": "abc"}}}
    suite["tests"]["one"]["records"] = records
    (tmp_path / "public.json").write_text(json.dumps(suite))
    shutil.copy(Path(__file__).parents[1] / "README.md", tmp_path)
    for _ in range(2):
        publish(tmp_path, tmp_path / "docs")
    readme, page = ((tmp_path / name).read_text(encoding="utf-8") for name in ("README.md", "docs/benchmarks.md"))
    assert readme.count("| 2 proven | 2 × the speed of HiGHS, which wins 1 |") == 1
    assert "| 1 of 2 proven, > 18 s in all | 1,000 s published for CPLEX, on another machine |" in readme
    assert "| holmberg | lost |" in page and "CPLEX, on another machine" in page
    assert not re.search(r"floor|target|goal|MISSED|\{\{", page)
