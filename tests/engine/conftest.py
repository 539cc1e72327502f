import textwrap

import pytest


@pytest.fixture
def write(tmp_path):
    """Writes a file, so that the first line of an indented block is line 1."""

    def write(name, text):
        path = tmp_path / name
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write


@pytest.fixture
def module(write):
    """Writes a module whose own statements begin on line 2."""
    imports = "from qiskit import QuantumCircuit; from qcrmut_engine import placeholder\n"
    return lambda text: write("user.py", imports + textwrap.dedent(text).lstrip("\n"))
