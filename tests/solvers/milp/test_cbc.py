import os

import pulp
import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main
from scnd_fast.solvers.milp import cbc

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs scripts and links")


@pytest.fixture(params=[b"\xcf\xfa\xed\xfe for another processor", b"#!/bin/sh\necho no library; exit 127", None])
def working_cbc(request, tmp_path, monkeypatch):
    """Break the bundled CBC, empty the PATH, and return a CBC that works."""
    working, broken = cbc._executable(), tmp_path / "bundled"
    if request.param:
        broken.write_bytes(request.param)
        broken.chmod(0o755)
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", str(broken))
    monkeypatch.setattr(cbc, "_executable", cbc._executable.__wrapped__)
    monkeypatch.setenv("PATH", str(tmp_path))
    return working


def test_a_cbc_on_the_path_stands_in(working_cbc, tmp_path):
    (tmp_path / "cbc").symlink_to(working_cbc)
    assert sf.solve(sf.example("paper"), engine="cbc").design.open_sites == (0, 2, 3)


@pytest.mark.parametrize(
    ("command", "code"), [("reproduce", 4), ("compare example:paper", 0), ("solve example:paper --engine cbc", 4)]
)
def test_without_any_cbc_the_advice_is_highs(working_cbc, capsys, command, code):
    assert main(command.split()) == code
    assert "--engine highs" in " ".join("".join(capsys.readouterr()).split())  # wherever the line wraps
