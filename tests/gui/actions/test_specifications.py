import pytest
from PySide6.QtWidgets import QLineEdit

from tests.circuits import qasm

FITS_ONE = "(0, 2): 1\n(1, 3): 1\n(2, 1): 1\n(3, 0): 1\n"


@pytest.fixture
def load(user, tmp_path):
    (tmp_path / "c.qasm").write_text(qasm(3, "h q[0]; cx q[2],q[1]; x q[2];"))
    user.drop(tmp_path / "c.qasm")
    user.set_budget(10)

    def call(text, *qubits):
        (tmp_path / "spec.txt").write_text(text)
        user.menu("Suite", "Load expected")
        user.pick_file(tmp_path / "spec.txt")
        user.answer(*qubits)

    return call


def suite_of(window):
    return [(test.input, test.measured) for test in window.document.settings.suite]


def test_a_click_applies_the_qubits_after_a_misfit(user, window, load):
    load(FITS_ONE, "0")
    assert "does not fit 1 input qubit" in user.error() and window.document.settings.suite is None
    assert "passes with input qubits 1,2 and measured qubits 1,2." in user.error()
    user.click("Use these qubits")
    user.settle()
    assert suite_of(window) == [(state, (1, 2)) for state in ("000", "010", "100", "110")]
    assert not window.banner.isVisible()
    assert "passes the 4 tests" in window.statusBar().currentMessage()


def test_a_failing_original_gets_the_offer_on_loading_and_on_running(user, window, load):
    load(FITS_ONE)
    assert "fails test 1" in user.error() and "passes with input qubits 1,2" in user.error()
    user.run()
    user.click("Use these qubits")
    user.run()
    assert window.document.campaign.summary().pending == 0


def test_several_choices_and_none(user, window, load):
    load("(0, 1): 1\n(1, 0): 1\n", "0", "0")
    assert "passes with input qubits 2 and measured qubits 2." in user.error()
    load("(0, 0): 1\n(1, 1): 1\n", "0", "0")
    assert "2 choices" in user.error()
    user.click("Use choice 2")
    assert suite_of(window) == [("000", (1,)), ("100", (1,))]
    load("(0, 0): 0.9\n(0, 1): 0.1\n", "0", "2")
    assert "found no choice" in user.error()
    user.click("Choose qubits")
    assert [field.text() for field in user.form().findChildren(QLineEdit)] == ["0", "2"]


def test_a_fault_in_the_file_stays_in_the_form(user, load):
    load("(0, 0): 0.5\n")
    assert "add up to 0.5" in user.dialog().problem.text()
