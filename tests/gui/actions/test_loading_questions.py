from PySide6.QtWidgets import QTreeWidget

from tests.environments import environment_with

START = "from qiskit import QuantumCircuit\n"


def names(window):
    return [item.name for item in window.document.circuit.body]


def test_the_banner_leads_to_the_files_other_circuits(user, window, tmp_path):
    path = tmp_path / "parts.py"
    path.write_text(f"{START}part = QuantumCircuit(1); part.h(0)\nwhole = part.compose(part)")
    user.drop(path)
    assert names(window) == ["h", "h"]
    user.click("Choose circuit", window.banner)
    choices = user.form().findChild(QTreeWidget)
    assert [choices.topLevelItem(line).text(0) for line in range(2)] == ["part", "whole"]
    user.accept(user.dialog())
    assert names(window) == ["h"]


def test_a_chosen_python_is_used_at_once_and_after_a_restart(user, window, open_window, tmp_path):
    own = environment_with(tmp_path / "env", lab_kit="def fill(c): c.y(0)")
    path = tmp_path / "lab.py"
    path.write_text(f"{START}import lab_kit\nqc = QuantumCircuit(1)\nlab_kit.fill(qc)")
    user.drop(path)
    assert "lab_kit" in user.error()
    user.click("Python for files", window.banner)
    form = user.form()
    user.write(str(tmp_path / "typo"))
    user.press("Return")
    assert "no Python at" in form.problem.text()
    user.press("Ctrl+A")
    user.answer(str(own))
    assert names(window) == ["y"]

    user.window = again = open_window()
    user.drop(path)
    assert names(again) == ["y"]
