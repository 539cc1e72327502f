from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from qcrmut_gui.canvas.diff import aligned
from qcrmut_gui.canvas.layout import ROW
from tests.circuits import circuit_of, qasm


def test_a_wide_test_is_shortened_but_copied_whole_and_its_group_is_named(user, window, tmp_path):
    path = tmp_path / "wide.qasm"
    path.write_text(
        qasm(40, "x q[0]; x q[1]; x q[2]; x q[3];" + "".join(f"h q[{q}];" for q in range(4, 40)))
    )
    user.drop(path)
    user.tab(window.tabs, "Tests")
    suite = window.suite
    user.until(lambda: "shots" in suite.caption.text())
    assert suite.caption.text().startswith("Test 1 on qubits 4 to 6 of more than 4,096 outcomes")
    cell = suite.model.index(0, 0)
    assert cell.data() == "|0{40}⟩" and "0" * 40 in cell.data(Qt.ItemDataRole.ToolTipRole)
    user.click_line(suite.table, 0)
    user.press("Ctrl+C")
    assert QApplication.clipboard().text() == "0" * 40


def test_a_change_on_distant_wires_is_drawn_on_only_those_near_it(qapp):
    body = "".join(f"cx q[{q}],q[{q + 1}];" for q in range(59))
    far = circuit_of(60, "cz q[5],q[50];" + body).body[0]
    for side in aligned(circuit_of(60, body), 20, removed=False, added=far):
        assert set(range(60)) - side.hidden == {5, 18, 19, 20, 21, 22, 50}
        assert side.y(50) - side.y(5) == 6 * ROW
        assert list(side.at) == [18, 19, 60, 20, 21]
