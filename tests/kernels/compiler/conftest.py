import pytest

from tests.kernels.compiler.programs import Program


@pytest.fixture
def program(tmp_path):
    return Program(tmp_path)
