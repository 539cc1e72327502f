import pytest
import typer

from qcrmut_engine.cli.app import app


@pytest.mark.parametrize("command", ["", *typer.main.get_command(app).commands])
def test_flags_take_no_value_in_the_help(qcrmut, command):
    shown = qcrmut(*command.split(), "--help").out
    assert "Show this message" in shown
    assert "<bool" not in shown and "BOOLEAN" not in shown
