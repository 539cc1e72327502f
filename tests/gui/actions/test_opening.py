from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QTreeWidget

from tests.circuits import qasm
from tests.gui.user import User, entry, tip

TWO_CIRCUITS = """from qiskit import QuantumCircuit
small = QuantumCircuit(1)
small.h(0)
large = QuantumCircuit(2)
large.cx(0, 1)
"""


def names(document):
    return [item.name for item in document.circuit.body]


def test_three_clicks_lead_from_the_start_page_to_a_survivor(user, window):
    user.click("Bell pair")
    user.settle()
    assert window.windowTitle().startswith("bell.py")
    assert not window.start.isVisible()
    user.run()
    user.click_line(window.mutants.table, 1)
    survivor = window.mutants.model.mutant(1)
    assert survivor.status == "survived"
    assert window.inspector.sentence.text().startswith(survivor.description)
    recent = entry(entry(window.menuBar(), "File").menu(), "Open recent")
    assert not recent.isEnabled()  # examples are listed already


def test_recent_files_are_offered_on_the_next_start(qtbot, user, open_window, ghz_file, tmp_path):
    other = tmp_path / "other.qasm"
    other.write_text(qasm(1, "x q[0];"))
    user.click("Open a circuit", user.window.start)
    user.pick_file(ghz_file)
    user.drop(other)
    user.window.close()

    user = User(qtbot, open_window())
    user.click("ghz.qasm")
    user.settle()
    assert names(user.window.document) == ["h", "cx", "cx"]
    user.menu("File", "Open recent", str(other))
    user.settle()
    assert names(user.window.document) == ["x"]

    ghz_file.unlink()
    user.menu("File", "Open recent", str(ghz_file))
    assert "ghz.qasm" in user.error()
    assert names(user.window.document) == ["x"]


def test_a_dropped_file_opens_and_a_link_does_not(user, window, ghz_file):
    assert not user.drop("about:blank")
    assert window.start.isVisible()
    assert user.drop(ghz_file)
    assert names(window.document) == ["h", "cx", "cx"]
    assert window.canvas.hasFocus()


def test_a_choice_between_circuits_is_asked_once(user, window, tmp_path):
    path = tmp_path / "two.py"
    path.write_text(TWO_CIRCUITS)
    user.drop(path)
    choices = user.form().findChild(QTreeWidget)
    (large,) = choices.findItems("large", Qt.MatchFlag.MatchExactly)
    assert large.text(1).startswith("2 qubits, 1 gate, line")
    user.click_line(choices, choices.indexOfTopLevelItem(large))
    user.accept(user.dialog())
    assert names(window.document) == ["cx"]

    path.write_text(f"{TWO_CIRCUITS}large.x(1)\n")
    user.until(lambda: names(window.document) == ["cx", "x"])


def test_a_changed_file_keeps_the_placeholders_that_fit(user, window, ghz, ghz_file, tmp_path):
    user.click_gate(0)
    user.click_gate(2)
    lost = ghz.circuit.body[0].name
    saved = tmp_path / "saved"  # as editors do it
    saved.write_text(qasm(3, "x q[0];\ny q[0];\ncx q[0],q[1];\ncx q[1],q[2];"))
    saved.replace(ghz_file)
    user.until(window.banner.isVisible)
    assert [lock.positions for lock in ghz.circuit.locks] == [(3,)]
    assert window.banner.message.text().endswith(f"released: {lost}.")

    ghz_file.write_text(qasm(3, "nonsense q[0];"))
    assert "nonsense" in user.error()
    assert len(ghz.circuit.body) == 4

    ghz_file.write_text(qasm(3, "cx q[1],q[2];"))
    user.until(lambda: len(ghz.circuit.body) == 1)
    assert window.banner.message.text() == "Reloaded ghz.qasm."
    assert [lock.positions for lock in ghz.circuit.locks] == [(0,)]


def test_a_save_while_the_file_is_opening_is_not_missed(user, window, tmp_path):
    source = "from qiskit import QuantumCircuit\nqc = QuantumCircuit(1)\nqc.{}(0)\n"
    path = tmp_path / "edited.py"
    save = f"import pathlib\npathlib.Path({str(path)!r}).write_text({source.format('x')!r})\n"
    path.write_text(source.format("h") + save)
    user.drop(path)
    user.until(lambda: names(window.document) == ["x"])


def test_escape_gives_up_on_a_file_that_never_finishes(user, window, ghz, tmp_path):
    path = tmp_path / "endless.py"
    path.write_text("import time\ntime.sleep(600)\n")
    user.click("Open")
    user.dialog().selectFile(str(path))
    user.form()
    user.press("Return")
    window.activateWindow()
    user.until(window.isActiveWindow)
    assert window.statusBar().currentMessage() == "Opening endless.py…"
    user.press("Esc")
    user.settle()
    assert names(ghz) == ["h", "cx", "cx"]
    assert not window.banner.isVisible()


def test_markup_in_names_stays_text(user, window, tmp_path):
    path = tmp_path / "R&D &lt;.qasm"
    path.write_text(qasm(1, "h q[0];"))
    user.drop(path)
    recent = entry(entry(window.menuBar(), "File").menu(), "Open recent").menu()
    assert recent.actions()[0].text().endswith("R&&D &&lt;.qasm")
    assert "R&D &lt;" in tip(window.circuit.title)

    user.type(window.settings.seed, "<b>7")
    assert "'<b>7'" in window.settings.problem.text()
    assert "'<b>7'" in tip(window.menus.run)
    user.click_gate(0)
    user.press("F2")
    user.answer("<b>x")
    path.write_text(qasm(1, "x q[0];"))
    user.until(window.banner.isVisible)
    labels = window.findChildren(QLabel)
    showing = [label for label in labels if "<b>7" in label.text() or "<b>x" in label.text()]
    assert window.banner.message in showing
    assert {label.textFormat() for label in showing} == {Qt.TextFormat.PlainText}
